import { and, eq, min, type SQL, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { LAST_DAY } from "../history/history.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { Completeness } from "./completeness.ts";
import { lacksBar, type StockOnDay } from "./listings.ts";
import { ingestionDays } from "./tables.ts";

/** Keeps a record of each day that has been ingested. */
export class IngestionDays {
  constructor(
    private readonly db: Database,
    private readonly simulated: boolean,
  ) {}

  /**
   * Records that a run has begun for this day. Later runs fetch missing or provisional bars again,
   * back to the first such day.
   */
  async record(date: Day): Promise<void> {
    await this.db
      .insert(ingestionDays)
      .values({ simulated: this.simulated, date, listings: {} })
      .onConflictDoNothing();
  }

  async all(): Promise<Day[]> {
    const rows = await this.db
      .select({ date: ingestionDays.date })
      .from(ingestionDays)
      .where(eq(ingestionDays.simulated, this.simulated));
    return rows.map(({ date }) => date);
  }

  async first(): Promise<Day> {
    const [row] = await this.db
      .select({ date: min(ingestionDays.date) })
      .from(ingestionDays)
      .where(eq(ingestionDays.simulated, this.simulated));
    return row?.date ?? LAST_DAY;
  }

  /** The stocks whose provisional bar was taken after the closing auction. */
  async closesTaken(date: Day): Promise<string[]> {
    const [row] = await this.db
      .select({ codes: ingestionDays.closesTaken })
      .from(ingestionDays)
      .where(this.#isDay(date));
    return row?.codes ?? [];
  }

  async recordCloses(date: Day, codes: readonly string[]): Promise<void> {
    const closesTaken = sql`array(select distinct unnest(${ingestionDays.closesTaken} || ${sql.param(codes)}::text[]))`;
    await this.db.update(ingestionDays).set({ closesTaken }).where(this.#isDay(date));
  }

  /**
   * Counts and records which of the day's listed stocks have a bar: with `final`, only a
   * final bar counts.
   */
  async checkCompleteness(
    date: Day,
    listed: readonly StockOnDay[],
    { final }: { final: boolean },
  ): Promise<Completeness> {
    const leastAuthority = final ? AUTHORITY.final : AUTHORITY.provisional;
    const missing = listed
      .filter((stock) => lacksBar(stock, leastAuthority))
      .map(({ code }) => code);
    const result = { listed: listed.length, missing, checkedAt: new Date() };
    await this.db
      .insert(ingestionDays)
      .values({ simulated: this.simulated, date, listings: {}, ...result })
      .onConflictDoUpdate({ target: [ingestionDays.simulated, ingestionDays.date], set: result });
    return { date, ...result };
  }

  #isDay(date: Day): SQL | undefined {
    return and(eq(ingestionDays.simulated, this.simulated), eq(ingestionDays.date, date));
  }
}
