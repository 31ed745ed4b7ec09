import { concatToNewBuffer, NO_BYTES, swapByteOrder } from "./bytes.ts";
import type { Dataset } from "./dataset.ts";
import {
  binaryAt,
  type PersonName,
  parseDecimal,
  parseName,
  splitText,
  trim,
} from "./decode-values.ts";
import { DiskFile, type Range } from "./disk.ts";
import type { Encapsulation } from "./encapsulation.ts";
import type { Scalar } from "./encode-values.ts";
import { DicomError } from "./errors.ts";
import { isLookupDescriptor, type Tag } from "./tag.ts";
import { type CharacterSet, isPlainAscii, UTF_8 } from "./text/character-set.ts";
import { VR, type Vr, type VrInfo } from "./vr.ts";

/** Byte order and character set. Each element keeps its own, so it can move between data sets. */
export interface Encoding {
  readonly littleEndian: boolean;
  characterSet: CharacterSet;
}

/** The encoding of every value that was set rather than read. */
export const NEW_VALUE_ENCODING: Encoding = { littleEndian: true, characterSet: UTF_8 };

/** One attribute. It points into the bytes it was read from, and decodes them on demand. */
export class Element {
  // `declare` keeps the compiler from defining each field before the constructor sets it, which is
  // slow.
  declare readonly tag: Tag;
  /** Bytes in the value; 0 for a sequence. */
  declare readonly length: number;
  /** @internal */
  declare info: VrInfo;
  /** @internal */
  declare source: Buffer | DiskFile;
  /** @internal */
  declare start: number;
  /** @internal */
  declare readonly encoding: Encoding;
  /** @internal */
  declare readonly content: Sequence | Encapsulation | undefined;

  /** @internal */
  constructor(
    tag: Tag,
    info: VrInfo,
    source: Buffer | DiskFile,
    start: number,
    length: number,
    encoding: Encoding,
    content?: Sequence | Encapsulation,
  ) {
    this.tag = tag;
    this.length = length;
    this.info = info;
    this.source = source;
    this.start = start;
    this.encoding = encoding;
    this.content = content;
  }

  get vr(): Vr {
    return this.info.name;
  }

  /** False for a large value that a lazy `open` left on disk. */
  get isLoaded(): boolean {
    return !(this.source instanceof DiskFile);
  }

  /** Whether the value is a series of fragments (PS3.5 A.4). */
  get isEncapsulated(): boolean {
    return this.encapsulation !== undefined;
  }

  /** @internal */
  get encapsulation(): Encapsulation | undefined {
    return this.info === VR.SQ ? undefined : (this.content as Encapsulation | undefined);
  }

  /** The items of a sequence. Changing the list changes the sequence. */
  get items(): Dataset[] {
    if (this.info !== VR.SQ) throw this.#wrongTypeError("a sequence");
    return (this.content as Sequence).items;
  }

  /**
   * The value in little endian, padding included. It may share memory with the file: do not change
   * it.
   */
  get bytes(): Uint8Array {
    if (this.info === VR.SQ) throw this.#wrongTypeError("bytes");
    return this.#toLittleEndian(this.buffer.subarray(this.start, this.start + this.length));
  }

  /** The whole text, with backslashes between its values and without padding. */
  get text(): string {
    const { info, start, buffer } = this;
    if (!info.isText) throw this.#wrongTypeError("text");
    const end = start + this.length;
    const text =
      info.usesCharacterSet && !isPlainAscii(buffer, start, end)
        ? this.encoding.characterSet.decode(buffer.subarray(start, end), info)
        : buffer.toString("latin1", start, end);
    return trim(text, info);
  }

  get strings(): string[] {
    return splitText(this.text, this.info);
  }

  get names(): PersonName[] {
    if (this.info !== VR.PN) throw this.#wrongTypeError("a name");
    return this.strings.map(parseName);
  }

  /** Throws for non-numeric text, and for a 64-bit integer that is not a safe integer. */
  get numbers(): number[] {
    const { info } = this;
    if (info === VR.SQ || info === VR.UN) throw this.#wrongTypeError("numbers");
    return (info.isText ? this.strings.map(parseDecimal) : this.#binaryValues()).map((value) => {
      if (typeof value === "number") return value;
      if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
      throw new DicomError("INVALID_VALUE", "a value cannot be read as a number", {
        tag: this.tag,
      });
    });
  }

  /** Each value in the type that suits the VR; null for an empty one among several. */
  get values(): (Scalar | Dataset | Uint8Array)[] {
    switch (this.info.kind) {
      case "text":
        return this.strings.map((text) => text || null);
      case "decimal":
        return this.strings.map((text) => (text ? parseDecimal(text) : null));
      case "name":
        return this.strings.map((text) => (text ? parseName(text) : null));
      case "sequence":
        return this.items;
      case "bytes":
        return this.length === 0 ? [] : [this.bytes];
      default:
        return this.#binaryValues();
    }
  }

  /** Like `bytes`, for any part of a value, in memory or on disk. */
  async read(start = 0, length = this.length - start): Promise<Uint8Array> {
    if (
      ![start, length].every((n) => Number.isInteger(n) && n >= 0) ||
      start + length > this.length
    ) {
      throw new DicomError("INVALID_ARGUMENT", `the range is not within ${this.length} bytes`, {
        tag: this.tag,
      });
    }
    return this.readRanges([{ start, length }]);
  }

  /** @internal */
  async readRanges(ranges: readonly Range[]): Promise<Buffer> {
    const { source, start: base } = this;
    if (!(source instanceof DiskFile)) return this.sliceRanges(ranges);
    return source.use(async (read) => {
      const parts: Buffer[] = [];
      for (const range of ranges) {
        const { start, length } = this.#alignToWords(range);
        parts.push(this.#trimToRange(await read({ start: base + start, length }), range));
      }
      return concatIfSeveral(parts);
    });
  }

  /** @internal */
  sliceRanges(ranges: readonly Range[]): Buffer {
    const parts = ranges.map((range) => {
      const { start, length } = this.#alignToWords(range);
      return this.#trimToRange(
        this.buffer.subarray(this.start + start, this.start + start + length),
        range,
      );
    });
    return concatIfSeveral(parts);
  }

  /** Brings a value that was left on disk into memory. */
  async load(): Promise<void> {
    const { source, start, length } = this;
    if (!(source instanceof DiskFile)) return;
    this.source = await source.use((read) => read({ start, length }));
    this.start = 0;
  }

  /** @internal */
  get buffer(): Buffer {
    if (this.source instanceof DiskFile) {
      throw new DicomError("NOT_LOADED", "the value is still on disk; await load() first", {
        tag: this.tag,
      });
    }
    return this.source;
  }

  #binaryValues(): (number | bigint)[] {
    const { info, buffer, encoding } = this;
    const values = [];
    const last = this.start + this.length - info.width;
    for (let at = this.start; at <= last; at += info.width) {
      values.push(binaryAt(buffer, at, info, encoding.littleEndian));
    }
    if (info === VR.SS && values.length > 0 && isLookupDescriptor(this.tag)) {
      values[0] = binaryAt(buffer, this.start, VR.US, encoding.littleEndian);
    }
    return values;
  }

  get #swapWidth(): number {
    return this.encoding.littleEndian ? 1 : this.info.swapWidth;
  }

  #toLittleEndian(bytes: Buffer): Buffer {
    return this.#swapWidth === 1 ? bytes : swapByteOrder(bytes, this.#swapWidth);
  }

  /** A frame of 8-bit pixels can start or end in the middle of a big-endian word. */
  #alignToWords(range: Range): Range {
    const width = this.#swapWidth;
    const start = range.start - (range.start % width);
    const end = Math.min(Math.ceil((range.start + range.length) / width) * width, this.length);
    return { start, length: end - start };
  }

  #trimToRange(wholeWords: Buffer, { start, length }: Range): Buffer {
    const skipped = start % this.#swapWidth;
    return this.#toLittleEndian(wholeWords).subarray(skipped, skipped + length);
  }

  #wrongTypeError(wanted: string): DicomError {
    return new DicomError("INVALID_VALUE", `VR ${this.vr} cannot be read as ${wanted}`, {
      tag: this.tag,
    });
  }
}

const concatIfSeveral = (parts: Buffer[]): Buffer =>
  parts.length === 1 ? (parts[0] as Buffer) : concatToNewBuffer(parts);

export interface Sequence {
  readonly items: Dataset[];
  /** True if it was read with an undefined length, and must be written in the same way. */
  readonly delimited: boolean;
}

export const sequenceElement = (tag: Tag, items: Dataset[], delimited = false): Element =>
  new Element(tag, VR.SQ, NO_BYTES, 0, 0, NEW_VALUE_ENCODING, { items, delimited });

/** Takes `bytes` as they are: little endian, text as UTF-8. */
export const valueElement = (
  tag: Tag,
  vr: VrInfo,
  bytes: Buffer,
  encapsulation?: Encapsulation,
): Element => new Element(tag, vr, bytes, 0, bytes.length, NEW_VALUE_ENCODING, encapsulation);
