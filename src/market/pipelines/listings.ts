import { and, eq, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { inTransaction, transact } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import type { StockFacts } from "../bar-row.ts";
import { recordAbsences, recordFacts } from "../stocks/facts.ts";
import type { MarketName } from "../types.ts";
import { ingestionDays } from "./tables.ts";

export interface StockOnDay {
  readonly code: string;
  readonly market: MarketName | null;
  /** The authority (how far it is trusted) of its stored raw bar on that day, if it has one. */
  readonly authority: number | null;
}

/** Whether a stock has no bar of at least this authority. */
export function lacksBar({ authority }: StockOnDay, leastAuthority: number): boolean {
  return authority === null || authority < leastAuthority;
}

/** A stock that has been in no list and had no bar for this long is treated as delisted. */
const UNSEEN_DAYS = 14;

/** Finds the stocks that were listed on a day. */
export class Listings {
  constructor(
    private readonly db: Database,
    private readonly simulated: boolean,
  ) {}

  /** The codes in the exchange's own lists of a day, for the markets where it gave one. */
  async officialCodes(date: Day): Promise<Partial<Record<MarketName, string[]>>> {
    const [row] = await this.db
      .select({ listings: ingestionDays.listings })
      .from(ingestionDays)
      .where(and(eq(ingestionDays.simulated, this.simulated), eq(ingestionDays.date, date)));
    return row?.listings ?? {};
  }

  record(date: Day, market: MarketName, facts: readonly StockFacts[]): Promise<void> {
    const codes = facts.map(({ code }) => code);
    return transact(this.db, async (tx) => {
      await recordFacts(tx.$client, "KRX", facts);
      await recordAbsences(tx.$client, [market], codes, date);
      await tx
        .insert(ingestionDays)
        .values({ simulated: false, date, listings: { [market]: codes } })
        .onConflictDoUpdate({
          target: [ingestionDays.simulated, ingestionDays.date],
          set: { listings: sql`${ingestionDays.listings} || excluded.listings` },
        });
    });
  }

  recordNames(facts: readonly StockFacts[]): Promise<void> {
    return inTransaction(this.db, (client) => recordFacts(client, "KRX", facts));
  }

  /**
   * The stocks listed on a day: by the exchange's own list where there is one, and otherwise by the
   * known listing and delisting days. ETFs and ETNs are not counted.
   */
  async stocksOn(date: Day): Promise<StockOnDay[]> {
    const { rows } = await this.db.$client.query<StockOnDay>(
      `with official as (
         select market, jsonb_array_elements_text(codes) as code
         from ingestion_days, jsonb_each(listings) as list (market, codes)
         where simulated = $2 and date = $1
       ), listed as (
         select code, market from official
         union all
         select code, market from stocks
         where simulated = $2 and code not in (select code from official)
           and coalesce(market, '') not in (select market from official)
           and coalesce(kind, '') not in ('ETF', 'ETN', 'OTHER')
           and last_seen_on >= $1::date - ${UNSEEN_DAYS}
           and not coalesce(least(delisted_on, missing_since) between last_seen_on and $1, false)
           and coalesce(listed_on <= $1,
             exists (select from daily_bars bar where bar.code = stocks.code and bar.date <= $1))
       )
       select distinct on (code) code, market,
         (select authority from daily_bars bar
          where bar.code = listed.code and bar.date = $1 and not adjusted)
       from listed order by code`,
      [date, this.simulated],
    );
    return rows;
  }
}
