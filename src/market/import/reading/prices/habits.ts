import { isMissing, type NumberReader } from "../cells/numbers.ts";
import type { Column } from "../columns.ts";
import { cellAt, type Row, textOf } from "../formats/table.ts";
import type { Sheet } from "../sheet.ts";

const SAMPLE_ROWS = 200;
const KIWOOM_CLOSE = /^(현재가|cur_prc|close_pric)$/;
const UNITS = [1e3, 1e6, 1e8];

/**
 * Whether a column has its value only where it changes, as in the first row of each of Kiwoom's pages or in a
 * workbook's merged cells. A few empty cells are mistakes instead, and filling them would be a guess.
 */
export function isFilledDown({ sample }: Sheet, column: Column | undefined): boolean {
  const [first] = sample;
  if (!column || !first || isMissing(cellAt(first, column))) return false;
  const rows = sample.slice(0, SAMPLE_ROWS).filter(({ cells }) => cells.filter(textOf).length > 2);
  return rows.filter((row) => isMissing(cellAt(row, column))).length >= rows.length / 2;
}

/** Whether prices carry the sign of their move from the day before, as Kiwoom's do. pandas drops the plus. */
export function hasSignedPrices({ header: { columns }, sample }: Sheet): boolean {
  if (KIWOOM_CLOSE.test(columns.close?.title ?? "")) return true;
  const rows = sample.slice(0, SAMPLE_ROWS);
  const prices = [columns.open, columns.high, columns.low, columns.close];
  const hasSign = (row: Row, sign: string): boolean =>
    prices.some((column) => textOf(cellAt(row, column)).match(/^([+-])\d/)?.[1] === sign);
  const falls = rows.filter((row) => hasSign(row, "-")).length;
  return rows.some((row) => hasSign(row, "+")) || falls >= Math.max(2, rows.length / 5);
}

/** The column of traded values, with its unit if that is not in the title. Kiwoom's are in millions. */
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
  const count = (unit: number): number => units.filter((found) => Math.abs(found / unit - 1) < 0.05).length;
  const scale = UNITS.find((unit) => count(unit) >= units.length / 4 && count(unit) > count(1));
  return scale ? { ...column, scale } : column;
}
