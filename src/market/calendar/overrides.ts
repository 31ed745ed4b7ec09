import { eq } from "drizzle-orm";
import { freshFlight } from "../../platform/async.ts";
import { Bus } from "../../platform/database/bus.ts";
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
        .onConflictDoUpdate({ target: calendarOverrides.date, set: { open } });
    }
    await this.#reload();
    await Bus.announce(this.db, CALENDAR_CHANGED);
  }

  readonly #reload = freshFlight(async () => {
    const rows = await this.db.select().from(calendarOverrides);
    this.calendar.overrides = new Map(rows.map(({ date, open }) => [date, open]));
  });
}
