import pg from "pg";
import type { RowReader } from "../../platform/database/copy.ts";
import { type DayNumber, dayOf } from "../../platform/dates.ts";
import { BASES } from "../bar-row.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { formulaOf } from "../screen/ratios/formulas.ts";
import { MARKETS, SOURCES } from "../types.ts";
import { CopyBuffer } from "./copy-buffer.ts";
import { FiguresFetcher, type FindFigures, type MarketCaps } from "./financial-metrics.ts";
import type { PlannedStock } from "./plan.ts";
import type { ExportRequest } from "./request.ts";

/** A stock, as its index in the batch, and a day. */
interface StockDay {
  readonly stock: number;
  readonly day: DayNumber;
}

/** The factors by which a split or similar event multiplies earlier prices and volumes. */
export interface StockAdjustment extends StockDay {
  readonly price: number;
  readonly volume: number;
  /** The day's `CHANGE_PERCENT`. */
  readonly changePercent: number | null;
}

/** The stored rows of one batch. Bars, adjustments and events are sorted by stock, then by day. */
export interface StoredRows {
  readonly stocks: readonly PlannedStock[];
  readonly bars: RowReader;
  /** Empty for a raw export. */
  readonly adjustments: readonly StockAdjustment[];
  readonly suspectedEvents: readonly StockDay[];
  /** The stock's index, the date and each metric of `daily_metrics`, in no order. */
  readonly metrics: RowReader | undefined;
  /** Set if the export has a financial metric. */
  readonly findFigures: FindFigures | undefined;
}

/** Reads one batch at a time. Its rows can be read until the next `fetch`. */
export class BatchFetcher {
  readonly #bars = new CopyBuffer();
  readonly #metrics = new CopyBuffer();
  readonly #marketCaps = new CopyBuffer();
  readonly #figures: FiguresFetcher;

  constructor(
    private readonly client: pg.PoolClient,
    private readonly request: ExportRequest,
  ) {
    this.#figures = new FiguresFetcher(client);
  }

  async fetch(stocks: readonly PlannedStock[]): Promise<StoredRows> {
    const { client, request } = this;
    const batch = batchSqlOf(stocks);
    const bars = await this.#bars.fill(client, barsSql(batch));
    // Financial metrics, such as PER, are calculated from statements. The others are stored.
    const stored = request.metrics.filter(({ financial }) => !financial).map(({ name }) => name);
    const metrics =
      stored.length > 0 ? await this.#metrics.fill(client, metricsSql(batch, stored)) : undefined;
    const findFigures = request.metrics.some(({ financial }) => financial)
      ? await this.#figures.fetch(codesOf(stocks), (codes) => this.#readMarketCaps(codes, batch))
      : undefined;
    const adjustments = request.adjusted
      ? (await client.query<StockAdjustment>(adjustmentsSql(batch))).rows
      : [];
    const suspectedEvents = (await client.query<StockDay>(suspectedEventsSql(batch))).rows;
    return { stocks, bars, metrics, findFigures, adjustments, suspectedEvents };
  }

  /** The market caps of any stocks on the days of a batch. Empty if no metric needs them. */
  async #readMarketCaps(codes: readonly string[], days: BatchSql): Promise<MarketCaps> {
    if (!this.request.metrics.some(({ name }) => formulaOf(name)?.needsMarketCap)) return new Map();
    const query = metricsSql({ ...days, ...codesSql(codes) }, ["MARKET_CAP"]);
    const rows = await this.#marketCaps.fill(this.client, query);
    const marketCaps = new Map(codes.map((code) => [code, new Map<DayNumber, number>()]));
    while (rows.nextRow()) {
      const code = codes[rows.integer() as number] as string;
      marketCaps.get(code)?.set(rows.date() as DayNumber, rows.double() ?? Number.NaN);
    }
    return marketCaps;
  }
}

/** A batch's stocks and days as SQL, because COPY takes no parameters. */
interface BatchSql {
  readonly codes: string;
  /** A table of each `code` with its `position`, counted from 1. */
  readonly stocks: string;
  readonly from: string;
  readonly to: string;
}

function batchSqlOf(stocks: readonly PlannedStock[]): BatchSql {
  const first = stocks.reduce((day, stock) => Math.min(day, stock.first), Number.POSITIVE_INFINITY);
  const last = stocks.reduce((day, stock) => Math.max(day, stock.last), Number.NEGATIVE_INFINITY);
  return {
    ...codesSql(codesOf(stocks)),
    from: `date '${dayOf(first)}'`,
    to: `date '${dayOf(last)}'`,
  };
}

function codesOf(stocks: readonly PlannedStock[]): string[] {
  return stocks.map(({ code }) => code);
}

function codesSql(list: readonly string[]): Pick<BatchSql, "codes" | "stocks"> {
  const codes = `${pg.escapeLiteral(`{${list}}`)}::text[]`;
  return { codes, stocks: `unnest(${codes}) with ordinality as stock (code, position)` };
}

/** Text is sent as an index into a list, so that no string is allocated for each row. */
function labelIndexSql(labels: readonly string[], column: string): string {
  return `case ${column} ${labels.map((label, index) => `when '${label}' then ${index}`).join(" ")} end`;
}

function barsSql({ stocks, from, to }: BatchSql): string {
  return `select position::int - 1, date, open, high, low, close, volume::float8, change,
      change_percent, traded_value::float8, listed_shares::float8,
      coalesce(market_cap::float8, case when not adjusted then round(close * listed_shares) end),
      ${labelIndexSql(MARKETS, "market")}, ${labelIndexSql(BASES, "basis")}, ${labelIndexSql(SOURCES, "source")},
      (authority > ${AUTHORITY.provisional})::int, volume_rounded::int
    from ${stocks} cross join lateral (
      select * from daily_bars where code = stock.code and date between ${from} and ${to}
      order by date, adjusted
    ) as bar`;
}

/**
 * The table is keyed by day first, so one look-up for each day is much cheaper than one for each
 * bar.
 */
function metricsSql({ codes, stocks, from, to }: BatchSql, metrics: readonly string[]): string {
  return `select position::int - 1, date, ${metrics.map((name) => name.toLowerCase())}
    from generate_series(0, ${to} - ${from}) as days
    cross join lateral (select * from daily_metrics
      where date = ${from} + days and code = any(${codes}) offset 0) as metric
    join ${stocks} using (code)`;
}

// Adjustments and events after the range are needed too: adjusted prices include every event up to
// the latest stored day.

const STOCK_DAY = "position::int - 1 as stock, date - date '1970-01-01' as day";

/** `bar_links` is the table of adjustment factors. */
function adjustmentsSql({ stocks, from }: BatchSql): string {
  return `select ${STOCK_DAY}, price, volume,
      (select change_percent from daily_metrics
        where date = adjustment.date and code = adjustment.code) as "changePercent"
    from ${stocks} join bar_links adjustment using (code) where date >= ${from} order by stock, day`;
}

function suspectedEventsSql({ stocks, from }: BatchSql): string {
  return `select ${STOCK_DAY} from ${stocks} join adjustment_events using (code)
    where status = 'SUSPECTED' and date >= ${from} order by stock, day`;
}
