// Writes CSV rows as bytes. Each function writes at `start` and returns the end offset. They copy
// four bytes at a time and allocate no strings, which is several times as fast as joining text. A
// write may overwrite up to three bytes after its end.

const COMMA = 0x2c;
const NEWLINE = 0x0a;
const MINUS = 0x2d;
const LITTLE_ENDIAN = true;
/**
 * Longer than any double as JavaScript prints it, and than any whole number that a double can hold.
 */
const MAX_NUMBER_BYTES = 310;
const OVERRUN_BYTES = 3;

/** Text as UTF-8, ready to be copied. */
export interface Cell {
  /** The bytes, in 32-bit words. */
  readonly words: Uint32Array;
  readonly byteLength: number;
}

/** One column's values, and how to format them. */
export interface Field {
  readonly values: Float64Array;
  /** The cell for a value is at index `value - lowest`. Undefined for a column of numbers. */
  readonly cells: readonly Cell[] | undefined;
  readonly lowest: number;
  /** Whether a huge number is written with all its digits, rather than with an exponent. */
  readonly isInteger: boolean;
}

export function cellOf(text: string): Cell {
  const byteLength = Buffer.byteLength(text);
  const padded = Buffer.from(text + "\0".repeat(OVERRUN_BYTES));
  const words = new Uint32Array(Math.ceil(byteLength / 4)).map((_, index) =>
    padded.readUInt32LE(4 * index),
  );
  return { words, byteLength };
}

/** "0000" to "9999", each as one 32-bit word. */
const FOUR_DIGITS = new Uint32Array(10_000).map((_, value) =>
  Buffer.from(String(value).padStart(4, "0")).readUInt32LE(),
);

export function maxRowBytes(fields: readonly Field[]): number {
  const widthOf = ({ cells }: Field): number =>
    cells?.reduce((widest, { byteLength }) => Math.max(widest, byteLength), 0) ?? MAX_NUMBER_BYTES;
  return fields.reduce((sum, field) => sum + widthOf(field) + 1, OVERRUN_BYTES);
}

export function writeRow(
  view: DataView,
  start: number,
  fields: readonly Field[],
  row: number,
): number {
  let end = start;
  for (let column = 0; column < fields.length; column++) {
    const { values, cells, lowest, isInteger } = fields[column] as Field;
    const value = values[row] as number;
    if (!Number.isNaN(value)) {
      if (cells) {
        end = writeCell(view, end, cells[(value - lowest) | 0] as Cell);
      } else if (Number.isSafeInteger(value)) {
        end = writeInteger(view, end, value);
      } else {
        end = writeAscii(view, end, String(isInteger ? BigInt(value) : value));
      }
    }
    view.setUint8(end++, COMMA);
  }
  view.setUint8(end - 1, NEWLINE);
  return end;
}

function writeCell(view: DataView, start: number, { words, byteLength }: Cell): number {
  for (let index = 0; index < words.length; index++) {
    view.setUint32(start + 4 * index, words[index] as number, LITTLE_ENDIAN);
  }
  return start + byteLength;
}

function writeAscii(view: DataView, start: number, text: string): number {
  for (let index = 0; index < text.length; index++) {
    view.setUint8(start + index, text.charCodeAt(index));
  }
  return start + text.length;
}

function writeInteger(view: DataView, start: number, value: number): number {
  let end = start;
  if (value < 0) view.setUint8(end++, MINUS);
  const magnitude = Math.abs(value);
  if (magnitude < 1e8) return writeUpToEightDigits(view, end, magnitude | 0);
  const high = Math.floor(magnitude / 1e8);
  const low = (magnitude - high * 1e8) | 0;
  end = writeUpToEightDigits(view, end, high | 0);
  view.setUint32(end, FOUR_DIGITS[(low / 1e4) | 0] as number, LITTLE_ENDIAN);
  view.setUint32(end + 4, FOUR_DIGITS[low % 1e4] as number, LITTLE_ENDIAN);
  return end + 8;
}

function writeUpToEightDigits(view: DataView, start: number, value: number): number {
  const leading = value < 1e4 ? value : (value / 1e4) | 0;
  const digits = 1 + Number(leading > 9) + Number(leading > 99) + Number(leading > 999);
  // The shift drops the zeros in front.
  view.setUint32(start, (FOUR_DIGITS[leading] as number) >>> (32 - 8 * digits), LITTLE_ENDIAN);
  if (value < 1e4) return start + digits;
  view.setUint32(start + digits, FOUR_DIGITS[value % 1e4] as number, LITTLE_ENDIAN);
  return start + digits + 4;
}
