import { and, eq } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction, lockTransaction } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import type { Screener } from "./screener.ts";
import { marketOverviews } from "./tables.ts";

export interface Mover {
  readonly code: string;
  readonly close: number;
  readonly changePercent: number | null;
}

export interface Breadth {
  readonly advancing: number;
  readonly declining: number;
  readonly unchanged: number;
  readonly halted: number;
}

export interface SectorMove extends Breadth {
  readonly name: string;
  readonly changePercent: number | null;
}

export interface Overview {
  readonly date: Day;
  readonly breadth: Breadth;
  readonly gainers: readonly Mover[];
  readonly losers: readonly Mover[];
  readonly mostTraded: readonly Mover[];
  readonly sectors: readonly SectorMove[];
}

const MOVERS = 10;
const BREADTH = `count(*) filter (where volume > 0 and change_percent > 0) as advancing,
  count(*) filter (where volume > 0 and change_percent < 0) as declining,
  count(*) filter (where volume > 0 and change_percent = 0) as unchanged,
  count(*) filter (where volume = 0) as halted`;

const list = (select: string): string =>
  `(select coalesce(jsonb_agg(item), '[]') from (${select}) as item)`;
const movers = (where: string, order: string): string =>
  list(
    `select code, close, change_percent as "changePercent" from day where volume > 0 and ${where}
      order by ${order}, code limit ${MOVERS}`,
  );

/**
 * A day's breadth, movers and sectors, materialised in `market_overviews`. A refresh of the metrics
 * deletes the days it touches, so what is stored is never out of date.
 */
export class Overviews {
  constructor(
    private readonly db: Database,
    private readonly screener: Screener,
  ) {}

  /** The day is chosen as for a screen. Returns undefined when it has no bars. */
  async of(asOf: Day | undefined): Promise<Overview | undefined> {
    const { date, simulated, stocks } = await this.screener.resolveDay(asOf);
    if (date === null || stocks === 0) return undefined;
    const [stored] = await this.db
      .select({ overview: marketOverviews.overview })
      .from(marketOverviews)
      .where(and(eq(marketOverviews.simulated, simulated), eq(marketOverviews.date, date)));
    if (stored) return stored.overview as Overview;
    return inTransaction(this.db, async (client) => {
      await lockTransaction(client, LOCKS.derivation);
      const { rows } = await client.query(
        `with day as materialized (
           select code, close, volume, change_percent, traded_value, sector
           from daily_metrics join stocks using (code) where date = $2 and simulated = $1
         )
         insert into market_overviews (simulated, date, overview)
         values ($1, $2, jsonb_build_object(
           'date', $2::date,
           'breadth', (select to_jsonb(breadth) from (select ${BREADTH} from day) as breadth),
           'gainers', ${movers("change_percent > 0", "change_percent desc")},
           'losers', ${movers("change_percent < 0", "change_percent")},
           'mostTraded', ${movers("true", "coalesce(traded_value, close * volume) desc")},
           'sectors', ${list(`select sector as name,
               avg(change_percent) filter (where volume > 0) as "changePercent", ${BREADTH}
             from day where sector is not null group by sector order by 2 desc nulls last, 1`)}))
         on conflict (simulated, date) do update set overview = excluded.overview
           returning overview`,
        [simulated, date],
      );
      return rows[0].overview;
    });
  }
}
