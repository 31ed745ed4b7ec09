import { eq } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import { adjustmentEvents } from "../history/tables.ts";

/** The longest indicators look back one year, so an event distorts them for this long. */
const DAYS_AFFECTED = 365;

/** The suspected events of all stocks. There are few of them. */
export class SuspectedEvents {
  private constructor(private readonly events: readonly { code: string; date: Day }[]) {}

  static async load(db: Database): Promise<SuspectedEvents> {
    const { code, date, status } = adjustmentEvents;
    const events = db.select({ code, date }).from(adjustmentEvents).where(eq(status, "SUSPECTED"));
    return new SuspectedEvents(await events);
  }

  /** The stocks whose indicators on `day` may be distorted. */
  affectedOn(day: Day | null): Set<string> {
    if (day === null) return new Set();
    const first = addDays(day, -DAYS_AFFECTED);
    const recent = this.events.filter(({ date }) => first <= date && date <= day);
    return new Set(recent.map(({ code }) => code));
  }
}
