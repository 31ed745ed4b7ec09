import { reject } from "../../history/validator.ts";
import { type Row, textOf } from "../cells/rows.ts";
import type { Report } from "../report.ts";

/**
 * Converts a wide table, which has a column for each day or stock, into one with a row for each
 * stock and day.
 */
export interface Reshaper {
  /** How many of the wide table's rows come before its data. */
  readonly rowsBeforeData: number;
  /** The rows that replace them: the text above the header, and then the header. */
  readonly newHeaderRows: Row[];
  rowsOf(row: Row): Iterable<Row>;
  /** Returns the rows that are still buffered at the end. */
  finish?(): Iterable<Row>;
}

/**
 * Rejects a row with the wrong number of cells, since its values would go to other stocks or days.
 */
export function fitsHeader({ line, cells }: Row, width: number, report: Report): boolean {
  const isNote = cells.filter(textOf).length <= 1;
  if (isNote || (cells.length >= width && !cells.slice(width).some(textOf))) return true;
  report.dropRow(line, reject(`the row has ${cells.length} cells where the header has ${width}`));
  return false;
}
