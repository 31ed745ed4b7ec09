import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, sql } from "drizzle-orm";
import type { Database } from "../../../platform/database/database.ts";
import { type Day, MINUTE_MS, seoulDay } from "../../../platform/dates.ts";
import { DartError } from "./errors.ts";
import type { DartSettings } from "./settings.ts";
import { dartCalls } from "./tables.ts";

/** A reserved time further ahead than this can only mean that the clock was set back. */
const MAX_WAIT_MS = 5 * MINUTE_MS;
const DATABASE_TIME_MS = sql`(extract(epoch from statement_timestamp())::float8 * 1000)`;

export interface QuotaUsage {
  readonly callsMade: number;
  readonly callsLeft: number;
}

/**
 * Limits the rate of calls to DART, and their number in a day. The state is in PostgreSQL, so the
 * limits apply to all servers, workers and commands together.
 */
export class DartQuota {
  /** A hash of the API key. */
  readonly #account: string;

  constructor(
    private readonly settings: DartSettings,
    private readonly db: Database,
  ) {
    this.#account = hash("sha256", settings.apiKey).slice(0, 16);
  }

  /** Waits until a call may be made, and counts it. Returns the day whose quota it uses. */
  async reserveCall(signal?: AbortSignal): Promise<Day> {
    const { callsPerSecond, callsPerDay } = this.settings;
    const { account, date, calls, refused, slotMs: lastCallMs } = dartCalls;
    const today = seoulDay(Date.now());
    const [reserved] = await this.db
      .insert(dartCalls)
      .values({ account: this.#account, date: today, calls: 1, slotMs: DATABASE_TIME_MS })
      .onConflictDoUpdate({
        target: [account, date],
        set: {
          calls: sql`${calls} + 1`,
          slotMs: sql`case when ${lastCallMs} > excluded.slot_ms + ${MAX_WAIT_MS} then excluded.slot_ms
            else greatest(${lastCallMs} + ${1000 / callsPerSecond}, excluded.slot_ms) end`,
        },
        setWhere: sql`${calls} < ${callsPerDay} and not ${refused}`,
      })
      .returning({ waitMs: sql<number>`${lastCallMs} - ${DATABASE_TIME_MS}` });
    if (!reserved) throw new DartError("quota", "Today's quota of DART calls is used up.");
    if (reserved.waitMs > 0) await sleep(reserved.waitMs, undefined, { signal });
    return today;
  }

  /** Records that DART refused a call because of the quota. No process calls again on that day. */
  async markUsedUp(day: Day): Promise<void> {
    await this.db.update(dartCalls).set({ refused: true }).where(this.#isRowOf(day));
  }

  async usageToday(): Promise<QuotaUsage> {
    const today = seoulDay(Date.now());
    const [row] = await this.db.select().from(dartCalls).where(this.#isRowOf(today));
    const callsMade = row?.calls ?? 0;
    const callsLeft = row?.refused ? 0 : Math.max(0, this.settings.callsPerDay - callsMade);
    return { callsMade, callsLeft };
  }

  #isRowOf(day: Day): ReturnType<typeof and> {
    return and(eq(dartCalls.account, this.#account), eq(dartCalls.date, day));
  }
}
