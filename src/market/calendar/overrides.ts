import { isDeepStrictEqual } from "node:util";
import { eq, sql } from "drizzle-orm";
import { coalesced } from "../../platform/async.ts";
import { announceSql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import type { Platform } from "../../platform/platform.ts";
import type { TradingCalendar } from "./calendar.ts";
import { calendarOverrides } from "./tables.ts";

const CALENDAR_CHANGED = "calendar";

/** Keeps a calendar in step with the stored overrides. */
export class CalendarOverrides {
  private constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
  ) {}

  static async open({ db, bus }: Platform, calendar: TradingCalendar): Promise<CalendarOverrides> {
    const overrides = new CalendarOverrides(db, calendar);
    await bus.follow(CALENDAR_CHANGED, overrides.#reload);
    return overrides;
  }

  /** Null goes back to the built-in list. */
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

  /** Takes in what a source says about some days, and returns those that it changed. */
  async learn(days: ReadonlyMap<Day, boolean>): Promise<Day[]> {
    const news = [...days]
      .map(([date, open]) => ({ date, open, was: this.calendar.day(date) }))
      .filter(({ open, was }) => open !== was.open || !was.confirmed);
    if (news.length === 0) return [];
    await this.db
      .insert(calendarOverrides)
      .values(news.map(({ date, open }) => ({ date, open, byOperator: false })))
      .onConflictDoUpdate({
        target: calendarOverrides.date,
        set: { open: sql`excluded.open` },
        setWhere: eq(calendarOverrides.byOperator, false),
      });
    await this.#publish();
    return news
      .filter(({ date, was }) => this.calendar.isOpen(date) !== was.open)
      .map(({ date }) => date);
  }

  async #publish(): Promise<void> {
    await this.#reload();
    await this.db.$client.query(announceSql(CALENDAR_CHANGED));
  }

  readonly #reload = coalesced(async () => {
    const overrides = await loadOverrides(this.db);
    if (!isDeepStrictEqual(overrides, this.calendar.overrides)) this.calendar.overrides = overrides;
  });
}

export async function loadOverrides(db: Database): Promise<Map<Day, boolean>> {
  return new Map((await db.select().from(calendarOverrides)).map(({ date, open }) => [date, open]));
}
