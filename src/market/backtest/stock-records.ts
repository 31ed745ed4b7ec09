// Reads what a backtest needs to know about stocks besides their bars.
import { and, between, eq, ne, sql } from "drizzle-orm";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import type { Day } from "../../platform/dates.ts";
import { adjustmentEvents, barAdjustments, dailyBars } from "../history/tables.ts";
import { STOCK_COLUMNS } from "../stocks/columns.ts";
import { stocks } from "../stocks/tables.ts";
import type { MarketName, StockKind } from "../types.ts";
import type { StockDay } from "./types.ts";

export interface StockRecord {
  readonly code: string;
  readonly market: MarketName | null;
  readonly kind: StockKind | null;
  /** The day of its last bar up to the end of the backtest. Later bars are ignored. */
  readonly lastBarDate: Day | null;
  /**
   * The last day on which it was seen, if a delisting file or a stock list says that it is gone.
   */
  readonly delistedAfter: Day | null;
  /** The first day on which it was not listed, if a delisting file gives it. */
  readonly delistedOn: Day | null;
}

export interface StockRecords {
  /** Every stock of the market, by code. */
  readonly stocks: ReadonlyMap<string, StockRecord>;
  /**
   * Adjustment factors of splits and similar events: the previous close is multiplied by them.
   * Oldest first.
   */
  readonly factors: readonly (StockDay & { readonly factor: number })[];
  /** Price jumps that may be such events, but are not confirmed. Oldest first. */
  readonly suspectedEvents: readonly StockDay[];
}

/** @param codes The stocks whose factors and events are read. */
export async function readStockRecords(
  db: NodePgDatabase,
  codes: readonly string[],
  { from, to, simulated }: { from: Day; to: Day; simulated: boolean },
): Promise<StockRecords> {
  const records = await db
    .select({
      code: stocks.code,
      market: stocks.market,
      kind: stocks.kind,
      lastBarDate: sql<Day | null>`(select max(bar.date) from ${dailyBars} bar
        where bar.code = stocks.code and bar.date <= ${to})`,
      delistedAfter: sql<Day | null>`case
        when greatest(${stocks.delistedOn}, ${stocks.missingSince}) >= ${stocks.lastSeenOn}
        then ${stocks.lastSeenOn} end`,
      delistedOn: STOCK_COLUMNS.delistedOn,
    })
    .from(stocks)
    .where(eq(stocks.simulated, simulated));
  const isWanted = ({ code, date }: typeof barAdjustments | typeof adjustmentEvents) =>
    and(sql`${code} = any(${sql.param(codes)})`, between(date, from, to));
  const factors = await db
    .select({ code: barAdjustments.code, date: barAdjustments.date, factor: barAdjustments.price })
    .from(barAdjustments)
    .where(and(isWanted(barAdjustments), ne(barAdjustments.price, 1)))
    .orderBy(barAdjustments.date, barAdjustments.code);
  const suspectedEvents = await db
    .select({ code: adjustmentEvents.code, date: adjustmentEvents.date })
    .from(adjustmentEvents)
    .where(and(isWanted(adjustmentEvents), eq(adjustmentEvents.status, "SUSPECTED")))
    .orderBy(adjustmentEvents.date, adjustmentEvents.code);
  return {
    stocks: new Map(records.map((record) => [record.code, record])),
    factors,
    suspectedEvents,
  };
}
