import { type CronExpression, CronExpressionParser } from "cron-parser";
import { eq, inArray } from "drizzle-orm";
import { coalesced } from "../platform/async.ts";
import { type Transaction, transact } from "../platform/database/transaction.ts";
import type { Platform } from "../platform/platform.ts";
import type { Timer } from "../platform/timer-wheel.ts";
import { schedules } from "./tables.ts";

/** How many future times are searched for the next one that applies. */
const MAX_SKIPPED_TIMES = 50;

/**
 * Cron is read in Seoul time. An interval and a delay count from when the schedule was first seen.
 */
export type Timing =
  { readonly cron: string } | { readonly everyMs: number } | { readonly onceAfterMs: number };

export interface Schedule {
  readonly name: string;
  readonly timing: Timing;
  /**
   * Whether every scheduled time missed during downtime or a pause is fired. Otherwise only the
   * latest one that applies is fired.
   */
  readonly catchUp?: boolean;
  /** Whether to fire at this scheduled time, such as on trading days only. By default, always. */
  appliesAt?(due: number): boolean;
  /**
   * Runs once for each scheduled time, in one process, in the transaction that records that time as
   * done. It should only enqueue.
   */
  fire(due: number, tx: Transaction): Promise<unknown>;
}

export interface ScheduleState {
  readonly schedule: Schedule;
  readonly paused: boolean;
  readonly nextAt: number | undefined;
}

const CHECK_MS = 1000;
/** Keeps a transaction short after a long downtime. The next check fires the remaining times. */
const MAX_TIMES_AT_ONCE = 50;
/**
 * How many missed times are searched for one that applies: a week of a schedule for every minute.
 */
const MAX_TIMES_SEARCHED = 10_080;
/** A schedule that waits for a lock delays the others, so it times out and tries again later. */
export const LOCK_TIMEOUT_MS = 2000;

/**
 * Fires schedules. Any number of processes may run a scheduler: a row lock ensures that each
 * scheduled time fires once.
 */
export class Scheduler {
  readonly #schedules = new Map<string, Schedule>();
  /** No schedule is due before its time here, so the database is not queried until then. */
  readonly #nextCheckAt = new Map<string, number>();
  /** Schedules whose last try failed. Only the first of consecutive failures is logged. */
  readonly #failing = new Set<string>();
  #timer: Timer | undefined;

  constructor(private readonly platform: Pick<Platform, "db" | "timers" | "log">) {}

  add(schedule: Schedule): void {
    checkTiming(schedule.timing);
    this.#schedules.set(schedule.name, schedule);
  }

  async start(): Promise<void> {
    await this.insertMissingRows([...this.#schedules.keys()]);
    this.#timer = this.platform.timers.every(CHECK_MS, this.fireDue);
  }

  async close(): Promise<void> {
    this.#timer?.cancel();
    this.#schedules.clear();
    await this.fireDue();
  }

  /** Fires what is due at the time of the call. */
  readonly fireDue = coalesced(async (): Promise<void> => {
    for (const schedule of this.#schedules.values()) {
      const { name } = schedule;
      if (Date.now() < (this.#nextCheckAt.get(name) ?? 0)) continue;
      try {
        this.#nextCheckAt.set(
          name,
          await transact(this.platform.db, (tx) => this.#fire(schedule, tx)),
        );
        this.#failing.delete(name);
      } catch (err) {
        if (!this.#failing.has(name)) {
          this.platform.log.warn(
            { err, schedule: name },
            "A schedule could not fire, and will try again",
          );
        }
        this.#failing.add(name);
      }
    }
  });

  async states(names: readonly string[]): Promise<ScheduleState[]> {
    const rows = await this.platform.db
      .select()
      .from(schedules)
      .where(inArray(schedules.name, names));
    return names.flatMap((name) => {
      const schedule = this.#schedules.get(name);
      if (!schedule) return [];
      const { paused = false, createdAt = new Date() } =
        rows.find((row) => row.name === name) ?? {};
      let nextAt = nextScheduledTime(schedule.timing, createdAt.getTime(), Date.now());
      for (let tries = 0; nextAt !== undefined && schedule.appliesAt?.(nextAt) === false; tries++) {
        nextAt =
          tries < MAX_SKIPPED_TIMES
            ? nextScheduledTime(schedule.timing, createdAt.getTime(), nextAt)
            : undefined;
      }
      return { schedule, paused, nextAt: paused ? undefined : nextAt };
    });
  }

  async pausedAmong(names: readonly string[]): Promise<Set<string>> {
    const rows = await this.platform.db
      .select()
      .from(schedules)
      .where(inArray(schedules.name, names));
    return new Set(rows.filter(({ paused }) => paused).map(({ name }) => name));
  }

  async setPaused(names: readonly string[], paused: boolean): Promise<void> {
    await this.insertMissingRows(names);
    await this.platform.db.update(schedules).set({ paused }).where(inArray(schedules.name, names));
  }

  /** A new row records when its schedule was first seen. */
  async insertMissingRows(names: readonly string[]): Promise<void> {
    const now = new Date();
    const rows = names.map((name) => ({ name, doneUntil: now, createdAt: now }));
    if (rows.length > 0) {
      await this.platform.db.insert(schedules).values(rows).onConflictDoNothing();
    }
  }

  /** Fires the schedule if it is due, and returns the time of its next check. */
  async #fire(schedule: Schedule, tx: Transaction): Promise<number> {
    const now = Date.now();
    await tx.$client.query(`set local lock_timeout = ${LOCK_TIMEOUT_MS}`);
    const isThisSchedule = eq(schedules.name, schedule.name);
    // A locked row is being fired by another process.
    const [row] = await tx
      .select()
      .from(schedules)
      .where(isThisSchedule)
      .for("update", { skipLocked: true });
    if (!row || row.paused) return now;
    const createdAt = row.createdAt.getTime();
    const nextAfter = (time: number): number =>
      nextScheduledTime(schedule.timing, createdAt, time) ?? Number.POSITIVE_INFINITY;
    let doneUntil = row.doneUntil.getTime();
    if (schedule.catchUp) {
      for (let count = 0; nextAfter(doneUntil) <= now && count < MAX_TIMES_AT_ONCE; count++) {
        doneUntil = nextAfter(doneUntil);
        if (schedule.appliesAt?.(doneUntil) ?? true) await schedule.fire(doneUntil, tx);
      }
    } else if (nextAfter(doneUntil) <= now) {
      const due = latestApplicable(schedule, createdAt, doneUntil, now);
      if (due !== undefined) await schedule.fire(due, tx);
      doneUntil = now;
    }
    await tx
      .update(schedules)
      .set({ doneUntil: new Date(doneUntil) })
      .where(isThisSchedule);
    return nextAfter(doneUntil);
  }
}

/** Throws on a bad cron expression, which should stop the start rather than fail later. */
export function checkTiming(timing: Timing): void {
  nextScheduledTime(timing, 0, Date.now());
}

/** The latest scheduled time that applies, after `doneUntil` and not after `now`. */
function latestApplicable(
  schedule: Schedule,
  createdAt: number,
  doneUntil: number,
  now: number,
): number | undefined {
  let searched = 0;
  for (const due of timesBackFrom(schedule.timing, createdAt, now)) {
    if (due <= doneUntil || searched === MAX_TIMES_SEARCHED) break;
    if (schedule.appliesAt?.(due) ?? true) return due;
    searched++;
  }
  return undefined;
}

/** The scheduled times up to and including `time`, newest first. */
function* timesBackFrom(timing: Timing, createdAt: number, time: number): Generator<number> {
  if ("cron" in timing) {
    const nextSecond = (Math.floor(time / 1000) + 1) * 1000;
    const cron = parseCron(timing.cron, nextSecond);
    for (;;) yield cron.prev().getTime();
  } else if ("everyMs" in timing) {
    for (let count = Math.floor((time - createdAt) / timing.everyMs); count > 0; count--) {
      yield createdAt + count * timing.everyMs;
    }
  } else if (createdAt + timing.onceAfterMs <= time) {
    yield createdAt + timing.onceAfterMs;
  }
}

function parseCron(expression: string, time: number): CronExpression {
  return CronExpressionParser.parse(expression, { tz: "Asia/Seoul", currentDate: new Date(time) });
}

/** The first scheduled time strictly after `time`. */
function nextScheduledTime(timing: Timing, createdAt: number, time: number): number | undefined {
  if ("cron" in timing) return parseCron(timing.cron, time).next().getTime();
  if ("everyMs" in timing) {
    return createdAt + (Math.floor((time - createdAt) / timing.everyMs) + 1) * timing.everyMs;
  }
  return createdAt + timing.onceAfterMs > time ? createdAt + timing.onceAfterMs : undefined;
}
