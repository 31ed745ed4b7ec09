// The binary format of a column of one day. PostgreSQL encodes it, and this file decodes it. A
// column has a value for each stock of the day, in the order of the codes. Its name is that of its
// column in `daily_metrics`.

import { endianness } from "node:os";
import pg from "pg";
import type { MarketName } from "../types.ts";

/** A day's columns by name. All of them come from the same version of the day. */
export type EncodedColumns = ReadonlyMap<string, Buffer>;

/** Cached columns hold positions in this list, so its order must never change. */
const MARKETS: readonly MarketName[] = ["KOSPI", "KOSDAQ", "KONEX"];
const IS_LITTLE_ENDIAN = endianness() === "LE";

/** SQL for the columns that are not numbers. Stored columns rely on these encodings. */
const ENCODERS: Readonly<Record<string, string>> = {
  code: "string_agg(code, ',')::bytea",
  // One digit for each stock: the market's position in `MARKETS`, or 0 if it is unknown.
  market: `string_agg(coalesce(array_position('{${MARKETS}}'::text[], market), 0)::text, '')::bytea`,
  final: "string_agg(boolsend(final), '')",
};

/** An SQL aggregate over a day's sorted rows. Numbers are big-endian doubles, with NaN for null. */
export function encodeColumnSql(name: string): string {
  return (
    ENCODERS[name] ?? `string_agg(float8send(coalesce(${pg.escapeIdentifier(name)}, 'NaN')), '')`
  );
}

/** Puts a column's numbers into this machine's byte order, in place. Call it once, after reading. */
export function toNativeOrder(name: string, bytes: Buffer): Buffer {
  return IS_LITTLE_ENDIAN && !(name in ENCODERS) ? bytes.swap64() : bytes;
}

/** The result shares its memory with `bytes`. */
export function decodeNumbers({ buffer, byteOffset, length }: Buffer): Float64Array {
  return new Float64Array(buffer, byteOffset, length / Float64Array.BYTES_PER_ELEMENT);
}

const DIGIT_ZERO = "0".charCodeAt(0);
const LETTER_A = "A".charCodeAt(0);
const COMMA = ",".charCodeAt(0);
const KEY_BASE = 36;
const CODE_LENGTH = 6;

/** A code read as a number in base 36. With keys, a screen need not make thousands of strings. */
export function keyOfCode(code: string): number {
  return Number.parseInt(code, KEY_BASE);
}

export function codeOfKey(key: number): string {
  return key.toString(KEY_BASE).toUpperCase().padStart(CODE_LENGTH, "0");
}

/** Calls `itemOf` with the key of each code in a `code` column. */
export function mapCodeKeys<Item>(bytes: Buffer, itemOf: (key: number) => Item): Item[] {
  if (bytes.length === 0) return [];
  // An array that grows would be copied many times. No code is shorter than `CODE_LENGTH`.
  const items = new Array<Item>(Math.ceil(bytes.length / (CODE_LENGTH + 1)));
  let count = 0;
  let key = 0;
  for (let index = 0; index <= bytes.length; index++) {
    const byte = index < bytes.length ? (bytes[index] as number) : COMMA;
    if (byte === COMMA) {
      items[count++] = itemOf(key);
      key = 0;
    } else {
      key = key * KEY_BASE + (byte < LETTER_A ? byte - DIGIT_ZERO : byte - LETTER_A + 10);
    }
  }
  items.length = count;
  return items;
}

export function decodeMarket(bytes: Buffer, row: number): MarketName | undefined {
  const position = (bytes[row] as number) - DIGIT_ZERO;
  return position > 0 ? MARKETS[position - 1] : undefined;
}

/** Whether the row's bar is final. A provisional bar may still change. */
export function decodeFinal(bytes: Buffer, row: number): boolean {
  return bytes[row] === 1;
}
