import { LITTLE_ENDIAN, tagAt, uint16, uint32 } from "../bytes.ts";
import { Dataset, findCreator } from "../dataset.ts";
import { hasPrivateTags, privateByTag } from "../dictionary/private.ts";
import { chooseVr, standardVrs } from "../dictionary/public.ts";
import { Element, type Encoding, sequenceElement } from "../element.ts";
import type { Encapsulation } from "../encapsulation.ts";
import { DicomError, overrunError } from "../errors.ts";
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
import { type ParserInput, type Reading, WINDOW_BYTES } from "./input.ts";
import { applySignedness, putInOrder } from "./repairs.ts";

const IMAGE_PIXEL_GROUP = 0x0028;

/** A data set while it is being read: the top level of the file, or an item of a sequence. */
interface PartialDataset {
  readonly elements: Element[];
  readonly depth: number;
  /** True for an item of undefined length. */
  readonly isDelimited: boolean;
  /** True for explicit VR, where each element's header names its VR. */
  explicit: boolean;
  encoding: Encoding;
  inOrder: boolean;
}

/** Values for an `explicit` argument. */
const EXPLICIT_VR = true;
const IMPLICIT_VR = false;

const HEADER_BYTES = 8;
const LONG_HEADER_BYTES = 12;

/**
 * Thrown when the window (the part of the file that is in memory) ends within a top-level element.
 * That element is then read again from a larger window.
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
  readonly #input: ParserInput;
  /** Elements that are "US or SS", until Pixel Representation is known. */
  #ambiguousVrElements: Set<Element> | undefined;
  /** Whether an item was closed by the end of its sequence. */
  #lacksDelimiter = false;
  #bytes: Buffer;
  /** The offset in the file at which `#bytes`, the window, starts. */
  #base: number;

  constructor(input: ParserInput, offset: number) {
    this.#input = input;
    this.offset = offset;
    this.#bytes = input.window.bytes;
    this.#base = input.window.base;
  }

  /** Reads to the end of the file or, with `metaOnly`, of group 0002. */
  *read(
    encoding: Encoding,
    { explicit, metaOnly }: { explicit: boolean; metaOnly: boolean },
  ): Reading<Dataset> {
    const input = this.#input;
    const current: PartialDataset = {
      elements: [],
      depth: 0,
      isDelimited: false,
      explicit,
      encoding,
      inOrder: true,
    };
    for (
      let stop = this.#readWindow(current, metaOnly);
      stop !== "done";
      stop = this.#readWindow(current, metaOnly)
    ) {
      if (stop === "fragments") {
        const found = yield* scanFragments(input, this.offset, input.size);
        this.#append(current, this.#encapsulatedElement(current, found));
      } else {
        const buffered = this.#base + this.#bytes.length - this.offset;
        yield* input.fetch(this.offset, Math.max(WINDOW_BYTES, 2 * buffered));
      }
      this.#bytes = input.window.bytes;
      this.#base = input.window.base;
    }
    const dataset = this.#finish(current, 0);
    if (this.#ambiguousVrElements) applySignedness(dataset, this.#ambiguousVrElements);
    return dataset;
  }

  /**
   * Reads top-level elements until something needs bytes that may not be in memory. "fragments"
   * means that it has reached encapsulated Pixel Data, which the caller must scan.
   */
  #readWindow(current: PartialDataset, metaOnly: boolean): "done" | "fragments" | "window ended" {
    const input = this.#input;
    const { size } = input;
    let start = this.offset;
    let { elementsLeft } = input;
    try {
      for (; start < size; start = this.offset, elementsLeft = input.elementsLeft) {
        this.#requireBytes(Math.min(2, size - start), size, undefined, start);
        const group = uint16(this.#bytes, start - this.#base, LITTLE_ENDIAN);
        if (metaOnly && group !== META_GROUP) break;
        if (group === 0 && this.#onlyZerosRemain()) {
          input.warnings.add("the rest of the file is zeros, which are ignored", { offset: start });
          break;
        }
        const element = this.#readElement(current, size);
        if (element === "fragments") return element;
        if (element === "item end") {
          input.warnings.add("a stray delimiter is ignored", { offset: start });
        } else {
          this.#append(current, element);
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

  #readElement(current: PartialDataset, end: number): Element | "item end" | "fragments" {
    const start = this.offset;
    this.#requireBytes(HEADER_BYTES, end, undefined, start);
    const bytes = this.#bytes;
    const at = start - this.#base;
    const { littleEndian } = current.encoding;
    const tag = tagAt(bytes, at, littleEndian);
    this.#input.countElement(tag, start);
    if (groupOf(tag) === DELIMITER_GROUP) return this.#readDelimiter(current, tag);

    const vr = current.explicit ? vrAt(bytes, at + 4) : undefined;
    if (vr === undefined) {
      if (current.explicit && hasBlankVr(bytes, at, tag)) {
        return this.#readBlankVr(current, tag, end);
      }
      if (current.explicit) this.#warnOfMissingVr(current, tag);
      this.offset += HEADER_BYTES;
      return this.#readWithDictionaryVr(
        current,
        tag,
        uint32(bytes, at + 4, littleEndian),
        end,
        start,
        current.encoding,
      );
    }
    let length = uint16(bytes, at + 6, littleEndian);
    // PS3.5 6.2: future VRs will have the long header, whose reserved bytes are zero.
    if (vr ? vr.hasLongLength : length === 0) {
      this.#requireBytes(LONG_HEADER_BYTES, end, tag, start);
      length = uint32(bytes, at + 8, littleEndian);
      this.offset += LONG_HEADER_BYTES;
    } else {
      this.offset += HEADER_BYTES;
    }

    if (vr === null) {
      this.#input.warnings.add("its VR is unknown, so it is read as UN", { tag, offset: start });
      return this.#readValue(current, tag, VR.UN, length, end, start, current.encoding);
    }
    if (vr === VR.SQ) {
      return this.#readSequence(current, tag, length, end, start, current.encoding, EXPLICIT_VR);
    }
    if (vr !== VR.UN) {
      return this.#readValue(current, tag, vr, length, end, start, current.encoding);
    }
    // PS3.5 6.2.2: what is sent as UN is in implicit little endian, whatever the transfer syntax.
    const encoding = littleEndian ? current.encoding : { ...current.encoding, littleEndian: true };
    return this.#readWithDictionaryVr(current, tag, length, end, start, encoding);
  }

  /** An element with an explicit header but no VR in it. The dictionary gives the VR. */
  #readBlankVr(current: PartialDataset, tag: Tag, end: number): Element | "fragments" {
    const start = this.offset;
    const at = start - this.#base;
    const { encoding } = current;
    this.#input.warnings.add("its VR is blank", { tag, offset: start });
    let length = uint16(this.#bytes, at + 6, encoding.littleEndian);
    if (length === 0 && needsLongHeader(tag)) {
      this.#requireBytes(LONG_HEADER_BYTES, end, tag, start);
      length = uint32(this.#bytes, at + 8, encoding.littleEndian);
      this.offset += LONG_HEADER_BYTES;
    } else {
      this.offset += HEADER_BYTES;
    }
    return this.#readWithDictionaryVr(current, tag, length, end, start, encoding);
  }

  #readDelimiter(current: PartialDataset, tag: Tag): "item end" {
    const offset = this.offset;
    if (tag === SEQUENCE_END && current.isDelimited) {
      // The sequence reads this delimiter next.
      this.#warnOfMissingDelimiter();
      return "item end";
    }
    this.offset += HEADER_BYTES;
    // An extra delimiter after a missing one shows that a sequence was closed too early.
    if (current.depth === 0 && this.#lacksDelimiter) {
      throw new DicomError("MALFORMED", "the delimiters do not match their items", { tag, offset });
    }
    if (tag === ITEM_END || (tag === SEQUENCE_END && current.depth === 0)) return "item end";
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

  #warnOfMissingVr(current: PartialDataset, tag: Tag): void {
    this.#input.warnings.add("implicit VR is used where explicit VR is declared", {
      tag,
      offset: this.offset,
    });
    if (current.elements.length === 0) current.explicit = false;
  }

  /** An element in implicit VR or UN, whose real VR only a dictionary can tell. */
  #readWithDictionaryVr(
    current: PartialDataset,
    tag: Tag,
    length: number,
    end: number,
    start: number,
    encoding: Encoding,
  ): Element | "fragments" {
    if (length === UNDEFINED_LENGTH && tag !== PIXEL_DATA) {
      return this.#readSequence(current, tag, length, end, start, encoding, IMPLICIT_VR);
    }
    const vrs = standardVrs(tag);
    const defined =
      !vrs && hasPrivateTags() ? privateByTag(tag, findCreator(current.elements, tag)) : undefined;
    const vr = VR[vrs ? chooseVr(vrs) : (defined?.vr ?? "UN")];
    if (vr === VR.SQ) {
      return this.#readSequence(current, tag, length, end, start, encoding, IMPLICIT_VR);
    }
    const element = this.#readValue(current, tag, vr, length, end, start, encoding);
    if (vr === VR.US && vrs && vrs.length > 1 && element !== "fragments" && element.info === vr) {
      this.#ambiguousVrElements ??= new Set();
      this.#ambiguousVrElements.add(element);
    }
    return element;
  }

  #readValue(
    current: PartialDataset,
    tag: Tag,
    declared: VrInfo,
    length: number,
    end: number,
    start: number,
    encoding: Encoding,
  ): Element | "fragments" {
    if (length === UNDEFINED_LENGTH) {
      return this.#readUndefinedLength(current, tag, end, start, encoding);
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

    const leaveOnDisk = disk !== undefined && current.depth === 0 && staysOnDisk(tag, vr, length);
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
    current: PartialDataset,
    tag: Tag,
    end: number,
    start: number,
    encoding: Encoding,
  ): Element | "fragments" {
    if (tag !== PIXEL_DATA) {
      return this.#readSequence(current, tag, UNDEFINED_LENGTH, end, start, encoding, IMPLICIT_VR);
    }
    if (current.depth === 0) return "fragments";
    const step = scanFragments(this.#input, this.offset, end).next();
    if (!step.done) throw WINDOW_ENDED;
    return this.#encapsulatedElement(current, step.value);
  }

  #encapsulatedElement(current: PartialDataset, found: Encapsulation): Element {
    const { offset } = this;
    const disk = current.depth === 0 ? this.#input.disk : undefined;
    this.offset += found.length + HEADER_BYTES;
    const start = disk ? offset : offset - this.#base;
    return new Element(
      PIXEL_DATA,
      VR.OB,
      disk ?? this.#bytes,
      start,
      found.length,
      current.encoding,
      found,
    );
  }

  #readSequence(
    parent: PartialDataset,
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
      this.#input.countElement(tag, offset);
      const current: PartialDataset = {
        elements: [],
        depth: parent.depth + 1,
        isDelimited: itemLength === UNDEFINED_LENGTH,
        explicit,
        encoding,
        inOrder: true,
      };
      if (!explicit && parent.explicit) {
        current.explicit = itemLength !== 0 && this.#looksExplicit(current, end);
      }
      this.#readItem(current, tag, itemLength, end, !delimited);
      items.push(this.#finish(current, offset));
    }
    return sequenceElement(tag, items, delimited);
  }

  /** Some writers relabel a sequence as UN and leave its items in explicit VR. */
  #looksExplicit({ encoding }: PartialDataset, end: number): boolean {
    this.#requireBytes(HEADER_BYTES, end, undefined, this.offset);
    const at = this.offset - this.#base;
    const vr = vrAt(this.#bytes, at + 4);
    return !!vr && !!standardVrs(tagAt(this.#bytes, at, encoding.littleEndian))?.includes(vr.name);
  }

  #readItem(
    current: PartialDataset,
    tag: Tag,
    length: number,
    outerEnd: number,
    sequenceHasLength: boolean,
  ): void {
    const delimited = current.isDelimited;
    if (!delimited) this.#requireBytes(length, outerEnd, tag, this.offset - HEADER_BYTES);
    const end = delimited ? outerEnd : this.offset + length;
    while (delimited || this.offset < end) {
      if (this.offset === end && sequenceHasLength) {
        this.#warnOfMissingDelimiter();
        return;
      }
      if (this.offset + HEADER_BYTES > end) this.#checkFits(HEADER_BYTES, end, tag, this.offset);
      const element = this.#readElement(current, end);
      if (element instanceof Element) {
        this.#append(current, element);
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

  #append(current: PartialDataset, element: Element): void {
    const { elements } = current;
    if (elements.length > 0 && (elements[elements.length - 1] as Element).tag >= element.tag) {
      current.inOrder = false;
    }
    elements.push(element);
    if (element.tag !== SPECIFIC_CHARACTER_SET || !element.info.isText) return;
    const { text } = element;
    const characterSet = text === "" ? this.#input.fallbackCharacterSet : characterSetOf(text);
    // At the top level it also applies to earlier elements, such as a DICOMDIR's records.
    if (current.depth === 0) {
      current.encoding.characterSet = characterSet;
    } else {
      current.encoding = { littleEndian: current.encoding.littleEndian, characterSet };
    }
  }

  #finish({ elements, inOrder }: PartialDataset, origin: number): Dataset {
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
      throw overrunError(length, end - this.offset, end === this.#input.size, {
        tag,
        offset: start,
      });
    }
  }
}
