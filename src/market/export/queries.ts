import pg from "pg";
import { copyOut, type RowReader } from "../../platform/database/copy.ts";
import { type DayNumber, dayOf } from "../../platform/dates.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { PlannedStock } from "./plan.ts";
import type { ExportRequest } from "./request.ts";

// Text travels as its index in these lists, so that no string is made for each row.
export const MARKETS = ["KOSPI", "KOSDAQ", "KONEX"] as const;
export const BASES = ["RAW", "PRICE_ADJUSTED", "ADJUSTED"] as const;
export const SOURCES = ["KIS", "KRX", "FILE", "SIMULATED"] as const;

/** Something on one day of the stock at index `stock` of the batch. */
interface StockDay {
  readonly stock: number;
  readonly day: DayNumber;
}

export type StockLink = StockDay & { readonly price: number; readonly volume: number };

/** What the database holds for one batch. Bars, links and events come by stock, and oldest first. */
export interface StoredRows {
  readonly stocks: readonly PlannedStock[];
  readonly bars: RowReader;
  /** Empty for a raw export. */
  readonly links: readonly StockLink[];
  readonly suspectedEvents: readonly StockDay[];
  /** The stock's index, the date and each metric, in no order. */
  readonly metrics: RowReader | undefined;
}

const textArray = (items: readonly string[]): string => `${pg.escapeLiteral(`{${items.join(",")}}`)}::text[]`;
const indexIn = (labels: readonly string[], column: string): string =>
  `case ${column} ${labels.map((label, index) => `when '${label}' then ${index}`).join(" ")} end`;

export async function fetchBatch(
  client: pg.ClientBase,
  stocks: readonly PlannedStock[],
  { adjusted, metrics }: ExportRequest,
): Promise<StoredRows> {
  const codes = textArray(stocks.map(({ code }) => code));
  const eachStock = `unnest(${codes}) with ordinality as stock (code, position)`;
  const stockDay = "position::int - 1 as stock, date - date '1970-01-01' as day";
  const first = stocks.reduce((day, stock) => Math.min(day, stock.first), Number.POSITIVE_INFINITY);
  const last = stocks.reduce((day, stock) => Math.max(day, stock.last), Number.NEGATIVE_INFINITY);
  const [from, to] = [`date '${dayOf(first)}'`, `date '${dayOf(last)}'`];

  // Links and events after the range count too: adjusted prices are in the units of the latest stored day.
  const links = await client.query<StockLink>(
    `select ${stockDay}, price, volume from ${eachStock} join bar_links using (code)
     where $1 and date > ${from} order by 1, 2`,
    [adjusted],
  );
  const suspectedEvents = await client.query<StockDay>(
    `select ${stockDay} from ${eachStock} join adjustment_events using (code)
     where status = 'SUSPECTED' and date >= ${from} order by 1, 2`,
  );
  const bars = await copyOut(
    client,
    `select position::int - 1, date, open, high, low, close, volume::float8, change, traded_value::float8,
       listed_shares::float8, coalesce(market_cap::float8, case when not adjusted then round(close * listed_shares) end),
       ${indexIn(MARKETS, "market")}, ${indexIn(BASES, "basis")}, ${indexIn(SOURCES, "source")},
       (authority > ${AUTHORITY.provisional})::int, volume_rounded::int
     from ${eachStock} cross join lateral (
       select * from daily_bars where code = stock.code and date between ${from} and ${to} order by date, adjusted
     ) as bar`,
  );
  // The table is keyed by day first, so one look-up for each day is much cheaper than one for each bar.
  const metricsQuery = `select position::int - 1, date, ${metrics.map(({ name }) => name.toLowerCase())}
    from generate_series(0, ${last - first}) as days
    cross join lateral (select * from daily_metrics where date = ${from} + days and code = any(${codes}) offset 0) as metric
    join ${eachStock} using (code)`;
  return {
    stocks,
    bars,
    links: links.rows,
    suspectedEvents: suspectedEvents.rows,
    metrics: metrics.length > 0 ? await copyOut(client, metricsQuery) : undefined,
  };
}
