// Decodes the text and binary values of elements.

import { tagAt, uint16, uint32 } from "./bytes.ts";
import type { VrInfo } from "./vr.ts";

/** The three ways to write one name (PS3.5 6.2.1), each as `Family^Given^Middle^Prefix^Suffix`. */
export interface PersonName {
  Alphabetic?: string;
  Ideographic?: string;
  Phonetic?: string;
}

const SPACE = 0x20;

/**
 * Drops padding: spaces and NULs at the end, and spaces at the start where the VR gives them no
 * meaning.
 */
export function trim(text: string, vr: VrInfo): string {
  let start = 0;
  let end = text.length;
  // The bit mask turns a NUL into a space, and no other character.
  while (end > 0 && (text.charCodeAt(end - 1) | SPACE) === SPACE) end--;
  if (!vr.keepsLeadingSpaces) while (start < end && text.charCodeAt(start) === SPACE) start++;
  return text.slice(start, end);
}

export function splitText(text: string, vr: VrInfo): string[] {
  if (text === "") return [];
  if (vr.isSingleValued || !text.includes("\\")) return [text];
  return text.split("\\").map((value) => trim(value, vr));
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;

/**
 * Parses a DS or IS value. Returns the text unchanged if it is not a number, or if it is an integer
 * that a double cannot represent exactly.
 */
export function parseDecimal(text: string): number | string {
  if (!DECIMAL.test(text)) return text;
  const value = Number(text);
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  const isExact = /[.eE]/.test(text) || (Number.isFinite(value) && BigInt(text) === BigInt(value));
  return isExact && Number.isFinite(value) ? value : text;
}

export function parseName(text: string): PersonName {
  if (!text.includes("=")) return { Alphabetic: text };
  const [alphabetic, ideographic, ...rest] = text.split("=");
  const phonetic = rest.join("=");
  const name: PersonName = {};
  if (alphabetic) name.Alphabetic = alphabetic;
  if (ideographic) name.Ideographic = ideographic;
  if (phonetic) name.Phonetic = phonetic;
  return name;
}

/**
 * `YYYYMMDD`, or ACR-NEMA's `YYYY.MM.DD`, as `YYYY-MM-DD`. Undefined for a day that does not exist.
 */
export function parseDate(text: string): string | undefined {
  const match = /^(\d{4})(\.?)(\d\d)\2(\d\d)$/.exec(text);
  if (!match) return undefined;
  const date = `${match[1]}-${match[3]}-${match[4]}`;
  return new Date(date).toJSON()?.startsWith(date) ? date : undefined;
}

/** One value of a binary VR. */
export function binaryAt(
  bytes: Buffer,
  at: number,
  vr: VrInfo,
  littleEndian: boolean,
): number | bigint {
  switch (vr.name) {
    case "US":
    case "OW":
      return uint16(bytes, at, littleEndian);
    case "SS":
      return (uint16(bytes, at, littleEndian) << 16) >> 16;
    case "UL":
    case "OL":
      return uint32(bytes, at, littleEndian);
    case "SL":
      return uint32(bytes, at, littleEndian) | 0;
    case "AT":
      return tagAt(bytes, at, littleEndian);
    case "FL":
    case "OF":
      return littleEndian ? bytes.readFloatLE(at) : bytes.readFloatBE(at);
    case "FD":
    case "OD":
      return littleEndian ? bytes.readDoubleLE(at) : bytes.readDoubleBE(at);
    case "SV":
      return littleEndian ? bytes.readBigInt64LE(at) : bytes.readBigInt64BE(at);
    case "UV":
    case "OV":
      return littleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at);
    default:
      return bytes[at] as number;
  }
}
