import { sql } from "drizzle-orm";
import { mapInSlices } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { scale } from "../indicators/calculation.ts";
import type { Bar, DatedAdjustment } from "./bar-reader.ts";

/** A bar's values other than its prices and volume. */
export interface BarExtras {
  /** In won, adjusted in the same way as the bar's prices. */
  readonly change: number | null;
  readonly changePercent: number | null;
  readonly marketCap: bigint | null;
  readonly listedShares: bigint | null;
}

/**
 * `firstClose` and `firstPercent` are from the first day of a weekly or monthly bar, and the other
 * fields from its last day.
 */
type Row = {
  firstClose: number | null;
  firstPercent: number | null;
  close: number | null;
  marketCap: string | null;
  listedShares: string | null;
};

/** Converts a stored percentage to a change in won. Rounding removes floating-point error. */
export function changeFromPercent(close: number, percent: number): number {
  return Number(((close * percent) / (100 + percent)).toPrecision(12));
}

/**
 * The extras of each bar, in order. The change comes from the `CHANGE_PERCENT` of the bar's first
 * day, so that a chart and a screen cannot disagree.
 */
export async function readBarExtras(
  db: Database,
  bars: readonly Bar[],
  adjustments: ReadonlyMap<string, readonly DatedAdjustment[]>,
): Promise<BarExtras[]> {
  const column = (name: "code" | "firstDate" | "date") =>
    sql.param(`{${bars.map((bar) => bar[name])}}`);
  const { rows } = await db.execute<Row>(sql`
    select first.close as "firstClose", first.change_percent as "firstPercent", last.close,
      last.listed_shares as "listedShares",
      coalesce(last.market_cap,
        case when not last.adjusted then round(last.close * last.listed_shares)::bigint end)
          as "marketCap"
    from unnest(${column("code")}::text[], ${column("firstDate")}::date[],
      ${column("date")}::date[])
      with ordinality as bar (code, first_date, date, position)
    left join lateral (select close, change_percent from daily_metrics
      where date = bar.first_date and code = bar.code offset 0) as first on true
    left join lateral (select * from daily_bars where code = bar.code and date = bar.date
      order by adjusted limit 1) as last on true
    order by position`);
  return mapInSlices(rows, (row, index) => {
    const bar = bars[index] as Bar;
    return {
      ...changeOf(bar, row, adjustments.get(bar.code) ?? []),
      marketCap: row.marketCap === null ? null : BigInt(row.marketCap),
      listedShares: row.listedShares === null ? null : BigInt(row.listedShares),
    };
  });
}

function changeOf(
  bar: Bar,
  { firstClose, firstPercent, close }: Row,
  adjustments: readonly DatedAdjustment[],
): Pick<BarExtras, "change" | "changePercent"> {
  if (firstClose === null || firstPercent === null || close === null) {
    return { change: null, changePercent: null };
  }
  const firstChange = changeFromPercent(firstClose, firstPercent);
  if (bar.firstDate === bar.date) {
    return { change: scale(firstChange, bar.factors.price), changePercent: firstPercent };
  }
  let base = firstClose - firstChange;
  for (const { date, price } of adjustments) {
    if (date > bar.firstDate && date <= bar.date) base = scale(base, price);
  }
  return {
    change: scale(close - base, bar.factors.price),
    changePercent: ((close - base) * 100) / base,
  };
}
