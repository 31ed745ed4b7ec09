// Writes CSV rows as bytes. Each function writes at `start` and returns the end offset. They copy
// four bytes at a time and allocate no strings, which is several times as fast as joining text. A
// write may overwrite up to three bytes after its end.

const COMMA = 0x2c;
const NEWLINE = 0x0a;
const MINUS = 0x2d;
/**
 * Longer than any double as JavaScript prints it, and than any whole number that a double can hold.
 */
const MAX_NUMBER_BYTES = 310;
const OVERRUN_BYTES = 3;

/** Text as UTF-8, ready to be copied. */
export interface Cell {
  readonly words: Uint32Array;
  readonly size: number;
}

/** One column's values, and how to format them. */
export interface Field {
  readonly values: Float64Array;
  /** The cell for each value from `lowest` on. Undefined for a column of numbers. */
  readonly cells: readonly Cell[] | undefined;
  readonly lowest: number;
  /** Whether a huge number is written with all its digits, rather than with an exponent. */
  readonly isInteger: boolean;
}

export function cellOf(text: string): Cell {
  const size = Buffer.byteLength(text);
  const padded = Buffer.from(text + "\0".repeat(OVERRUN_BYTES));
  const words = new Uint32Array(Math.ceil(size / 4)).map((_, index) =>
    padded.readUInt32LE(4 * index),
  );
  return { words, size };
}

/** "0000" to "9999", each as one word. */
const FOUR_DIGITS = new Uint32Array(10_000).map((_, value) =>
  Buffer.from(String(value).padStart(4, "0")).readUInt32LE(),
);

export function maxRowBytes(fields: readonly Field[]): number {
  const widthOf = ({ cells }: Field): number =>
    cells?.reduce((widest, { size }) => Math.max(widest, size), 0) ?? MAX_NUMBER_BYTES;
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

function writeCell(view: DataView, start: number, { words, size }: Cell): number {
  for (let index = 0; index < words.length; index++) {
    view.setUint32(start + 4 * index, words[index] as number, true);
  }
  return start + size;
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
  const size = Math.abs(value);
  if (size < 1e8) return writeSmall(view, end, size | 0);
  const high = Math.floor(size / 1e8);
  const low = (size - high * 1e8) | 0;
  end = writeSmall(view, end, high | 0);
  view.setUint32(end, FOUR_DIGITS[(low / 1e4) | 0] as number, true);
  view.setUint32(end + 4, FOUR_DIGITS[low % 1e4] as number, true);
  return end + 8;
}

/** Up to eight digits. */
function writeSmall(view: DataView, start: number, value: number): number {
  const leading = value < 1e4 ? value : (value / 1e4) | 0;
  const digits = 1 + Number(leading > 9) + Number(leading > 99) + Number(leading > 999);
  // The shift drops the zeros in front.
  view.setUint32(start, (FOUR_DIGITS[leading] as number) >>> (32 - 8 * digits), true);
  if (value < 1e4) return start + digits;
  view.setUint32(start + digits, FOUR_DIGITS[value % 1e4] as number, true);
  return start + digits + 4;
}
