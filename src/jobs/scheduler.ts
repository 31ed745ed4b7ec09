import { CronExpressionParser } from "cron-parser";
import { eq, inArray } from "drizzle-orm";
import { singleFlight } from "../platform/async.ts";
import { type Transaction, transact } from "../platform/database/transaction.ts";
import type { Platform } from "../platform/platform.ts";
import type { Timer } from "../platform/timer-wheel.ts";
import { schedules } from "./tables.ts";

/** Cron is read in Seoul time. An interval and a delay count from when the schedule was first seen. */
export type Timing =
  { readonly cron: string } | { readonly everyMs: number } | { readonly onceAfterMs: number };

export interface Schedule {
  readonly name: string;
  readonly timing: Timing;
  /** Whether each turn missed while down or paused is made up. Otherwise one turn stands for them all. */
  readonly catchUp?: boolean;
  /** Whether anything is to be done at this turn, as on trading days only. By default, always. */
  appliesAt?(due: number): boolean;
  /** Runs once for a turn, in one process, in the transaction that records the turn. It should only enqueue. */
  fire(due: number, tx: Transaction): Promise<unknown>;
}

export interface ScheduleState {
  readonly schedule: Schedule;
  readonly paused: boolean;
  readonly nextAt: number | undefined;
}

const CHECK_MS = 1000;
/** Keeps one transaction short after a long absence; the next takes the rest. */
const MAX_TURNS_AT_ONCE = 50;

/** Fires schedules. Any number of processes may run one: the database lets each turn through once. */
export class Scheduler {
  readonly #schedules = new Map<string, Schedule>();
  /** Nothing is due before these times, so the database is left alone until then. */
  readonly #quietUntil = new Map<string, number>();
  #timer: Timer | undefined;

  constructor(private readonly platform: Pick<Platform, "db" | "timers" | "log">) {}

  add(schedule: Schedule): void {
    // A bad cron expression should stop the start, not the first turn.
    nextTurn(schedule.timing, 0, 0);
    this.#schedules.set(schedule.name, schedule);
  }

  async start(): Promise<void> {
    await this.#record([...this.#schedules.keys()]);
    this.#timer = this.platform.timers.every(CHECK_MS, this.fireDue);
  }

  async close(): Promise<void> {
    this.#timer?.cancel();
    this.#schedules.clear();
    await this.fireDue();
  }

  readonly fireDue = singleFlight(async (): Promise<void> => {
    for (const schedule of this.#schedules.values()) {
      if (Date.now() < (this.#quietUntil.get(schedule.name) ?? 0)) continue;
      try {
        this.#quietUntil.set(
          schedule.name,
          await transact(this.platform.db, (tx) => this.#fire(schedule, tx)),
        );
      } catch (err) {
        this.platform.log.warn(
          { err, schedule: schedule.name },
          "A schedule could not fire, and will try again",
        );
        this.#quietUntil.set(schedule.name, Date.now() + 10 * CHECK_MS);
      }
    }
  });

  async states(names: readonly string[]): Promise<ScheduleState[]> {
    const rows = await this.platform.db.select().from(schedules).where(inArray(schedules.name, names));
    return names.flatMap((name) => {
      const schedule = this.#schedules.get(name);
      if (!schedule) return [];
      const { paused = false, createdAt = new Date() } = rows.find((row) => row.name === name) ?? {};
      let nextAt = nextTurn(schedule.timing, createdAt.getTime(), Date.now());
      for (let tries = 0; nextAt !== undefined && schedule.appliesAt?.(nextAt) === false; tries++) {
        nextAt =
          tries < MAX_TURNS_AT_ONCE ? nextTurn(schedule.timing, createdAt.getTime(), nextAt) : undefined;
      }
      return { schedule, paused, nextAt: paused ? undefined : nextAt };
    });
  }

  async setPaused(names: readonly string[], paused: boolean): Promise<void> {
    await this.#record(names);
    await this.platform.db.update(schedules).set({ paused }).where(inArray(schedules.name, names));
  }

  async #record(names: readonly string[]): Promise<void> {
    const now = new Date();
    const rows = names.map((name) => ({ name, doneUntil: now, createdAt: now }));
    if (rows.length > 0) await this.platform.db.insert(schedules).values(rows).onConflictDoNothing();
  }

  /** Returns when to look again. */
  async #fire(schedule: Schedule, tx: Transaction): Promise<number> {
    const now = Date.now();
    const [row] = await tx.select().from(schedules).where(eq(schedules.name, schedule.name)).for("update");
    if (!row || row.paused) return now;
    const after = (time: number): number =>
      nextTurn(schedule.timing, row.createdAt.getTime(), time) ?? Number.POSITIVE_INFINITY;
    let doneUntil = row.doneUntil.getTime();
    for (let turns = 0; after(doneUntil) <= now && turns < MAX_TURNS_AT_ONCE; turns++) {
      const due = after(doneUntil);
      if (schedule.appliesAt?.(due) ?? true) await schedule.fire(due, tx);
      doneUntil = schedule.catchUp ? due : now;
    }
    await tx
      .update(schedules)
      .set({ doneUntil: new Date(doneUntil) })
      .where(eq(schedules.name, schedule.name));
    return after(doneUntil);
  }
}

/** The first turn strictly after `time`. */
function nextTurn(timing: Timing, createdAt: number, time: number): number | undefined {
  if ("cron" in timing)
    return CronExpressionParser.parse(timing.cron, { tz: "Asia/Seoul", currentDate: new Date(time) })
      .next()
      .getTime();
  if ("everyMs" in timing)
    return createdAt + (Math.floor((time - createdAt) / timing.everyMs) + 1) * timing.everyMs;
  return createdAt + timing.onceAfterMs > time ? createdAt + timing.onceAfterMs : undefined;
}
