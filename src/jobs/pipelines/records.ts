import { and, eq, gt, inArray, isNull, lt, lte, or, type SQL, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { PageSource } from "../../platform/database/paging.ts";
import { newestFirst } from "../../platform/database/paging.ts";
import { DAY_MS, type Day } from "../../platform/dates.ts";
import {
  backfills,
  failureAlerts,
  jobAttempts,
  jobLogs,
  jobs,
  type RunStatus,
  runs,
  runTasks,
  type TaskStatus,
} from "../tables.ts";
import type { Backfill, Run } from "./runner.ts";

export type JobRecord = typeof jobs.$inferSelect;
export type AttemptRecord = typeof jobAttempts.$inferSelect;
export type LogLine = typeof jobLogs.$inferSelect & { readonly task: string };
export type FailureAlert = typeof failureAlerts.$inferSelect;

export interface TaskRecord {
  readonly runId: number;
  readonly name: string;
  readonly status: Exclude<TaskStatus, "STARTED"> | "QUEUED" | "RUNNING" | "RETRYING";
  /** The latest of its jobs. */
  readonly job: JobRecord | undefined;
  readonly jobIds: readonly string[];
}

/** Reads runs and their tasks, logs and alerts. Batch methods keep the order of the ids. */
export class RunRecords {
  constructor(private readonly db: Database) {}

  async runs(ids: readonly number[]): Promise<(Run | undefined)[]> {
    const rows = await this.db.select().from(runs).where(inArray(runs.id, ids));
    return groupByKeys(ids, rows, ({ id }) => id).map(([run]) => run);
  }

  async triggeredBy(ids: readonly number[]): Promise<Run[][]> {
    const rows = await this.db
      .select()
      .from(runs)
      .where(inArray(runs.parentId, ids))
      .orderBy(runs.id);
    return groupByKeys(ids, rows, ({ parentId }) => parentId);
  }

  async lastRuns(pipelines: readonly string[]): Promise<(Run | undefined)[]> {
    const lastIds = sql`(select (select max(id) from runs where pipeline = name) from unnest(${sql.param(pipelines)}::text[]) as name)`;
    const rows = await this.db.select().from(runs).where(inArray(runs.id, lastIds));
    return pipelines.map((name) => rows.find((run) => run.pipeline === name));
  }

  runPage(
    pipelines: readonly string[],
    filter: { date?: Day | null; status?: RunStatus | null; backfillId?: number },
  ): PageSource<Run, number> {
    const { date, status, backfillId } = filter;
    return newestFirst(
      this.db,
      runs,
      and(
        inArray(runs.pipeline, pipelines),
        date ? eq(runs.date, date) : undefined,
        status ? eq(runs.status, status) : undefined,
        backfillId ? eq(runs.backfillId, backfillId) : undefined,
      ),
    );
  }

  async backfill(id: number): Promise<Backfill | undefined> {
    return (await this.db.select().from(backfills).where(eq(backfills.id, id)))[0];
  }

  backfillPage(pipelines: readonly string[]): PageSource<Backfill, number> {
    return newestFirst(this.db, backfills, inArray(backfills.pipeline, pipelines));
  }

  alertPage(pipelines: readonly string[], runId?: number): PageSource<FailureAlert, number> {
    const ofPipelines = this.db
      .select({ id: runs.id })
      .from(runs)
      .where(inArray(runs.pipeline, pipelines));
    return newestFirst(
      this.db,
      failureAlerts,
      runId ? eq(failureAlerts.runId, runId) : inArray(failureAlerts.runId, ofPipelines),
    );
  }

  async jobs(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    const rows = new Map(
      (await this.db.select().from(jobs).where(inArray(jobs.id, ids))).map((job) => [job.id, job]),
    );
    return ids.map((id) => rows.get(id));
  }

  async attempts(jobIds: readonly string[]): Promise<AttemptRecord[][]> {
    const rows = await this.db
      .select()
      .from(jobAttempts)
      .where(inArray(jobAttempts.jobId, jobIds))
      .orderBy(jobAttempts.number);
    return groupByKeys(jobIds, rows, ({ jobId }) => jobId);
  }

  async tasks(runIds: readonly number[]): Promise<TaskRecord[][]> {
    const rows = await this.db.select().from(runTasks).where(inArray(runTasks.runId, runIds));
    const latestJobs = await this.jobs(rows.map(({ jobIds }) => jobIds.at(-1) ?? NO_JOB));
    const tasks = rows.map(({ status, ...task }, index): TaskRecord => {
      const job = latestJobs[index];
      const activeStatus =
        job?.status !== "QUEUED" ? "RUNNING" : job.failures > 0 ? "RETRYING" : "QUEUED";
      return { ...task, job, status: status === "STARTED" ? activeStatus : status };
    });
    return groupByKeys(runIds, tasks, ({ runId }) => runId);
  }

  /** Oldest first. */
  logPage(tasks: readonly TaskRecord[]): PageSource<LogLine, number> {
    const taskOf = new Map(tasks.flatMap(({ name, jobIds }) => jobIds.map((id) => [id, name])));
    const ofTasks = inArray(jobLogs.jobId, [...taskOf.keys()]);
    return {
      keyOf: ({ id }) => id,
      isKey: Number.isSafeInteger,
      fetch: async ({ limit, after = 0 }) => {
        const lines = await this.db
          .select()
          .from(jobLogs)
          .where(and(ofTasks, gt(jobLogs.id, after)))
          .orderBy(jobLogs.id)
          .limit(limit);
        return lines.map((line) => ({ ...line, task: taskOf.get(line.jobId) as string }));
      },
      count: () => this.db.$count(jobLogs, ofTasks),
    };
  }

  async jobCounts(): Promise<
    Record<"queued" | "delayed" | "running" | "failedLastDay", number> & {
      longestWaitSeconds: number | null;
    }
  > {
    const now = new Date();
    const isQueued = eq(jobs.status, "QUEUED");
    const isDue = and(isQueued, lte(jobs.dueAt, now));
    const countWhere = (condition: SQL | undefined): SQL<number> =>
      sql`count(*) filter (where ${condition})`.mapWith(Number);
    const rows = await this.db
      .select({
        queued: countWhere(isDue),
        delayed: countWhere(and(isQueued, gt(jobs.dueAt, now))),
        running: countWhere(eq(jobs.status, "RUNNING")),
        failedLastDay: countWhere(eq(jobs.status, "FAILED")),
        firstDueAt: sql`min(${jobs.dueAt}) filter (where ${isDue})`.mapWith(jobs.dueAt),
      })
      .from(jobs)
      .where(or(isNull(jobs.finishedAt), gt(jobs.finishedAt, new Date(now.getTime() - DAY_MS))));
    const { firstDueAt, ...counts } = rows[0] as (typeof rows)[number];
    const longestWaitSeconds = firstDueAt ? (now.getTime() - firstDueAt.getTime()) / 1000 : null;
    return { ...counts, longestWaitSeconds };
  }

  /** Deletes what ended before `time`, with its tasks, attempts, log lines and alerts. */
  async prune(time: Date): Promise<void> {
    await this.db.delete(runs).where(lt(runs.finishedAt, time));
    await this.db.delete(jobs).where(lt(jobs.finishedAt, time));
    await this.db
      .delete(backfills)
      .where(and(lt(backfills.startedAt, time), eq(backfills.status, "SUCCEEDED")));
  }
}

/** An id that matches no job, for a task that has not started. */
const NO_JOB = "00000000-0000-0000-0000-000000000000";

/** The rows of each key, in the order of the keys. One pass, because a batch may have thousands. */
function groupByKeys<Key, Row>(
  keys: readonly Key[],
  rows: readonly Row[],
  keyOf: (row: Row) => Key | null,
): Row[][] {
  const groups = new Map<Key | null, Row[]>(keys.map((key) => [key, []]));
  for (const row of rows) groups.get(keyOf(row))?.push(row);
  return keys.map((key) => groups.get(key) ?? []);
}
