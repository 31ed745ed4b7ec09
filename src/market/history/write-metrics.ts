import { inArray } from "drizzle-orm";
import type pg from "pg";
import { CHUNK_BYTES, copyIn, RowWriter } from "../../platform/database/copy.ts";
import { withDrizzle } from "../../platform/database/transaction.ts";
import type { BarAdjustment } from "../indicators/calculation.ts";
import { METRICS } from "../indicators/metrics.ts";
import type { DayTotals } from "./day-totals.ts";
import {
  type CalculatedIndicators,
  CHECKPOINT_VERSION,
  type DerivedStockData,
} from "./derivation.ts";
import type { StoredBar } from "./stored-bar.ts";
import { checkpoints } from "./tables.ts";

type CalculatedStock = DerivedStockData & CalculatedIndicators;

const METRIC_COLUMNS = [
  "code",
  "date",
  "market",
  "final",
  // The factors that convert the previous day's prices and volumes to this day's units.
  "price_link",
  "volume_link",
  ...METRICS.map(({ name }) => name.toLowerCase()),
];

/**
 * Writes each stock's checkpoint (its saved indicator state), and its daily metrics starting at its
 * `from` day. `writeAggregates` has already deleted the old metrics.
 */
export async function writeMetrics(
  client: pg.ClientBase,
  stocks: readonly CalculatedStock[],
  totals: DayTotals,
): Promise<void> {
  await copyIn(client, `daily_metrics (${METRIC_COLUMNS.join(", ")})`, metricRows(stocks, totals));
  // "same" means that the stored checkpoint is still valid.
  const replaced = stocks.filter(({ checkpoint }) => checkpoint !== "same").map(({ code }) => code);
  await withDrizzle(client).delete(checkpoints).where(inArray(checkpoints.code, replaced));
  const rows = new RowWriter();
  for (const { code, checkpoint } of stocks) {
    if (typeof checkpoint !== "object") continue;
    rows
      .row(6)
      .ascii(code)
      .date(checkpoint.lastDay)
      .date(checkpoint.resumeDay)
      .boolean(checkpoint.includesAdjustedBars);
    rows.integer(CHECKPOINT_VERSION).bytes(new Uint8Array(checkpoint.state.buffer));
  }
  if (rows.size > 0) {
    await copyIn(
      client,
      "indicator_checkpoints (code, last_date, resume_date, mixed, version, state)",
      [rows.take()],
    );
  }
}

/** Rows are ordered by day, not by stock, so that a screen reads few disk pages. */
function* metricRows(stocks: readonly CalculatedStock[], totals: DayTotals): Iterable<Buffer> {
  const rows = new RowWriter();
  const cursors = stocks.map(({ bars, from }) => bars.findLastIndex(({ day }) => day < from) + 1);
  const dayAt = (stockIndex: number): number =>
    stocks[stockIndex]?.bars[cursors[stockIndex] as number]?.day ?? Number.POSITIVE_INFINITY;
  for (let day = Number.NEGATIVE_INFINITY; day < Number.POSITIVE_INFINITY; ) {
    let nextDay = Number.POSITIVE_INFINITY;
    for (const [stockIndex, stock] of stocks.entries()) {
      if (dayAt(stockIndex) === day) {
        writeRow(rows, stock, (cursors[stockIndex] as number)++);
        totals.add(day, stock.simulated, 1);
      }
      nextDay = Math.min(nextDay, dayAt(stockIndex));
    }
    if (rows.size >= CHUNK_BYTES) yield rows.take();
    day = nextDay;
  }
  yield rows.take();
}

function writeRow(rows: RowWriter, stock: CalculatedStock, index: number): void {
  const bar = stock.bars[index] as StoredBar;
  const adjustment = stock.adjustments[index] as BarAdjustment;
  // `resumed` means that a stored bar precedes the first of `bars`.
  const hasPreviousDay = !adjustment.resetsIndicators && (index > 0 || stock.resumed);
  const base = stock.bases[index] as number;
  rows
    .row(METRIC_COLUMNS.length)
    .ascii(stock.code)
    .date(bar.day)
    .ascii(bar.market)
    .boolean(bar.final);
  rows
    .double(hasPreviousDay ? adjustment.price : null)
    .double(hasPreviousDay ? adjustment.volume : null);
  // In the order of `BAR_METRICS`.
  rows.double(bar.open).double(bar.high).double(bar.low).double(bar.close).double(bar.volume);
  rows
    .double(bar.tradedValue)
    .double(bar.marketCap)
    .double(base > 0 ? ((bar.close - base) * 100) / base : null);
  for (const values of stock.indicators) rows.double(values[index] as number);
}
