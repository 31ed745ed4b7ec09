import type { Day } from "../../platform/dates.ts";
import { type RowProblem, reject } from "../history/validator.ts";
import { type Cell, type Row, textOf } from "./cells/rows.ts";
import type { Header } from "./header.ts";
import type { Hints } from "./hints.ts";

/** A table whose header has been found, with everything needed to read its rows. */
export interface Sheet {
  readonly header: Header;
  /** True for CSV and TSV, where a row can have the wrong number of cells. */
  readonly delimited: boolean;
  /** The first rows of data, from which the table's conventions are inferred. */
  readonly sample: readonly Row[];
  /** The code, date and market that the sheet's name, or else the file's name, suggests. */
  readonly nameHints: Hints;
  dayOf(cell: Cell): Day | undefined;
}

/** Receives a sheet's rows, the sample included. */
export interface RowSink {
  addRow(row: Row): void;
  /** Called after the last row. */
  end?(): void;
}

/**
 * Returns a check that rejects rows with the wrong number of cells. Their values are in the wrong
 * columns, and may still look valid.
 */
export function createCellCountCheck({
  header: { titles },
  delimited,
}: Sheet): (row: Row) => RowProblem | undefined {
  const width = titles.findLastIndex(Boolean) + 1;
  return ({ cells }) => {
    if (!delimited || cells.length === titles.length) return undefined;
    if (cells.length >= width && !cells.slice(titles.length).some(textOf)) return undefined;
    return reject(`the row has ${cells.length} cells where the header has ${titles.length}`);
  };
}
