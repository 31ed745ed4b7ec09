// Detects conventions of some sources: omitted repeated values, signed prices and unstated units.
import { isMissing, type NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, type Row, textOf } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import { FileError } from "../file-error.ts";
import type { Sheet } from "../sheet.ts";

const SAMPLE_ROWS = 60;
const KIWOOM_CLOSE = /^(현재가|cur_prc|close_pric)$/;
/** Thousands, millions and hundreds of millions (억). */
const UNITS = [1e3, 1e6, 1e8];
/** Close × volume is only near the traded value, since the price moves during the day. */
const UNIT_TOLERANCE = 0.05;

/**
 * Returns a reader for a column that has a value only where it changes, as in Kiwoom's pages or a
 * workbook's merged cells. An empty cell gets the value above it. Returns undefined if only a few
 * cells are empty, because those are mistakes.
 */
export function forwardFillReader(
  sheet: Sheet,
  column: Column | undefined,
): ((row: Row) => Cell) | undefined {
  if (!column) return undefined;
  const isFilled = (row: Row): boolean => !isMissing(cellAt(row, column));
  if (sheet.sample.slice(0, SAMPLE_ROWS).every(isFilled)) return undefined;
  const hasPrice = (row: Row): boolean =>
    /\d/.test(textOf(cellAt(row, sheet.header.columns.close)));
  const rows = sheet.sample.slice(0, SAMPLE_ROWS).filter(hasPrice);
  if (rows.filter(isFilled).length > rows.length / 2) return undefined;
  const first = sheet.sample.find((row) => hasPrice(row) && isFilled(row));
  if (!first) return undefined;
  let above = cellAt(first, column);
  // If a user sorted the rows, the filled cells can be anywhere. That is safe to read only when
  // they all have the same value.
  const wasResorted = first !== rows[0];
  if (wasResorted && column !== sheet.header.columns.code) return undefined;
  return (row) => {
    if (!isFilled(row)) return above;
    const cell = cellAt(row, column);
    if (!hasPrice(row) && !/\d/.test(textOf(cell))) return cell;
    if (wasResorted && cell !== above) {
      throw new FileError(
        `Line ${row.line} names a second stock, and most rows name none; give each row its code.`,
      );
    }
    above = cell;
    return cell;
  };
}

/**
 * Whether prices carry the sign of their move from the day before, as Kiwoom's do. pandas drops the
 * plus.
 */
export function hasSignedPrices({ header: { columns }, sample }: Sheet): boolean {
  if (KIWOOM_CLOSE.test(columns.close?.title ?? "")) return true;
  const rows = sample.slice(0, SAMPLE_ROWS);
  const prices = [columns.open, columns.high, columns.low, columns.close];
  const hasSign = (row: Row, sign: string): boolean =>
    prices.some((column) => textOf(cellAt(row, column)).match(/^([+-])\d/)?.[1] === sign);
  const falls = rows.filter((row) => hasSign(row, "-")).length;
  return rows.some((row) => hasSign(row, "+")) || falls >= Math.max(2, rows.length / 5);
}

/**
 * The column of traded values, with its unit if that is not in the title. Kiwoom's are in millions.
 */
export function tradedValueColumn(
  { header: { columns }, sample }: Sheet,
  numbers: NumberReader,
): Column | undefined {
  const column = columns.tradedValue;
  if (column?.scale !== 1) return column;
  const read = (row: Row, from: Column | undefined): number =>
    Math.abs(numbers.read(cellAt(row, from), from?.scale) ?? 0);
  // The newest rows, at either end, are the likeliest to be unadjusted.
  const units = [...sample.slice(0, SAMPLE_ROWS / 2), ...sample.slice(-SAMPLE_ROWS / 2)].map(
    (row) => (read(row, columns.close) * read(row, columns.volume)) / read(row, column),
  );
  const count = (unit: number): number =>
    units.filter((found) => Math.abs(found / unit - 1) < UNIT_TOLERANCE).length;
  const scale = UNITS.find((unit) => count(unit) >= units.length / 4 && count(unit) > count(1));
  return scale ? { ...column, scale } : column;
}
