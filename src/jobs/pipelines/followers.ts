import { and, eq, gte, notExists } from "drizzle-orm";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import { alias } from "drizzle-orm/pg-core";
import { coalesced } from "../../platform/async.ts";
import { transact } from "../../platform/database/transaction.ts";
import type { Platform } from "../../platform/platform.ts";
import type { Timer } from "../../platform/timer-wheel.ts";
import { LOCK_TIMEOUT_MS } from "../scheduler.ts";
import { runs, schedules } from "../tables.ts";
import type { Pipeline } from "./pipeline.ts";
import type { Run, Runner } from "./runner.ts";

const CHECK_MS = 1000;
/** Keeps a transaction short after a long downtime. The next check starts the remaining runs. */
const MAX_RUNS_AT_ONCE = 50;

/**
 * One entry of a pipeline's `after`: `follower` runs after `upstream`. Its row in `schedules`
 * records whether it is paused and when it was first seen.
 */
export interface Link {
  readonly name: string;
  readonly upstream: string;
  readonly follower: string;
}

export function linksOf({ name: follower, after = [] }: Pipeline): Link[] {
  return after.map((upstream) => ({ name: `${follower}.after.${upstream}`, upstream, follower }));
}

/**
 * Starts the pipelines that run after other pipelines (followers). The process that ends a run may
 * not have loaded its followers. So each process that has loaded a follower polls for successful
 * runs that have not been followed yet.
 */
export class Followers {
  #timer: Timer | undefined;
  #isFailing = false;

  constructor(
    private readonly platform: Pick<Platform, "db" | "timers" | "log">,
    private readonly runner: Runner,
  ) {}

  get links(): Link[] {
    return [...this.runner.pipelines.values()].flatMap(linksOf);
  }

  start(): void {
    if (this.links.length > 0) this.#timer = this.platform.timers.every(CHECK_MS, this.startDue);
  }

  async close(): Promise<void> {
    this.#timer?.cancel();
    await this.startDue();
  }

  /** Starts the followers of the runs that had succeeded at the time of the call. */
  readonly startDue = coalesced(async () => {
    try {
      for (const link of this.links) await this.#follow(link);
      this.#isFailing = false;
    } catch (err) {
      if (!this.#isFailing) {
        this.platform.log.warn({ err }, "A pipeline could not follow another, and will try again");
      }
      this.#isFailing = true;
    }
  });

  async #follow(link: Link): Promise<void> {
    const { db } = this.platform;
    if ((await unfollowedRuns(db, link)).length === 0) return;
    await transact(db, async (tx) => {
      // Only one process at a time gets the lock. That process then reads the runs again.
      await tx.$client.query(`set local lock_timeout = ${LOCK_TIMEOUT_MS}`);
      await tx.select().from(schedules).where(eq(schedules.name, link.name)).for("update");
      // While the follower is still running for that day, nothing starts, and a later check tries
      // again.
      for (const { id, date, retry } of await unfollowedRuns(tx, link)) {
        await this.runner.start(tx, link.follower, date, {
          trigger: "PIPELINE",
          parentId: id,
          retry,
        });
      }
    });
  }
}

/** Oldest first. Empty while the follower is paused. */
function unfollowedRuns(
  db: NodePgDatabase,
  { name, upstream, follower }: Link,
): Promise<Pick<Run, "id" | "date" | "retry">[]> {
  const child = alias(runs, "child");
  const followingRun = db
    .select({ id: child.id })
    .from(child)
    .where(and(eq(child.parentId, runs.id), eq(child.pipeline, follower)));
  return db
    .select({ id: runs.id, date: runs.date, retry: runs.retry })
    .from(runs)
    .innerJoin(schedules, and(eq(schedules.name, name), eq(schedules.paused, false)))
    .where(
      and(
        eq(runs.pipeline, upstream),
        eq(runs.status, "SUCCEEDED"),
        gte(runs.finishedAt, schedules.createdAt),
        notExists(followingRun),
      ),
    )
    .orderBy(runs.id)
    .limit(MAX_RUNS_AT_ONCE);
}
