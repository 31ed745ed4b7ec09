import { tagAt, uint16, uint32 } from "../bytes.ts";
import { Dataset, findCreator } from "../dataset.ts";
import { hasPrivateTags, privateByTag } from "../dictionary/private.ts";
import { chooseVr, standardVrs } from "../dictionary/public.ts";
import { Element, type Encoding, sequenceElement } from "../element.ts";
import type { Encapsulation } from "../encapsulation.ts";
import { DicomError, overrun } from "../errors.ts";
import { checkDepth } from "../limits.ts";
import {
  DELIMITER_GROUP,
  EXTENDED_OFFSET_TABLE,
  groupOf,
  ITEM,
  ITEM_END,
  META_GROUP,
  PIXEL_DATA,
  SEQUENCE_END,
  SPECIFIC_CHARACTER_SET,
  type Tag,
  UNDEFINED_LENGTH,
} from "../tag.ts";
import { characterSetOf } from "../text/character-set.ts";
import { VR, type VrInfo, vrAt } from "../vr.ts";
import { hasBlankVr, needsLongHeader } from "./detect.ts";
import { scanFragments } from "./fragments.ts";
import { type Input, type Reading, WINDOW_BYTES } from "./input.ts";
import { applySignedness, putInOrder } from "./repairs.ts";

const IMAGE_PIXEL_GROUP = 0x0028;

/** A data set while it is being read: the top level of the file, or an item of a sequence. */
interface OpenDataset {
  readonly elements: Element[];
  readonly depth: number;
  /** True for an item of undefined length. */
  readonly isDelimited: boolean;
  explicit: boolean;
  encoding: Encoding;
  inOrder: boolean;
}

const HEADER_BYTES = 8;
const LONG_HEADER_BYTES = 12;

/**
 * Thrown when the window ends within a top-level element, which is then read again from a wider
 * one.
 */
const WINDOW_ENDED = Symbol("window ended");

/**
 * Lookup tables (group 0028) and offset tables are needed to find and show any frame, so they are
 * loaded.
 */
const staysOnDisk = (tag: Tag, vr: VrInfo, length: number): boolean =>
  length > WINDOW_BYTES &&
  vr.kind === "bytes" &&
  groupOf(tag) !== IMAGE_PIXEL_GROUP &&
  tag !== EXTENDED_OFFSET_TABLE;

/** Turns bytes into a data set (PS3.5 7). All offsets count from the start of the file. */
export class Parser {
  offset: number;
  readonly #input: Input;
  /** Elements that are "US or SS", until Pixel Representation is known. */
  #ambiguousVrElements: Set<Element> | undefined;
  /** Whether an item was closed by the end of its sequence. */
  #lacksDelimiter = false;
  #bytes: Buffer;
  #base: number;

  constructor(input: Input, offset: number) {
    this.#input = input;
    this.offset = offset;
    this.#bytes = input.window.bytes;
    this.#base = input.window.base;
  }

  /** Reads to the end of the file or, with `metaOnly`, of group 0002. */
  *read(explicit: boolean, encoding: Encoding, metaOnly: boolean): Reading<Dataset> {
    const input = this.#input;
    const level: OpenDataset = {
      elements: [],
      depth: 0,
      isDelimited: false,
      explicit,
      encoding,
      inOrder: true,
    };
    for (
      let stop = this.#readWindow(level, metaOnly);
      stop !== "done";
      stop = this.#readWindow(level, metaOnly)
    ) {
      if (stop === "fragments") {
        const found = yield* scanFragments(input, this.offset, input.size);
        this.#append(level, this.#encapsulated(level, found));
      } else {
        const buffered = this.#base + this.#bytes.length - this.offset;
        yield* input.fetch(this.offset, Math.max(WINDOW_BYTES, 2 * buffered));
      }
      this.#bytes = input.window.bytes;
      this.#base = input.window.base;
    }
    const dataset = this.#finish(level, 0);
    if (this.#ambiguousVrElements) applySignedness(dataset, this.#ambiguousVrElements, false);
    return dataset;
  }

  /** Reads top-level elements until something needs bytes that may not be in memory. */
  #readWindow(level: OpenDataset, metaOnly: boolean): "done" | "fragments" | "window ended" {
    const input = this.#input;
    const { size } = input;
    let start = this.offset;
    let { elementsLeft } = input;
    try {
      for (; start < size; start = this.offset, elementsLeft = input.elementsLeft) {
        this.#requireBytes(Math.min(2, size - start), size, undefined, start);
        const group = uint16(this.#bytes, start - this.#base, true);
        if (metaOnly && group !== META_GROUP) break;
        if (group === 0 && this.#onlyZerosRemain()) {
          input.warnings.add("the rest of the file is zeros, which are ignored", { offset: start });
          break;
        }
        const element = this.#readElement(level, size);
        if (element === "fragments") return element;
        if (element === "item end") {
          input.warnings.add("a stray delimiter is ignored", { offset: start });
        } else {
          this.#append(level, element);
        }
      }
      return "done";
    } catch (error) {
      if (error !== WINDOW_ENDED) throw error;
      this.offset = start;
      input.elementsLeft = elementsLeft;
      return "window ended";
    }
  }

  /** Some writers pad the file with zeros up to a block size. */
  #onlyZerosRemain(): boolean {
    const { offset } = this;
    const { size } = this.#input;
    const leadingZeros = this.#bytes.subarray(offset - this.#base).findIndex(Boolean);
    if (leadingZeros >= HEADER_BYTES) {
      throw new DicomError("MALFORMED", "expected an element, found zeros", { offset });
    }
    // A single zero could also be the first byte of a tag.
    if (leadingZeros >= 0 || size - offset < 2) return false;
    this.#requireBytes(size - offset, size, undefined, offset);
    return true;
  }

  #readElement(level: OpenDataset, end: number): Element | "item end" | "fragments" {
    const start = this.offset;
    this.#requireBytes(HEADER_BYTES, end, undefined, start);
    const bytes = this.#bytes;
    const at = start - this.#base;
    const { littleEndian } = level.encoding;
    const tag = tagAt(bytes, at, littleEndian);
    this.#input.count(tag, start);
    if (groupOf(tag) === DELIMITER_GROUP) return this.#readDelimiter(level, tag);

    const vr = level.explicit ? vrAt(bytes, at + 4) : undefined;
    if (vr === undefined) {
      if (level.explicit && hasBlankVr(bytes, at, tag)) return this.#readBlankVr(level, tag, end);
      if (level.explicit) this.#warnOfMissingVr(level, tag);
      this.offset += HEADER_BYTES;
      return this.#readUntyped(
        level,
        tag,
        uint32(bytes, at + 4, littleEndian),
        end,
        start,
        level.encoding,
      );
    }
    let length = uint16(bytes, at + 6, littleEndian);
    // PS3.5 6.2: VRs yet to be defined will have the long header, whose reserved bytes are zero.
    if (vr ? vr.hasLongLength : length === 0) {
      this.#requireBytes(LONG_HEADER_BYTES, end, tag, start);
      length = uint32(bytes, at + 8, littleEndian);
      this.offset += LONG_HEADER_BYTES;
    } else {
      this.offset += HEADER_BYTES;
    }

    if (vr === null) {
      this.#input.warnings.add("its VR is unknown, so it is read as UN", { tag, offset: start });
      return this.#readValue(level, tag, VR.UN, length, end, start, level.encoding);
    }
    if (vr === VR.SQ) {
      return this.#readSequence(level, tag, length, end, start, level.encoding, true);
    }
    if (vr !== VR.UN) return this.#readValue(level, tag, vr, length, end, start, level.encoding);
    // PS3.5 6.2.2: what is sent as UN is in implicit little endian, whatever the transfer syntax.
    const encoding = littleEndian ? level.encoding : { ...level.encoding, littleEndian: true };
    return this.#readUntyped(level, tag, length, end, start, encoding);
  }

  /** An element with an explicit header but no VR in it. The dictionary gives the VR. */
  #readBlankVr(level: OpenDataset, tag: Tag, end: number): Element | "fragments" {
    const start = this.offset;
    const at = start - this.#base;
    const { encoding } = level;
    this.#input.warnings.add("its VR is blank", { tag, offset: start });
    let length = uint16(this.#bytes, at + 6, encoding.littleEndian);
    if (length === 0 && needsLongHeader(tag)) {
      this.#requireBytes(LONG_HEADER_BYTES, end, tag, start);
      length = uint32(this.#bytes, at + 8, encoding.littleEndian);
      this.offset += LONG_HEADER_BYTES;
    } else {
      this.offset += HEADER_BYTES;
    }
    return this.#readUntyped(level, tag, length, end, start, encoding);
  }

  #readDelimiter(level: OpenDataset, tag: Tag): "item end" {
    const offset = this.offset;
    if (tag === SEQUENCE_END && level.isDelimited) {
      // The sequence reads this delimiter next.
      this.#warnOfMissingDelimiter();
      return "item end";
    }
    this.offset += HEADER_BYTES;
    // A stray delimiter after a missing one shows that a sequence was closed too early.
    if (level.depth === 0 && this.#lacksDelimiter) {
      throw new DicomError("MALFORMED", "the delimiters do not match their items", { tag, offset });
    }
    if (tag === ITEM_END || (tag === SEQUENCE_END && level.depth === 0)) return "item end";
    throw new DicomError("MALFORMED", "expected an element, found an item or delimiter", {
      tag,
      offset,
    });
  }

  #warnOfMissingDelimiter(): void {
    this.#lacksDelimiter = true;
    this.#input.warnings.add("the last item of a sequence has no delimiter", {
      offset: this.offset,
    });
  }

  #warnOfMissingVr(level: OpenDataset, tag: Tag): void {
    this.#input.warnings.add("implicit VR is used where explicit VR is declared", {
      tag,
      offset: this.offset,
    });
    if (level.elements.length === 0) level.explicit = false;
  }

  /** An element in implicit VR or UN, whose real VR only a dictionary can tell. */
  #readUntyped(
    level: OpenDataset,
    tag: Tag,
    length: number,
    end: number,
    start: number,
    encoding: Encoding,
  ): Element | "fragments" {
    if (length === UNDEFINED_LENGTH && tag !== PIXEL_DATA) {
      return this.#readSequence(level, tag, length, end, start, encoding, false);
    }
    const vrs = standardVrs(tag);
    const defined =
      !vrs && hasPrivateTags() ? privateByTag(tag, findCreator(level.elements, tag)) : undefined;
    const vr = VR[vrs ? chooseVr(vrs, false) : (defined?.vr ?? "UN")];
    if (vr === VR.SQ) return this.#readSequence(level, tag, length, end, start, encoding, false);
    const element = this.#readValue(level, tag, vr, length, end, start, encoding);
    if (vr === VR.US && vrs && vrs.length > 1 && element !== "fragments" && element.info === vr) {
      this.#ambiguousVrElements ??= new Set();
      this.#ambiguousVrElements.add(element);
    }
    return element;
  }

  #readValue(
    level: OpenDataset,
    tag: Tag,
    declared: VrInfo,
    length: number,
    end: number,
    start: number,
    encoding: Encoding,
  ): Element | "fragments" {
    if (length === UNDEFINED_LENGTH) {
      return this.#readUndefinedLength(level, tag, end, start, encoding);
    }
    const { offset } = this;
    const { disk, warnings } = this.#input;
    let vr = declared;
    if (vr.kind !== "bytes" && (length & (vr.width - 1)) !== 0) {
      warnings.add(`${length} bytes do not suit VR ${vr.name}, so it is read as UN`, {
        tag,
        offset: start,
      });
      vr = VR.UN;
    } else if (length & 1) {
      warnings.add(`its length, ${length}, is odd`, { tag, offset: start });
    }

    const leaveOnDisk = disk !== undefined && level.depth === 0 && staysOnDisk(tag, vr, length);
    if (leaveOnDisk) {
      this.#checkFits(length, end, tag, start);
    } else {
      this.#requireBytes(length, end, tag, start);
    }
    this.offset += length;
    if (leaveOnDisk) return new Element(tag, vr, disk, offset, length, encoding);
    return new Element(tag, vr, this.#bytes, offset - this.#base, length, encoding);
  }

  #readUndefinedLength(
    level: OpenDataset,
    tag: Tag,
    end: number,
    start: number,
    encoding: Encoding,
  ): Element | "fragments" {
    if (tag !== PIXEL_DATA) {
      return this.#readSequence(level, tag, UNDEFINED_LENGTH, end, start, encoding, false);
    }
    if (level.depth === 0) return "fragments";
    const step = scanFragments(this.#input, this.offset, end).next();
    if (!step.done) throw WINDOW_ENDED;
    return this.#encapsulated(level, step.value);
  }

  #encapsulated(level: OpenDataset, found: Encapsulation): Element {
    const { offset } = this;
    const disk = level.depth === 0 ? this.#input.disk : undefined;
    this.offset += found.length + HEADER_BYTES;
    const start = disk ? offset : offset - this.#base;
    return new Element(
      PIXEL_DATA,
      VR.OB,
      disk ?? this.#bytes,
      start,
      found.length,
      level.encoding,
      found,
    );
  }

  #readSequence(
    parent: OpenDataset,
    tag: Tag,
    length: number,
    outerEnd: number,
    start: number,
    encoding: Encoding,
    explicit: boolean,
  ): Element {
    const delimited = length === UNDEFINED_LENGTH;
    if (!delimited) this.#requireBytes(length, outerEnd, tag, start);
    const end = delimited ? outerEnd : this.offset + length;
    const items: Dataset[] = [];
    while (delimited || this.offset < end) {
      const { offset } = this;
      this.#requireBytes(HEADER_BYTES, end, tag, offset);
      const marker = tagAt(this.#bytes, offset - this.#base, encoding.littleEndian);
      const itemLength = uint32(this.#bytes, offset - this.#base + 4, encoding.littleEndian);
      this.offset += HEADER_BYTES;
      if (marker === SEQUENCE_END && (delimited || this.offset === end)) break;
      if (marker !== ITEM) {
        throw new DicomError("MALFORMED", "expected an item of this sequence", { tag, offset });
      }
      checkDepth(parent.depth + 1, { tag, offset });
      this.#input.count(tag, offset);
      const level: OpenDataset = {
        elements: [],
        depth: parent.depth + 1,
        isDelimited: itemLength === UNDEFINED_LENGTH,
        explicit,
        encoding,
        inOrder: true,
      };
      if (!explicit && parent.explicit) {
        level.explicit = itemLength !== 0 && this.#looksExplicit(level, end);
      }
      this.#readItem(level, tag, itemLength, end, !delimited);
      items.push(this.#finish(level, offset));
    }
    return sequenceElement(tag, items, delimited);
  }

  /** Some writers relabel a sequence as UN and leave its items in explicit VR. */
  #looksExplicit({ encoding }: OpenDataset, end: number): boolean {
    this.#requireBytes(HEADER_BYTES, end, undefined, this.offset);
    const at = this.offset - this.#base;
    const vr = vrAt(this.#bytes, at + 4);
    return !!vr && !!standardVrs(tagAt(this.#bytes, at, encoding.littleEndian))?.includes(vr.name);
  }

  #readItem(
    level: OpenDataset,
    tag: Tag,
    length: number,
    outerEnd: number,
    sequenceHasLength: boolean,
  ): void {
    const delimited = level.isDelimited;
    if (!delimited) this.#requireBytes(length, outerEnd, tag, this.offset - HEADER_BYTES);
    const end = delimited ? outerEnd : this.offset + length;
    while (delimited || this.offset < end) {
      if (this.offset === end && sequenceHasLength) {
        this.#warnOfMissingDelimiter();
        return;
      }
      if (this.offset + HEADER_BYTES > end) this.#checkFits(HEADER_BYTES, end, tag, this.offset);
      const element = this.#readElement(level, end);
      if (element instanceof Element) {
        this.#append(level, element);
      } else if (delimited || this.offset === end) {
        return;
      } else {
        throw new DicomError("MALFORMED", "an item ends before its length", {
          tag,
          offset: this.offset,
        });
      }
    }
  }

  #append(level: OpenDataset, element: Element): void {
    const { elements } = level;
    if (elements.length > 0 && (elements[elements.length - 1] as Element).tag >= element.tag) {
      level.inOrder = false;
    }
    elements.push(element);
    if (element.tag !== SPECIFIC_CHARACTER_SET || !element.info.isText) return;
    const { text } = element;
    const characterSet = text === "" ? this.#input.undeclared : characterSetOf(text);
    // At the top level it also applies to earlier elements, such as a DICOMDIR's records.
    if (level.depth === 0) {
      level.encoding.characterSet = characterSet;
    } else {
      level.encoding = { littleEndian: level.encoding.littleEndian, characterSet };
    }
  }

  #finish({ elements, inOrder }: OpenDataset, origin: number): Dataset {
    return new Dataset(inOrder ? elements : putInOrder(elements, this.#input.warnings), origin);
  }

  /** Makes sure that `length` bytes from the current offset are within `end`, and in memory. */
  #requireBytes(length: number, end: number, tag: Tag | undefined, start: number): void {
    const stop = this.offset + length;
    if (stop > end) this.#checkFits(length, end, tag, start);
    if (stop > this.#base + this.#bytes.length) throw WINDOW_ENDED;
  }

  #checkFits(length: number, end: number, tag: Tag | undefined, start: number): void {
    const stop = this.offset + length;
    if (stop > end) {
      throw overrun(length, end - this.offset, end === this.#input.size, { tag, offset: start });
    }
  }
}
