import { type DayNumber, dayOf } from "../../platform/dates.ts";
import { textCell } from "../screen/csv.ts";
import { type Batch, CHUNK_BYTES, type Column, rangeOf } from "./columns.ts";

/** Without it, Excel reads the file in the system's code page and garbles Korean. */
const BYTE_ORDER_MARK = "\ufeff";
const [COMMA, NEWLINE, MINUS, ZERO] = [0x2c, 0x0a, 0x2d, 0x30];
/** Longer than any double, as JavaScript prints it, and than any whole number that a double can hold. */
const MAX_NUMBER_BYTES = 310;
const BILLION = 1e9;

/** How one column's values are spelled. A column of numbers has no `cells`. */
interface Field {
  readonly values: Float64Array;
  readonly isInteger: boolean;
  /** The bytes for each value from `lowest` on. */
  readonly cells: readonly Uint8Array[] | undefined;
  readonly lowest: number;
}

/**
 * Each chunk but the last ends just after the quote that opens a row. So a file that a failure has cut
 * short has an unclosed quote, and CSV readers refuse it.
 */
export async function* encodeCsv(batches: AsyncIterable<Batch>): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const dates = new DateCells();
  let buffer = Buffer.alloc(0);
  let length = 0;
  for await (const { rowCount, columns } of batches) {
    const fields = columns.map((column) => fieldOf(column, dates));
    const header = buffer.length === 0 ? `${BYTE_ORDER_MARK}${columns.map(({ name }) => name)}\n` : "";
    const capacity = CHUNK_BYTES + Buffer.byteLength(header) + maxRowBytes(fields);
    if (buffer.length < capacity) buffer = Buffer.concat([buffer], capacity);
    length += buffer.write(header, length);
    for (let row = 0; row < rowCount; row++) {
      const start = length;
      length = writeRow(buffer, start, fields, row);
      if (length < CHUNK_BYTES) continue;
      yield new Uint8Array(buffer.subarray(0, start + 1));
      length = buffer.copy(buffer, 0, start + 1, length);
    }
  }
  yield new Uint8Array(buffer.subarray(0, length));
}

function fieldOf({ type, values, labels = [] }: Column, dates: DateCells): Field {
  const field = { values, isInteger: type === "integer", cells: undefined, lowest: 0 };
  const spelled = (texts: readonly string[]): Field => ({ ...field, cells: texts.map(bytesOf) });
  switch (type) {
    case "code":
      return spelled(labels.map((code) => `"${code}"`));
    case "name":
      // The importer strips one apostrophe, so a name that begins with one gets another.
      return spelled(labels.map((name) => textCell(name.startsWith("'") ? `'${name}` : name)));
    case "enum":
      return spelled(labels);
    case "boolean":
      return spelled(["false", "true"]);
    case "date":
      return { ...field, ...dates.covering(values) };
    default:
      return field;
  }
}

const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(text);

/** Every stock has much the same days, so each is spelled once. */
class DateCells {
  readonly #known = new Map<DayNumber, Uint8Array>();

  covering(days: Float64Array): Pick<Field, "cells" | "lowest"> {
    const [lowest, highest] = rangeOf(days);
    const cells: Uint8Array[] = [];
    for (let day = lowest; day <= highest; day++) {
      const cell = this.#known.get(day) ?? bytesOf(dayOf(day));
      this.#known.set(day, cell);
      cells.push(cell);
    }
    return { cells, lowest };
  }
}

function maxRowBytes(fields: readonly Field[]): number {
  const widthOf = ({ cells }: Field): number =>
    cells?.reduce((widest, cell) => Math.max(widest, cell.length), 0) ?? MAX_NUMBER_BYTES;
  return fields.reduce((sum, field) => sum + widthOf(field) + 1, 0);
}

// These write bytes at `start` and return where they end. Joining strings takes several times as long.

function writeRow(buffer: Uint8Array, start: number, fields: readonly Field[], row: number): number {
  let end = start;
  for (const { values, isInteger, cells, lowest } of fields) {
    const value = values[row] as number;
    if (!Number.isNaN(value)) {
      if (cells) end = writeBytes(buffer, end, cells[value - lowest] as Uint8Array);
      else if (Number.isSafeInteger(value)) end = writeInteger(buffer, end, value);
      else end = writeAscii(buffer, end, String(isInteger ? BigInt(value) : value));
    }
    buffer[end++] = COMMA;
  }
  buffer[end - 1] = NEWLINE;
  return end;
}

function writeBytes(buffer: Uint8Array, start: number, bytes: Uint8Array): number {
  for (let index = 0; index < bytes.length; index++) buffer[start + index] = bytes[index] as number;
  return start + bytes.length;
}

function writeAscii(buffer: Uint8Array, start: number, text: string): number {
  for (let index = 0; index < text.length; index++) buffer[start + index] = text.charCodeAt(index);
  return start + text.length;
}

function writeInteger(buffer: Uint8Array, start: number, value: number): number {
  let end = start;
  if (value < 0) buffer[end++] = MINUS;
  const size = Math.abs(value);
  if (size < BILLION) return writeDigits(buffer, end, size | 0, 1);
  // Two parts, because 32-bit division is much faster than that of doubles.
  const billions = Math.floor(size / BILLION);
  end = writeDigits(buffer, end, billions | 0, 1);
  return writeDigits(buffer, end, (size - billions * BILLION) | 0, 9);
}

function writeDigits(buffer: Uint8Array, start: number, value: number, minDigits: number): number {
  let digits = 1;
  for (let limit = 10; limit <= value; limit *= 10) digits++;
  const end = start + Math.max(digits, minDigits);
  for (let at = end - 1, rest = value; at >= start; at--) {
    const next = (rest / 10) | 0;
    buffer[at] = ZERO + rest - next * 10;
    rest = next;
  }
  return end;
}
