import { type PersonName, parseDate } from "./decode-values.ts";
import { type PrivateAttribute, privateByKeyword, privateByTag } from "./dictionary/private.ts";
import { attributeByKeyword, attributeByTag, chooseVr, standardVrs } from "./dictionary/public.ts";
import { type Element, sequenceElement, valueElement } from "./element.ts";
import { copyBytes, encodeValues, type Scalar } from "./encode-values.ts";
import { DicomError } from "./errors.ts";
import {
  type DicomJson,
  type FromJsonOptions,
  fromJson,
  type ToJsonOptions,
  toJson,
} from "./json.ts";
import { checkDepth } from "./limits.ts";
import {
  creatorTagOf,
  DELIMITER_GROUP,
  groupOf,
  makeTag,
  PIXEL_REPRESENTATION,
  parseTag,
  type Tag,
} from "./tag.ts";
import { isVr, VR, type Vr, type VrInfo } from "./vr.ts";

/**
 * A keyword (`PatientID`), or a tag as a number (`0x00100020`) or text (`00100020`, `(0010,0020)`).
 */
export type Key = Tag | string;

export type Input = Scalar | readonly Scalar[] | ArrayBufferView | readonly Dataset[];

/** A private group is divided into blocks, each reserved by one creator (PS3.5 7.8.1). */
const FIRST_BLOCK = 0x10;
const LAST_BLOCK = 0xff;
/** A private creator has VR LO: at most 64 characters, of up to 4 bytes each. */
const MAX_CREATOR_BYTES = 256;

/**
 * A DICOM data set: elements in tag order. The typed getters return undefined, or an empty list,
 * when the element is absent or empty.
 */
export class Dataset implements Iterable<Element> {
  /** @internal */
  declare readonly elements: Element[];
  /** @internal The item's byte offset in its source file. A DICOMDIR links records by it. */
  declare readonly origin: number;

  constructor();
  /** @internal */
  constructor(sorted: Element[], origin?: number);
  constructor(sorted: Element[] = [], origin = 0) {
    this.elements = sorted;
    this.origin = origin;
  }

  /** A data set from values by keyword or tag, each with the dictionary's VR. */
  static from(values: Readonly<Record<string, Input>>): Dataset {
    const dataset = new Dataset();
    const entries = Object.entries(values);
    // "US or SS" depends on Pixel Representation, wherever the caller put it.
    const setFirst = entries.filter(([key]) => resolveKey(key) === PIXEL_REPRESENTATION);
    for (const [key, value] of [...setFirst, ...entries]) dataset.set(key, value);
    return dataset;
  }

  /** Reads the DICOM JSON Model, already parsed. */
  static fromJSON(json: unknown, options?: FromJsonOptions): Dataset {
    return fromJson(json, (elements) => new Dataset(elements), options);
  }

  get size(): number {
    return this.elements.length;
  }

  [Symbol.iterator](): IterableIterator<Element> {
    return this.elements.values();
  }

  get(key: Key): Element | undefined {
    const target = resolveKey(key);
    const tag = typeof target === "number" ? target : this.#privateTag(target);
    return tag === undefined ? undefined : findElement(this.elements, tag);
  }

  has(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  /** The whole text: several values keep the backslashes between them. */
  string(key: Key): string | undefined {
    return this.#getNonEmpty(key)?.text || undefined;
  }

  strings(key: Key): string[] {
    return this.#getNonEmpty(key)?.strings ?? [];
  }

  /** The first value. */
  number(key: Key): number | undefined {
    return this.numbers(key)[0];
  }

  numbers(key: Key): number[] {
    return this.#getNonEmpty(key)?.numbers ?? [];
  }

  /** The first value. */
  name(key: Key): PersonName | undefined {
    return this.#getNonEmpty(key)?.names[0];
  }

  /** The first value of a DA, as `YYYY-MM-DD`. */
  date(key: Key): string | undefined {
    const [text] = this.strings(key);
    const date = text && parseDate(text);
    if (text && !date) {
      throw new DicomError("INVALID_VALUE", "the value is not a date", { tag: this.get(key)?.tag });
    }
    return date || undefined;
  }

  bytes(key: Key): Uint8Array | undefined {
    return this.#getNonEmpty(key)?.bytes;
  }

  items(key: Key): Dataset[] {
    return this.#getNonEmpty(key)?.items ?? [];
  }

  /** The creator that owns a private element's block. */
  creatorOf(tag: Tag): string | undefined {
    return findCreator(this.elements, tag);
  }

  /** The keyword of a public tag, or of a private one that has been defined. */
  keywordOf(tag: Tag): string | undefined {
    return (attributeByTag(tag) ?? privateByTag(tag, this.creatorOf(tag)))?.keyword;
  }

  /**
   * Adds or replaces an element. `vr` is needed for a tag that no dictionary knows; null empties
   * the value.
   */
  set(key: Key, value: Input, vr?: Vr): this {
    const target = resolveKey(key);
    if (typeof target === "number") {
      return this.add(makeElement(target, vr ?? this.#vrFor(target), value));
    }
    const tag = this.#privateTag(target) ?? this.#tagInFreeBlock(target);
    this.add(makeElement(tag, vr ?? target.vr, value));
    return this.creatorOf(tag) ? this : this.set(creatorTagOf(tag) as Tag, target.creator);
  }

  /** Adds or replaces an element. It may come from a data set with any encoding. */
  add(element: Element): this {
    const index = lowerBound(this.elements, element.tag);
    this.elements.splice(index, this.elements[index]?.tag === element.tag ? 1 : 0, element);
    return this;
  }

  delete(key: Key): boolean {
    const element = this.get(key);
    if (element) this.elements.splice(lowerBound(this.elements, element.tag), 1);
    return element !== undefined;
  }

  /** A copy that can be edited on its own. The values' bytes are shared. */
  clone(): Dataset {
    return cloneAtDepth(this, 0);
  }

  /**
   * The DICOM JSON Model (PS3.18 F.2). `JSON.stringify` calls this with a string, which is ignored.
   */
  toJSON(options?: ToJsonOptions | string): DicomJson {
    return toJson(this, typeof options === "object" ? options : {});
  }

  #getNonEmpty(key: Key): Element | undefined {
    const element = this.get(key);
    return element?.length === 0 && element.info !== VR.SQ ? undefined : element;
  }

  #vrFor(tag: Tag): Vr {
    const vrs = standardVrs(tag);
    const existing = this.get(tag)?.vr;
    if (vrs) return chooseVr(vrs, vrs.includes("SS") && this.number(PIXEL_REPRESENTATION) === 1);
    const vr = privateByTag(tag, this.creatorOf(tag))?.vr ?? existing;
    if (!vr) {
      throw new DicomError("INVALID_ARGUMENT", "no dictionary knows this tag; give its VR", {
        tag,
      });
    }
    return vr;
  }

  #privateTag({ creator, group, element }: PrivateAttribute): Tag | undefined {
    for (let block = FIRST_BLOCK; block <= LAST_BLOCK; block++) {
      const tag = makeTag(group, (block << 8) | element);
      if (this.creatorOf(tag) === creator) return tag;
    }
    return undefined;
  }

  /** A block without a creator may still have elements, so a new creator must not use it. */
  #tagInFreeBlock({ group, element }: PrivateAttribute): Tag {
    const used = new Set(this.elements.map(({ tag }) => creatorTagOf(tag) ?? tag));
    for (let block = FIRST_BLOCK; block <= LAST_BLOCK; block++) {
      if (!used.has(makeTag(group, block))) return makeTag(group, (block << 8) | element);
    }
    throw new DicomError("LIMIT_EXCEEDED", "every private block of the group is taken", {
      tag: makeTag(group, 0),
    });
  }
}

function resolveKey(key: Key): Tag | PrivateAttribute {
  if (typeof key === "number" && key === key >>> 0) return key;
  const text = String(key);
  const target = attributeByKeyword(text)?.tag ?? privateByKeyword(text);
  const resolved = target ?? (typeof key === "string" ? parseTag(key) : undefined);
  if (resolved === undefined) {
    throw new DicomError(
      "INVALID_ARGUMENT",
      `${JSON.stringify(text.slice(0, 64))} is no keyword or tag`,
    );
  }
  return resolved;
}

function makeElement(tag: Tag, name: Vr, value: Input): Element {
  if (!isVr(name) || groupOf(tag) === DELIMITER_GROUP) {
    throw new DicomError("INVALID_ARGUMENT", "no element can have this tag and VR", { tag });
  }
  const vr = VR[name];
  if (ArrayBuffer.isView(value)) return valueElement(tag, vr, copyBytes(tag, vr, value));
  const values = toList(value, vr);
  if (vr !== VR.SQ) return valueElement(tag, vr, encodeValues(tag, vr, values));
  if (!values.every((item) => item instanceof Dataset)) {
    throw new DicomError("INVALID_VALUE", "a sequence must be a list of data sets", { tag });
  }
  return sequenceElement(tag, [...values]);
}

function toList(value: Input, vr: VrInfo): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value === "string" && !vr.isSingleValued) return value.split("\\");
  return value === null ? [] : [value];
}

function cloneAtDepth({ elements, origin }: Dataset, depth: number): Dataset {
  checkDepth(depth, {});
  const copies = elements.map((element) => {
    const { tag, content } = element;
    if (!content || !("items" in content)) return element;
    const items = content.items.map((item) => cloneAtDepth(item, depth + 1));
    return sequenceElement(tag, items, content.delimited);
  });
  return new Dataset(copies, origin);
}

/** Binary search: the index of the first element whose tag is not less than `tag`. */
function lowerBound(sorted: readonly Element[], tag: Tag): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as Element).tag < tag) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

function findElement(sorted: readonly Element[], tag: Tag): Element | undefined {
  const element = sorted[lowerBound(sorted, tag)];
  return element?.tag === tag ? element : undefined;
}

/** The private creator (the name of the vendor or software) that owns a private tag. */
export function findCreator(sorted: readonly Element[], tag: Tag): string | undefined {
  const creatorTag = creatorTagOf(tag);
  const creator = creatorTag === undefined ? undefined : findElement(sorted, creatorTag);
  return creator?.info.isText && creator.length <= MAX_CREATOR_BYTES ? creator.text : undefined;
}

/** Visits a data set, then every item within it. */
export function forEachDataset(
  dataset: Dataset,
  visit: (current: Dataset, depth: number) => void,
  depth = 0,
): void {
  checkDepth(depth, {});
  visit(dataset, depth);
  for (const element of dataset.elements) {
    if (element.info === VR.SQ) {
      for (const item of element.items) forEachDataset(item, visit, depth + 1);
    }
  }
}
