// Validates new values and encodes them as the bytes of an element.

import { asBuffer, padToEvenLength } from "./bytes.ts";
import type { PersonName } from "./decode-values.ts";
import { DicomError } from "./errors.ts";
import { isLookupDescriptor, parseTag, type Tag } from "./tag.ts";
import type { Vr, VrInfo } from "./vr.ts";

const MAX_DOUBLE_DIGITS = 17;

export type Scalar = string | number | bigint | PersonName | null;

const MAX_DECIMAL_CHARACTERS = 16;
const NAME_GROUPS = ["Alphabetic", "Ideographic", "Phonetic"] as const;

const invalidValueError = (tag: Tag, vr: VrInfo, requirement: string): DicomError =>
  new DicomError("INVALID_VALUE", `a value of VR ${vr.name} ${requirement}`, { tag });

export const textPadding = (vr: VrInfo): number => (vr.name === "UI" ? 0 : 0x20);

/** The bytes of new values: little endian, text as UTF-8. */
export function encodeValues(tag: Tag, vr: VrInfo, values: readonly unknown[]): Buffer {
  if (vr.isText) return encodeText(tag, vr, values);
  const write = WRITERS[vr.name];
  if (!write && values.length > 0) throw invalidValueError(tag, vr, "must be bytes");
  const bytes = Buffer.alloc(values.length * vr.width);
  for (const [index, value] of values.entries()) {
    const isLookupEntryCount = index === 0 && vr.name === "SS" && isLookupDescriptor(tag);
    // A negative count is accepted too, since some other programs write it so in JSON.
    const writeValue = isLookupEntryCount && Number(value) >= 0 ? WRITERS.US : write;
    const written = writeValue?.(bytes, index * vr.width, value);
    if (!written) {
      throw invalidValueError(tag, vr, "must be a number within its range");
    }
  }
  return bytes;
}

/** Copies, so that the element cannot change afterwards. */
export function copyBytes(tag: Tag, vr: VrInfo, view: ArrayBufferView): Buffer {
  if (vr.kind !== "bytes") throw invalidValueError(tag, vr, "cannot be given as bytes");
  if (vr.width > 2 && view.byteLength % vr.width !== 0) {
    throw invalidValueError(tag, vr, `must be a multiple of ${vr.width} bytes long`);
  }
  return padToEvenLength(Buffer.from(asBuffer(view)), 0);
}

function encodeText(tag: Tag, vr: VrInfo, values: readonly unknown[]): Buffer {
  if (vr.isSingleValued && values.length > 1) throw invalidValueError(tag, vr, "cannot be a list");
  const texts = values.map((value) => toText(tag, vr, value));
  if (!vr.isSingleValued && texts.some((text) => text.includes("\\"))) {
    throw invalidValueError(tag, vr, "cannot hold a backslash; give several values as a list");
  }
  const text = texts.join("\\");
  if (!vr.usesCharacterSet && /\P{ASCII}/u.test(text)) {
    throw invalidValueError(tag, vr, "must be ASCII");
  }
  if (text.includes("\x1b") || /\p{Cs}/u.test(text)) {
    throw invalidValueError(tag, vr, "cannot hold an escape character or half a surrogate pair");
  }
  return padToEvenLength(Buffer.from(text), textPadding(vr));
}

function toText(tag: Tag, vr: VrInfo, value: unknown): string {
  if (value === null) return "";
  if (typeof value === "string") return value;
  if (vr.kind === "name") return nameToText(tag, vr, value);
  if (vr.kind !== "decimal") throw invalidValueError(tag, vr, "must be a string");
  if (typeof value !== "number" || !Number.isFinite(value)) {
    throw invalidValueError(tag, vr, "must be a finite number");
  }
  if (vr.name === "DS") return formatDecimal(value);
  if (value !== (value | 0)) throw invalidValueError(tag, vr, "must be a 32-bit integer");
  return String(value);
}

function nameToText(tag: Tag, vr: VrInfo, name: unknown): string {
  const isGroup = ([key, text]: [string, unknown]): boolean =>
    NAME_GROUPS.some((group) => group === key) &&
    (text == null || (typeof text === "string" && !text.includes("=")));
  if (typeof name !== "object" || !Object.entries(name as object).every(isGroup)) {
    throw invalidValueError(
      tag,
      vr,
      `must be a string, or an object of ${NAME_GROUPS.join(", ")} strings without "="`,
    );
  }
  const groups = NAME_GROUPS.map((group) => (name as PersonName)[group] ?? "");
  return groups.slice(0, groups.findLastIndex(Boolean) + 1).join("=");
}

/** The nearest number that fits the 16 characters of a DS (PS3.5 6.2). */
function formatDecimal(value: number): string {
  for (let digits = MAX_DOUBLE_DIGITS; ; digits--) {
    const rounded = Number(value.toPrecision(digits));
    const plain = String(rounded);
    const forms = [
      plain,
      plain.replace(/^(-?)0\./, "$1."),
      rounded.toExponential().replace("e+", "e"),
    ];
    const fitting = forms.find((form) => form.length <= MAX_DECIMAL_CHARACTERS);
    if (fitting && Number.isFinite(rounded)) return fitting;
  }
}

/** Returns false for a value that the VR cannot hold. */
type Writer = (bytes: Buffer, at: number, value: unknown) => boolean;

const integerWriter =
  (width: number, { signed }: { signed: boolean }): Writer =>
  (bytes, at, value) => {
    const isInteger =
      typeof value === "bigint" ||
      Number.isSafeInteger(value) ||
      (typeof value === "string" && /^[+-]?\d{1,20}$/.test(value));
    if (!isInteger) return false;
    const integer = BigInt(value as bigint | number | string);
    const bits = BigInt.asUintN(width * 8, integer);
    if ((signed ? BigInt.asIntN(width * 8, integer) : bits) !== integer) return false;
    if (width === 8) {
      bytes.writeBigUInt64LE(bits, at);
    } else {
      bytes.writeUIntLE(Number(bits), at, width);
    }
    return true;
  };

// JSON has no way to write these as numbers.
const NOT_FINITE: readonly unknown[] = ["NaN", "Infinity", "-Infinity"];

const floatWriter =
  (width: number): Writer =>
  (bytes, at, given) => {
    const value = NOT_FINITE.includes(given) ? Number(given) : given;
    if (typeof value !== "number") return false;
    if (width === 8) {
      bytes.writeDoubleLE(value, at);
    } else {
      bytes.writeFloatLE(value, at);
    }
    return width === 8 || Number.isFinite(Math.fround(value)) === Number.isFinite(value);
  };

const tagWriter: Writer = (bytes, at, given) => {
  const tag = typeof given === "string" ? parseTag(given) : given;
  if (typeof tag !== "number" || tag !== tag >>> 0) return false;
  bytes.writeUInt16LE(tag >>> 16, at);
  bytes.writeUInt16LE(tag & 0xffff, at + 2);
  return true;
};

const WRITERS: Partial<Record<Vr, Writer>> = {
  AT: tagWriter,
  FD: floatWriter(8),
  FL: floatWriter(4),
  OD: floatWriter(8),
  OF: floatWriter(4),
  OL: integerWriter(4, { signed: false }),
  OV: integerWriter(8, { signed: false }),
  OW: integerWriter(2, { signed: false }),
  SL: integerWriter(4, { signed: true }),
  SS: integerWriter(2, { signed: true }),
  SV: integerWriter(8, { signed: true }),
  UL: integerWriter(4, { signed: false }),
  US: integerWriter(2, { signed: false }),
  UV: integerWriter(8, { signed: false }),
};
