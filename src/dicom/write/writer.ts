import { swapByteOrder } from "../bytes.ts";
import type { Dataset } from "../dataset.ts";
import { standardVrs } from "../dictionary/public.ts";
import type { Element, Sequence } from "../element.ts";
import { DicomError } from "../errors.ts";
import { checkDepth } from "../limits.ts";
import {
  groupOf,
  ITEM,
  ITEM_END,
  isGroupLength,
  PIXEL_DATA,
  SEQUENCE_END,
  type Tag,
  UNDEFINED_LENGTH,
} from "../tag.ts";
import { type CharacterSet, DEFAULT_CHARACTER_SET } from "../text/character-set.ts";
import type { SyntaxInfo } from "../transfer-syntax.ts";
import { VR, type VrInfo } from "../vr.ts";
import type { Output, Placeholder } from "./output.ts";
import { characterSetIn, needsReencoding, reencode } from "./text.ts";

const MAX_SHORT_LENGTH = 0xffff;

// PS3.3 F.3: a DICOMDIR links its records by file offsets, which change when it is written.
const DIRECTORY_RECORDS = 0x00041220;
const RECORD_LINKS = new Set([0x00041200, 0x00041202, 0x00041400, 0x00041420, 0x00041504]);
const isRecordLink = ({ tag, info, length }: Element): boolean =>
  groupOf(tag) === 0x0004 && RECORD_LINKS.has(tag) && info === VR.UL && length === 4;

/** Turns a data set into bytes (PS3.5 7). */
export class Writer {
  readonly #output: Output;
  readonly #syntax: SyntaxInfo;
  #links: { readonly placeholder: Placeholder; readonly link: Element }[] | undefined;
  /** The new offset of each directory record, by its offset in the file that was read. */
  #movedRecords: Map<number, number> | undefined;

  constructor(output: Output, syntax: SyntaxInfo) {
    this.#output = output;
    this.#syntax = syntax;
  }

  write(dataset: Dataset): void {
    this.#output.littleEndian = this.#syntax.littleEndian;
    this.#writeDataset(dataset, DEFAULT_CHARACTER_SET, 0);
    for (const { placeholder, link } of this.#links ?? []) {
      const target = link.numbers[0] as number;
      const moved = target === 0 ? 0 : this.#movedRecords?.get(target);
      if (moved === undefined) {
        throw new DicomError("INVALID_VALUE", "it points to no directory record read from a file", {
          tag: link.tag,
        });
      }
      this.#output.fill(placeholder, moved);
    }
  }

  #writeDataset(dataset: Dataset, inherited: CharacterSet, depth: number): void {
    checkDepth(depth, {});
    const characterSet = characterSetIn(dataset, inherited);
    let groupLength: Placeholder | undefined;
    let group = 0;
    for (const element of dataset.elements) {
      const { tag } = element;
      if (groupLength && groupOf(tag) !== group) {
        this.#fillLength(groupLength, tag);
        groupLength = undefined;
      }
      if (isGroupLength(tag)) {
        group = groupOf(tag);
        groupLength = this.#writeUlPlaceholder(tag);
      } else if (element.info === VR.SQ) {
        this.#writeSequence(element, characterSet, depth);
      } else if (element.content) {
        this.#writeFragments(element);
      } else if (isRecordLink(element)) {
        this.#links ??= [];
        this.#links.push({ placeholder: this.#writeUlPlaceholder(tag), link: element });
      } else {
        this.#writeValue(element, this.#vrFor(element, dataset), characterSet);
      }
    }
    if (groupLength) this.#fillLength(groupLength);
  }

  #vrFor(element: Element, dataset: Dataset): VrInfo {
    const { explicit, littleEndian } = this.#syntax;
    if (!explicit) checkReadableWithoutVr(element);
    // PS3.5 A.3: pixels over 8 bits must be OW. With OB, readers disagree on the byte order.
    const changesOrder = !littleEndian && element.encoding.littleEndian;
    const isMislabelled = changesOrder && element.tag === PIXEL_DATA && element.info === VR.OB;
    return isMislabelled && (dataset.number("BitsAllocated") ?? 8) > 8 ? VR.OW : element.info;
  }

  #writeValue(element: Element, wanted: VrInfo, characterSet: CharacterSet): void {
    const { explicit, littleEndian } = this.#syntax;
    let { buffer, start, length } = element;
    if (needsReencoding(element, characterSet)) {
      buffer = reencode(element, characterSet);
      [start, length] = [0, buffer.length];
    }
    // PS3.5 6.2.2: a value too long for a 16-bit length is written as UN, in little endian.
    const vr = explicit && !wanted.hasLongLength && length > MAX_SHORT_LENGTH ? VR.UN : wanted;
    const isLittleEndian = element.encoding.littleEndian || element.info.swapWidth === 1;
    if (wanted.swapWidth > 1 && isLittleEndian !== (littleEndian || vr === VR.UN)) {
      buffer = swapByteOrder(buffer.subarray(start, start + length), wanted.swapWidth);
      start = 0;
    }
    const hasLongLength = this.#writeTagAndVr(element.tag, vr);
    if (hasLongLength) {
      this.#output.uint32(checkedLength(length, element.tag));
    } else {
      this.#output.uint16(length);
    }
    this.#output.bytes(buffer, start, length);
  }

  #writeFragments({ tag, buffer, start, length }: Element): void {
    if (!this.#syntax.encapsulated) {
      throw new DicomError(
        "UNSUPPORTED_PIXELS",
        "encapsulated pixels cannot be written in a native syntax",
        {
          tag,
        },
      );
    }
    this.#writeTagAndVr(tag, VR.OB);
    this.#output.uint32(UNDEFINED_LENGTH);
    this.#output.bytes(buffer, start, length);
    this.#writeDelimiter(SEQUENCE_END);
  }

  #writeSequence({ tag, content }: Element, characterSet: CharacterSet, depth: number): void {
    const output = this.#output;
    const sequence = content as Sequence;
    // Without a VR or a dictionary entry, only an undefined length tells a reader that this is a
    // sequence.
    const delimited =
      sequence.delimited || (!this.#syntax.explicit && standardVrs(tag)?.[0] !== "SQ");
    this.#writeTagAndVr(tag, VR.SQ);
    const sequenceLength = output.placeholder();
    for (const item of sequence.items) {
      if (tag === DIRECTORY_RECORDS) {
        this.#movedRecords ??= new Map();
        this.#movedRecords.set(item.origin, output.length);
      }
      output.tag(ITEM);
      const itemLength = output.placeholder();
      this.#writeDataset(item, characterSet, depth + 1);
      if (delimited) {
        this.#closeWithDelimiter(itemLength, ITEM_END);
      } else {
        this.#fillLength(itemLength, tag);
      }
    }
    if (delimited) {
      this.#closeWithDelimiter(sequenceLength, SEQUENCE_END);
    } else {
      this.#fillLength(sequenceLength, tag);
    }
  }

  /** Returns whether the length that follows takes 32 bits. */
  #writeTagAndVr(tag: Tag, vr: VrInfo): boolean {
    this.#output.tag(tag);
    if (!this.#syntax.explicit) return true;
    this.#output.vrName(vr.name);
    if (vr.hasLongLength) this.#output.uint16(0);
    return vr.hasLongLength;
  }

  #writeUlPlaceholder(tag: Tag): Placeholder {
    const hasLongLength = this.#writeTagAndVr(tag, VR.UL);
    if (hasLongLength) {
      this.#output.uint32(4);
    } else {
      this.#output.uint16(4);
    }
    return this.#output.placeholder();
  }

  #writeDelimiter(tag: Tag): void {
    this.#output.tag(tag);
    this.#output.uint32(0);
  }

  #fillLength(placeholder: Placeholder, tag?: Tag): void {
    this.#output.fill(placeholder, checkedLength(this.#output.length - placeholder.end, tag));
  }

  #closeWithDelimiter(placeholder: Placeholder, delimiter: Tag): void {
    this.#output.fill(placeholder, UNDEFINED_LENGTH);
    this.#writeDelimiter(delimiter);
  }
}

function checkedLength(length: number, tag: Tag | undefined): number {
  if (length >= UNDEFINED_LENGTH) {
    throw new DicomError("LIMIT_EXCEEDED", `${length} bytes do not fit a 32-bit length`, { tag });
  }
  return length;
}

/**
 * In implicit VR, readers use the dictionary's VR. For example, an FD value under a DS tag would be
 * misread, so it is rejected.
 */
function checkReadableWithoutVr({ tag, info, length }: Element): void {
  const vrs = standardVrs(tag);
  if (!vrs || length === 0 || info === VR.UN || vrs.includes(info.name)) return;
  const standard = VR[vrs[0]];
  const isEitherBytes = standard !== VR.SQ && (info.kind === "bytes" || standard.kind === "bytes");
  if (isEitherBytes || (info.isText && standard.isText)) return;
  const problem = `it has VR ${info.name} where the standard has ${vrs.join(" or ")}`;
  throw new DicomError("INVALID_VALUE", `${problem}, so it would be misread in implicit VR`, {
    tag,
  });
}
