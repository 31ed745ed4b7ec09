import { isDeepStrictEqual } from "node:util";
import { eq, sql } from "drizzle-orm";
import { coalesced } from "../../platform/async.ts";
import { notifySql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import type { Platform } from "../../platform/platform.ts";
import type { TradingCalendar } from "./calendar.ts";
import { calendarOverrides } from "./tables.ts";

const CALENDAR_CHANGED = "calendar";

/**
 * Stores overrides (days that an operator or a source declares open or closed), and keeps this
 * process's calendar in sync with them.
 */
export class CalendarOverrides {
  private constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
  ) {}

  static async open({ db, bus }: Platform, calendar: TradingCalendar): Promise<CalendarOverrides> {
    const overrides = new CalendarOverrides(db, calendar);
    await bus.subscribe(CALENDAR_CHANGED, overrides.#reload);
    return overrides;
  }

  /** Overrides one day. Null removes the override, so that the built-in calendar applies again. */
  async set(date: Day, open: boolean | null): Promise<void> {
    if (open === null) {
      await this.db.delete(calendarOverrides).where(eq(calendarOverrides.date, date));
    } else {
      await this.db
        .insert(calendarOverrides)
        .values({ date, open })
        .onConflictDoUpdate({ target: calendarOverrides.date, set: { open, byOperator: true } });
    }
    await this.#publish();
  }

  /** Stores a source's open and closed days. Returns the days whose state changed. */
  async updateFromSource(days: ReadonlyMap<Day, boolean>): Promise<Day[]> {
    // A day that is not `confirmed` was only a guess, so it is stored even if the source agrees.
    const updates = [...days]
      .map(([date, open]) => ({ date, open, before: this.calendar.day(date) }))
      .filter(({ open, before }) => open !== before.open || !before.confirmed);
    if (updates.length === 0) return [];
    await this.db
      .insert(calendarOverrides)
      .values(updates.map(({ date, open }) => ({ date, open, byOperator: false })))
      .onConflictDoUpdate({
        target: calendarOverrides.date,
        set: { open: sql`excluded.open` },
        setWhere: eq(calendarOverrides.byOperator, false),
      });
    await this.#publish();
    return updates
      .filter(({ date, before }) => this.calendar.isOpen(date) !== before.open)
      .map(({ date }) => date);
  }

  async #publish(): Promise<void> {
    await this.#reload();
    await this.db.$client.query(notifySql(CALENDAR_CHANGED));
  }

  readonly #reload = coalesced(async () => {
    const overrides = await loadOverrides(this.db);
    if (!isDeepStrictEqual(overrides, this.calendar.overrides)) this.calendar.overrides = overrides;
  });
}

export async function loadOverrides(db: Database): Promise<Map<Day, boolean>> {
  return new Map((await db.select().from(calendarOverrides)).map(({ date, open }) => [date, open]));
}
