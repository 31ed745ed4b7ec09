import type pg from "pg";
import { copyIn, RowWriter } from "../../platform/database/copy.ts";
import { type DayNumber, dayOf } from "../../platform/dates.ts";
import { type Link, PLAIN_LINK, scale } from "../indicators/calculation.ts";
import { METRICS } from "../indicators/metrics.ts";
import { CHECKPOINT_VERSION, type Derived } from "./derivation.ts";
import { aggregate, PERIOD_STARTS, type Period } from "./periods.ts";
import type { StoredBar } from "./stored-bar.ts";

const CHUNK_BYTES = 256 * 1024;
const METRIC_COLUMNS = [
  "code",
  "date",
  "market",
  "final",
  "price_link",
  "volume_link",
  ...METRICS.map(({ name }) => name.toLowerCase()),
];
const PERIODS: readonly Period[] = ["MONTH", "WEEK"];

/** Replaces everything derived for these stocks, from each one's `from` on. */
export async function writeDerived(client: pg.ClientBase, stocks: readonly Derived[]): Promise<void> {
  await deleteOutdated(client, stocks);
  const added = new DayCounts();
  await copyIn(client, `daily_metrics (${METRIC_COLUMNS.join(", ")})`, metricRows(stocks, added));
  await client.query(
    `insert into metric_days (simulated, date, stocks) select * from unnest($1::bool[], $2::date[], $3::int[])
     on conflict (simulated, date) do update set stocks = metric_days.stocks + excluded.stocks`,
    added.columns(),
  );
  await copyIn(
    client,
    `period_bars (code, period, date, first_date, open, high, low, close, volume, traded_value,
       linked_open, linked_high, linked_low, linked_volume, basis, source, final)`,
    periodRows(stocks),
  );

  const [links, events, checkpoints] = [new RowWriter(), new RowWriter(), new RowWriter()];
  for (const stock of stocks) {
    const { code, from, checkpoint } = stock;
    for (const [index, link] of stock.links.entries()) {
      const { day } = stock.bars[index] as StoredBar;
      if (link !== PLAIN_LINK && day >= from)
        links.row(5).ascii(code).date(day).double(link.price).double(link.volume).boolean(link.restart);
    }
    for (const { day, status, factor } of stock.events) {
      if (day >= from) events.row(4).ascii(code).date(day).ascii(status).double(factor);
    }
    if (!checkpoint) continue;
    checkpoints
      .row(6)
      .ascii(code)
      .date(checkpoint.lastDay)
      .date(checkpoint.resumeDay)
      .boolean(checkpoint.mixed);
    checkpoints.integer(CHECKPOINT_VERSION).bytes(new Uint8Array(checkpoint.state.buffer));
  }
  for (const [target, rows] of [
    ["bar_links (code, date, price, volume, restart)", links],
    ["adjustment_events (code, date, status, factor)", events],
    ["indicator_checkpoints (code, last_date, resume_date, mixed, version, state)", checkpoints],
  ] as const) {
    if (rows.size > 0) await copyIn(client, target, [rows.take()]);
  }
}

async function deleteOutdated(client: pg.ClientBase, stocks: readonly Derived[]): Promise<void> {
  const days = (startOf: (day: DayNumber) => DayNumber): string[] =>
    stocks.map(({ from }) => dayOf(startOf(from)));
  await client.query(
    `with stock (code, simulated, from_date, week, month, keeps_checkpoint) as (
       select * from unnest($1::text[], $2::bool[], $3::date[], $4::date[], $5::date[], $6::bool[])
     ), links as (
       delete from bar_links old using stock where old.code = stock.code and old.date >= from_date
     ), events as (
       delete from adjustment_events old using stock where old.code = stock.code and old.date >= from_date
     ), checkpoints as (
       delete from indicator_checkpoints where code = any(array(select code from stock where not keeps_checkpoint))
     ), periods as (
       delete from period_bars where ctid = any(array(
         select old.ctid from stock
         cross join lateral (values ('WEEK', week), ('MONTH', month)) as wanted (period, start)
         cross join lateral (
           select ctid from period_bars where code = stock.code and period = wanted.period and date >= start offset 0
         ) as old))
     ), metrics as (
       -- The table is keyed by day first. A stock's stored months say on which days to look for it.
       delete from daily_metrics where ctid = any(array(
         select old.ctid from stock
         cross join lateral (
           select first_date, date from period_bars where code = stock.code and period = 'MONTH' and date >= from_date offset 0
         ) as stored
         cross join lateral generate_series(0, stored.date - greatest(first_date, from_date)) as back
         cross join lateral (select ctid from daily_metrics where date = stored.date - back and code = stock.code offset 0) as old))
       returning code, date
     )
     update metric_days set stocks = stocks - gone.count
     from (select simulated, date, count(*) from metrics join stock using (code) group by 1, 2) as gone
     where metric_days.simulated = gone.simulated and metric_days.date = gone.date`,
    [
      stocks.map(({ code }) => code),
      stocks.map(({ simulated }) => simulated),
      days((day) => day),
      days(PERIOD_STARTS.WEEK),
      days(PERIOD_STARTS.MONTH),
      stocks.map(({ keepsCheckpoint }) => keepsCheckpoint),
    ],
  );
}

class DayCounts {
  /** Keyed by twice the day number, plus 1 for simulated stocks. */
  readonly #counts = new Map<number, number>();

  add(day: DayNumber, simulated: boolean): void {
    const key = 2 * day + Number(simulated);
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
  }

  columns(): unknown[][] {
    const keys = [...this.#counts.keys()];
    return [
      keys.map((key) => (key & 1) === 1),
      keys.map((key) => dayOf(key >> 1)),
      [...this.#counts.values()],
    ];
  }
}

/** Day by day rather than stock by stock, so that the rows of one screen share few pages. */
function* metricRows(stocks: readonly Derived[], added: DayCounts): Iterable<Buffer> {
  const rows = new RowWriter();
  const cursors = stocks.map(({ bars, from }) => bars.findLastIndex(({ day }) => day < from) + 1);
  const dayAt = (which: number): number =>
    stocks[which]?.bars[cursors[which] as number]?.day ?? Number.POSITIVE_INFINITY;
  for (let day = Number.NEGATIVE_INFINITY; day < Number.POSITIVE_INFINITY; ) {
    let nextDay = Number.POSITIVE_INFINITY;
    for (const [which, stock] of stocks.entries()) {
      if (dayAt(which) === day) {
        writeMetrics(rows, stock, (cursors[which] as number)++);
        added.add(day, stock.simulated);
      }
      nextDay = Math.min(nextDay, dayAt(which));
    }
    if (rows.size >= CHUNK_BYTES) yield rows.take();
    day = nextDay;
  }
  yield rows.take();
}

function writeMetrics(rows: RowWriter, stock: Derived, index: number): void {
  const bar = stock.bars[index] as StoredBar;
  const link = stock.links[index] as Link;
  const closeBefore = link.restart ? undefined : (stock.bars[index - 1]?.close ?? stock.closeBefore);
  const follows = closeBefore !== undefined;
  const base = bar.change === null ? scale(closeBefore ?? Number.NaN, link.price) : bar.close - bar.change;
  rows.row(METRIC_COLUMNS.length).ascii(stock.code).date(bar.day).ascii(bar.market).boolean(bar.final);
  rows.double(follows ? link.price : null).double(follows ? link.volume : null);
  // In the order of `BAR_METRICS`.
  rows.double(bar.open).double(bar.high).double(bar.low).double(bar.close).double(bar.volume);
  rows
    .double(bar.tradedValue)
    .double(bar.marketCap)
    .double(base > 0 ? ((bar.close - base) * 100) / base : null);
  for (const values of stock.indicators) rows.double(values[index] as number);
}

function* periodRows(stocks: readonly Derived[]): Iterable<Buffer> {
  const rows = new RowWriter();
  for (const { code, bars, links, from } of stocks) {
    for (const period of PERIODS) {
      for (const { first, last, raw, linked, tradedValue, basis, final } of aggregate(
        bars,
        links,
        period,
        from,
      )) {
        rows.row(17).ascii(code).ascii(period).date(last.day).date(first.day);
        rows
          .double(raw.open)
          .double(raw.high)
          .double(raw.low)
          .double(last.close)
          .bigint(raw.volume)
          .bigint(tradedValue);
        rows.double(linked.open).double(linked.high).double(linked.low).double(linked.volume);
        rows.ascii(basis).ascii(last.source).boolean(final);
      }
    }
    if (rows.size >= CHUNK_BYTES) yield rows.take();
  }
  yield rows.take();
}
