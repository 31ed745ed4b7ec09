import { and, eq, gte, min } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import { adjustmentEvents, barAdjustments } from "../history/tables.ts";

/** The longest indicators look back one year, so an event distorts them for this long. */
const DAYS_AFFECTED = 365;

interface SuspectedEvent {
  readonly code: string;
  readonly date: Day;
  /** The first day, on or after the event, on which a gap in the bars resets the indicators. */
  readonly restartsOn: Day | null;
}

/**
 * A suspected event is a price jump that looks like a split or a similar action, but is not
 * confirmed, so prices are not adjusted for it. This class holds those of all stocks, which are
 * few.
 */
export class SuspectedEvents {
  private constructor(private readonly events: readonly SuspectedEvent[]) {}

  static async load(db: Database): Promise<SuspectedEvents> {
    const { code, date, status } = adjustmentEvents;
    const events = db
      .select({ code, date, restartsOn: min(barAdjustments.date) })
      .from(adjustmentEvents)
      .leftJoin(
        barAdjustments,
        and(
          eq(barAdjustments.code, code),
          gte(barAdjustments.date, date),
          eq(barAdjustments.resetsIndicators, true),
        ),
      )
      .where(eq(status, "SUSPECTED"))
      .groupBy(code, date);
    return new SuspectedEvents(await events);
  }

  /** The stocks whose indicators on `day` may be distorted. */
  affectedOn(day: Day | null): Set<string> {
    if (day === null) return new Set();
    const first = addDays(day, -DAYS_AFFECTED);
    const recent = this.events.filter(
      ({ date, restartsOn }) => first <= date && date <= day && (!restartsOn || day < restartsOn),
    );
    return new Set(recent.map(({ code }) => code));
  }
}
