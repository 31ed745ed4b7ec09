import { and, desc, eq, gte, isNotNull, lt, lte } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { newestFirst, type PageSource } from "../../platform/database/paging.ts";
import { type Day, isDay } from "../../platform/dates.ts";
import { SHOWS_SIMULATED } from "../stocks/columns.ts";
import type { Completeness } from "./completeness.ts";
import { barDifferences, ingestionDays, rejectedBars } from "./tables.ts";

export type RejectedBar = typeof rejectedBars.$inferSelect;
export type BarDifference = typeof barDifferences.$inferSelect;

/** Lists what ingestion has found, for the API. */
export class IngestionReports {
  constructor(private readonly db: Database) {}

  /** For each day, how many of the listed stocks have a bar. Newest first. */
  completeness(from: Day, to: Day): PageSource<Completeness, Day> {
    const { date, listed, missing, checkedAt, simulated } = ingestionDays;
    const matches = and(
      eq(simulated, SHOWS_SIMULATED),
      isNotNull(checkedAt),
      gte(date, from),
      lte(date, to),
    );
    return {
      keyOf: (day) => day.date,
      isKey: (key) => isDay(String(key)),
      fetch: async ({ limit, after }) =>
        (await this.db
          .select({ date, listed, missing, checkedAt })
          .from(ingestionDays)
          .where(and(matches, after ? lt(date, after) : undefined))
          .orderBy(desc(date))
          .limit(limit)) as Completeness[],
      count: () => this.db.$count(ingestionDays, matches),
    };
  }

  rejections(date: Day): PageSource<RejectedBar, number> {
    return newestFirst(this.db, rejectedBars, eq(rejectedBars.date, date));
  }

  /** What changed when a bar was replaced by a final one. */
  differences(date: Day): PageSource<BarDifference, number> {
    return newestFirst(this.db, barDifferences, eq(barDifferences.date, date));
  }
}
