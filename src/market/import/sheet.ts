import type { Day } from "../../platform/dates.ts";
import { type Refusal, reject } from "../history/validator.ts";
import { type Cell, type Row, textOf } from "./cells/rows.ts";
import type { Header } from "./header.ts";
import type { Hints } from "./hints.ts";

/** A table whose header is known, with all that it takes to read its rows. */
export interface Sheet {
  readonly header: Header;
  readonly delimited: boolean;
  /** The first rows of data, from which the table's habits are learnt. */
  readonly sample: readonly Row[];
  /** From the name of the sheet, or else of the file. */
  readonly named: Hints;
  dayOf(cell: Cell): Day | undefined;
}

/** Takes a sheet's rows, the sample included. */
export interface RowSink {
  take(row: Row): void;
  /** Called after the last row. */
  end?(): void;
}

/** A separator too many or too few moves values into the wrong columns, where they may well look right. */
export function misfitCheck({
  header: { titles },
  delimited,
}: Sheet): (row: Row) => Refusal | undefined {
  const width = titles.findLastIndex(Boolean) + 1;
  return ({ cells }) => {
    if (!delimited || cells.length === titles.length) return undefined;
    if (cells.length >= width && !cells.slice(titles.length).some(textOf)) return undefined;
    return reject(`the row has ${cells.length} cells where the header has ${titles.length}`);
  };
}
