import { BATCH_ROWS, type Row, type Table } from "../cells/rows.ts";
import { HEADER_SEARCH_ROWS } from "../columns.ts";
import type { Report } from "../report.ts";
import { daysInColumns } from "./days-in-columns.ts";
import type { Reshaper } from "./reshaper.ts";
import { type SymbolChoice, stocksInColumns } from "./stocks-in-columns.ts";

/** More than a day of the whole market, so that the sample shows some stocks twice. */
const SAMPLE_ROWS = 4000;

/**
 * Converts any layout to the long form: one row for each stock and day. The first batch is large,
 * for use as a sample.
 */
export function toLongForm(
  { batches, delimited }: Table,
  report: Report,
  chooseSymbols?: SymbolChoice,
): AsyncGenerator<Row[]> {
  return withFirstBatchOf(SAMPLE_ROWS, reshaped(batches, delimited, report, chooseSymbols));
}

async function* reshaped(
  batches: Table["batches"],
  delimited: boolean,
  report: Report,
  chooseSymbols: SymbolChoice | undefined,
): AsyncGenerator<Row[]> {
  let reshaper: Reshaper | undefined;
  let isFirst = true;
  for await (let rows of withFirstBatchOf(HEADER_SEARCH_ROWS + 2, batches)) {
    if (isFirst) {
      isFirst = false;
      reshaper =
        daysInColumns(rows, delimited, report) ??
        stocksInColumns(rows, delimited, report, chooseSymbols);
      if (reshaper) yield reshaper.newHeaderRows;
      rows = rows.slice(reshaper?.rowsBeforeData);
    }
    if (reshaper) {
      yield* batched(reshapeRows(reshaper, rows));
    } else {
      yield rows;
    }
  }
  yield* batched(reshaper?.finish?.() ?? []);
}

function* reshapeRows(reshaper: Reshaper, rows: readonly Row[]): Generator<Row> {
  for (const row of rows) yield* reshaper.rowsOf(row);
}

function* batched(rows: Iterable<Row>): Generator<Row[]> {
  let batch: Row[] = [];
  for (const row of rows) {
    batch.push(row);
    if (batch.length < BATCH_ROWS) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

async function* withFirstBatchOf(count: number, batches: Table["batches"]): AsyncGenerator<Row[]> {
  let first: Row[] | undefined = [];
  for await (const rows of batches) {
    if (!first) {
      yield rows;
    } else {
      first = first.concat(rows);
      if (first.length < count) continue;
      yield first;
      first = undefined;
    }
  }
  if (first) yield first;
}
