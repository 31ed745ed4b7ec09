import type pg from "pg";
import { CHUNK_BYTES, copyIn, RowWriter } from "../../platform/database/copy.ts";
import { type DayNumber, dayOf } from "../../platform/dates.ts";
import { NO_ADJUSTMENT } from "../indicators/calculation.ts";
import type { DayTotals } from "./day-totals.ts";
import type { DerivedStockData } from "./derivation.ts";
import { aggregate, PERIOD_STARTS, type Period } from "./periods.ts";
import type { StoredBar } from "./stored-bar.ts";

const PERIODS: readonly Period[] = ["MONTH", "WEEK"];

/**
 * Replaces each stock's events (such as splits), adjustment factors, and weekly and monthly bars,
 * starting at its `from` day. Its metrics for those days are deleted, to be written later.
 */
export async function writeAggregates(
  client: pg.ClientBase,
  stocks: readonly DerivedStockData[],
  totals: DayTotals,
): Promise<void> {
  await deleteOutdated(client, stocks, totals);
  await copyIn(
    client,
    `period_bars (code, period, date, first_date, open, high, low, close, volume, traded_value,
       linked_open, linked_high, linked_low, linked_volume, basis, source, final, volume_rounded)`,
    periodRows(stocks),
  );
  const [adjustments, events] = [new RowWriter(), new RowWriter()];
  for (const stock of stocks) {
    const { code, from } = stock;
    for (const [index, adjustment] of stock.adjustments.entries()) {
      const { day } = stock.bars[index] as StoredBar;
      if (adjustment !== NO_ADJUSTMENT && day >= from) {
        adjustments
          .row(5)
          .ascii(code)
          .date(day)
          .double(adjustment.price)
          .double(adjustment.volume)
          .boolean(adjustment.resetsIndicators);
      }
    }
    for (const { day, status, factor } of stock.events) {
      if (day >= from) events.row(4).ascii(code).date(day).ascii(status).double(factor);
    }
  }
  if (adjustments.size > 0) {
    // `bar_links` has the bars' adjustment factors. `restart` means that indicators start again.
    await copyIn(client, "bar_links (code, date, price, volume, restart)", [adjustments.take()]);
  }
  if (events.size > 0) {
    await copyIn(client, "adjustment_events (code, date, status, factor)", [events.take()]);
  }
}

async function deleteOutdated(
  client: pg.ClientBase,
  stocks: readonly DerivedStockData[],
  totals: DayTotals,
): Promise<void> {
  const startDays = (startOf: (day: DayNumber) => DayNumber): string[] =>
    stocks.map(({ from }) => dayOf(startOf(from)));
  const { rows } = await client.query<{ day: DayNumber; simulated: boolean; deleted: number }>(
    `with stock (code, simulated, from_date, week, month) as (
       select * from unnest($1::text[], $2::bool[], $3::date[], $4::date[], $5::date[])
     ), adjustments as (
       delete from bar_links old using stock where old.code = stock.code and old.date >= from_date
     ), events as (
       delete from adjustment_events old using stock
         where old.code = stock.code and old.date >= from_date
     ), periods as (
       delete from period_bars where ctid = any(array(
         select old.ctid from stock
         cross join lateral (values ('WEEK', week), ('MONTH', month)) as wanted (period, start)
         cross join lateral (
           select ctid from period_bars
           where code = stock.code and period = wanted.period and date >= start offset 0
         ) as old))
     ), metrics as (
       -- The table is keyed by day first. A stock's stored months say on which days to look for it.
       delete from daily_metrics where ctid = any(array(
         select old.ctid from stock
         cross join lateral (
           select first_date, date from period_bars
           where code = stock.code and period = 'MONTH' and date >= from_date offset 0
         ) as stored
         cross join lateral generate_series(0, stored.date - greatest(first_date, from_date))
           as back
         cross join lateral (select ctid from daily_metrics
           where date = stored.date - back and code = stock.code offset 0) as old))
       returning code, date
     )
     select date - date '1970-01-01' as day, simulated, count(*)::int as deleted
     from metrics join stock using (code) group by 1, 2`,
    [
      stocks.map(({ code }) => code),
      stocks.map(({ simulated }) => simulated),
      startDays((day) => day),
      startDays(PERIOD_STARTS.WEEK),
      startDays(PERIOD_STARTS.MONTH),
    ],
  );
  for (const { day, simulated, deleted } of rows) totals.add(day, simulated, -deleted);
}

/** The `linked_` columns get the values that are adjusted for splits inside the period. */
function* periodRows(stocks: readonly DerivedStockData[]): Iterable<Buffer> {
  const rows = new RowWriter();
  for (const { code, bars, adjustments, from } of stocks) {
    for (const period of PERIODS) {
      for (const bar of aggregate(bars, adjustments, period, from)) {
        const { first, last, raw, adjusted, tradedValue, basis, final, volumeRounded } = bar;
        rows.row(18).ascii(code).ascii(period).date(last.day).date(first.day);
        rows
          .double(raw.open)
          .double(raw.high)
          .double(raw.low)
          .double(last.close)
          .bigint(raw.volume)
          .bigint(tradedValue);
        rows
          .double(adjusted.open)
          .double(adjusted.high)
          .double(adjusted.low)
          .double(adjusted.volume);
        rows.ascii(basis).ascii(last.source).boolean(final).boolean(volumeRounded);
      }
    }
    if (rows.size >= CHUNK_BYTES) yield rows.take();
  }
  yield rows.take();
}
