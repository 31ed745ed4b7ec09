import { coalesced } from "../platform/async.ts";
import { type Transaction, transact } from "../platform/database/transaction.ts";
import { DAY_MS, type Day, seoulDay } from "../platform/dates.ts";
import { PublicError } from "../platform/errors.ts";
import { EventStream } from "../platform/event-stream.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Platform } from "../platform/platform.ts";
import { Notifier } from "./notify/notifier.ts";
import { Followers, linksOf } from "./pipelines/followers.ts";
import type { Pipeline } from "./pipelines/pipeline.ts";
import { RunRecords } from "./pipelines/records.ts";
import { type Backfill, type Run, Runner } from "./pipelines/runner.ts";
import { defineJob, type JobError, type RetryPolicy } from "./queue/job.ts";
import { JOBS_CHANGED, JobQueue } from "./queue/job-queue.ts";
import { Worker } from "./queue/worker.ts";
import { Scheduler, type ScheduleState } from "./scheduler.ts";
import type { JobSettings } from "./settings.ts";
import { failureAlerts } from "./tables.ts";

/** Old runs and jobs are deleted at 03:30 each night. */
const PRUNE_CRON = "30 3 * * *";

declare module "../graphql/context.ts" {
  interface Services {
    readonly jobs: Jobs;
  }
}

const MAX_BACKFILL_YEARS = 50;

/** Jobs, pipelines, schedules and failure alerts. Modules add their own before `start`. */
export class Jobs {
  readonly queue: JobQueue;
  readonly scheduler: Scheduler;
  readonly runner: Runner;
  readonly records: RunRecords;
  readonly notifier: Notifier;
  /** Starts the pipelines that run after other pipelines. */
  readonly followers: Followers;
  /** The `RETRY_` settings. */
  readonly defaultRetry: RetryPolicy;
  /** One for each stream of `watchRun`. All are called whenever any job changes. */
  readonly #watchers = new Set<() => Promise<void>>();

  /** @param publicUrl Where the console is, for links in alerts. */
  constructor(
    private readonly platform: Platform,
    private readonly settings: JobSettings,
    readonly publicUrl: string,
  ) {
    this.defaultRetry = {
      limit: settings.RETRY_LIMIT,
      delayMs: settings.RETRY_DELAY_SECONDS * 1000,
      maxDelayMs: settings.RETRY_MAX_DELAY_SECONDS * 1000,
    };
    this.queue = new JobQueue(platform);
    this.scheduler = new Scheduler(platform);
    this.records = new RunRecords(platform.db);
    this.notifier = new Notifier(this.queue, settings);
    this.runner = new Runner(platform.db, this.queue, this.defaultRetry, (tx, run, task, error) =>
      this.#raiseAlert(tx, run, task, error),
    );
    this.followers = new Followers(platform, this.runner);

    const run = (): Promise<void> =>
      this.records.prune(new Date(Date.now() - settings.RUN_RETENTION_DAYS * DAY_MS));
    const prune = this.queue.register(defineJob({ name: "prune", queue: "upkeep", run }));
    this.scheduler.add({
      name: "prune",
      timing: { cron: PRUNE_CRON },
      fire: (_, tx) => this.queue.enqueue(tx, prune, undefined),
    });
  }

  addPipeline(pipeline: Pipeline): void {
    this.runner.add(pipeline);
    for (const { name, dateAt, ...options } of pipeline.schedules ?? []) {
      this.scheduler.add({
        ...options,
        name: `${pipeline.name}.${name}`,
        appliesAt: (due) => dateAt(due) !== undefined,
        fire: (due, tx) =>
          this.runner.start(tx, pipeline.name, dateAt(due) as Day, { trigger: "SCHEDULE" }),
      });
    }
  }

  /** Without `runsJobs`, this process only enqueues jobs for other processes. */
  async start(
    lifetime: Lifetime,
    { runsJobs, runsSchedules }: { runsJobs: boolean; runsSchedules: boolean },
  ): Promise<void> {
    await lifetime.own(this.queue).start();
    await this.platform.bus.subscribe(JOBS_CHANGED, async () => {
      await Promise.all([...this.#watchers].map((watcher) => watcher()));
    });
    await this.scheduler.insertMissingRows(this.followers.links.map(({ name }) => name));
    if (runsJobs) {
      await lifetime
        .own(new Worker(this.queue, this.platform, this.settings.WORKER_CONCURRENCY))
        .start();
    }
    if (runsSchedules) {
      await lifetime.own(this.scheduler).start();
      lifetime.own(this.followers).start();
    }
  }

  /** `started` is false when a run for that day was already in progress. */
  async startRun(
    name: string,
    requestedDate: Day | undefined,
    retry = true,
  ): Promise<{ run: Run; started: boolean }> {
    const date =
      requestedDate ?? this.runner.pipeline(name).defaultDate?.() ?? seoulDay(Date.now());
    this.#assertNotFuture(name, date, date);
    return transact(this.platform.db, (tx) =>
      this.runner.start(tx, name, date, { trigger: "MANUAL", retry }),
    );
  }

  /** A backfill runs a pipeline for each day of a range. */
  async startBackfill(name: string, from: Day, to: Day, retry = true): Promise<Backfill> {
    if (from > to) throw new PublicError("BAD_USER_INPUT", "The first day lies after the last.");
    if (Number(to.slice(0, 4)) - Number(from.slice(0, 4)) > MAX_BACKFILL_YEARS) {
      throw new PublicError(
        "BAD_USER_INPUT",
        `A backfill may span ${MAX_BACKFILL_YEARS} years at most.`,
      );
    }
    this.#assertNotFuture(name, from, to);
    const id = await transact(this.platform.db, (tx) =>
      this.runner.backfill(tx, name, from, to, retry),
    );
    return (await this.records.backfill(id)) as Backfill;
  }

  async cancelRun(id: number): Promise<Run> {
    await transact(this.platform.db, (tx) => this.runner.cancel(tx, id));
    return (await this.records.runs([id]))[0] as Run;
  }

  async retryRun(id: number): Promise<Run> {
    await transact(this.platform.db, (tx) => this.runner.retry(tx, id));
    return (await this.records.runs([id]))[0] as Run;
  }

  progressOf({ pipeline, from, to, current, status }: Backfill): { done: number; total: number } {
    const days = this.runner.daysToRun(pipeline, from, to);
    return {
      done: status === "SUCCEEDED" ? days.length : days.filter((day) => day < current).length,
      total: days.length,
    };
  }

  schedulesOf(pipeline: Pipeline): Promise<ScheduleState[]> {
    return this.scheduler.states(scheduleNames(pipeline));
  }

  async schedulesOfEach(pipelines: readonly Pipeline[]): Promise<ScheduleState[][]> {
    const states = await this.scheduler.states(pipelines.flatMap(scheduleNames));
    return pipelines.map((pipeline) =>
      states.filter(({ schedule }) => scheduleNames(pipeline).includes(schedule.name)),
    );
  }

  setPaused(pipeline: Pipeline, paused: boolean): Promise<void> {
    return this.scheduler.setPaused(triggerNames(pipeline), paused);
  }

  async arePaused(pipelines: readonly Pipeline[]): Promise<boolean[]> {
    const paused = await this.scheduler.pausedAmong(pipelines.flatMap(triggerNames));
    return pipelines.map((pipeline) => triggerNames(pipeline).some((name) => paused.has(name)));
  }

  /** The run as it is now and after each change to it, its tasks or its log. Ends with the run. */
  watchRun(id: number): EventStream<Run> {
    // All events have the same key, so a slow reader gets only the newest.
    const stream = new EventStream<Run>(() => "run");
    let lastState = "";
    const pushIfChanged = coalesced(async () => {
      const [[run], [tasks = []]] = [await this.records.runs([id]), await this.records.tasks([id])];
      const state = JSON.stringify([run, tasks, await this.records.logPage(tasks).count()]);
      if (run && state !== lastState) stream.push(run);
      lastState = state;
      if (run?.status !== "RUNNING") stream.finish();
    });
    this.#watchers.add(pushIfChanged);
    stream.onEnd(() => this.#watchers.delete(pushIfChanged));
    pushIfChanged().catch((error: Error) => stream.fail(error));
    return stream;
  }

  /** Rejects future days. A future day that the pipeline skips, such as a holiday, is allowed. */
  #assertNotFuture(name: string, from: Day, to: Day): void {
    const future = this.runner.daysToRun(name, from, to).find((day) => day > seoulDay(Date.now()));
    if (future) throw new PublicError("BAD_USER_INPUT", `${future} is in the future.`);
  }

  async #raiseAlert(
    tx: Transaction,
    { id, pipeline, date }: Run,
    task: string,
    error: JobError,
  ): Promise<void> {
    const url = `${this.publicUrl}/#/pipelines/runs/${id}`;
    const jobIds = await this.notifier.send(tx, {
      subject: `[Tickscan] ${pipeline} failed for ${date}`,
      text: `Pipeline: ${pipeline}\nTask: ${task}\nDate: ${date}\nError: ${error.message} (${error.code})\n\n${url}\n`,
      data: { type: "pipeline.failed", pipeline, task, date, error, runId: String(id), url },
    });
    await tx.insert(failureAlerts).values({ runId: id, task, error, raisedAt: new Date(), jobIds });
  }
}

/** The names of the schedules and `after` links that start the pipeline automatically. */
function triggerNames(pipeline: Pipeline): string[] {
  return [...scheduleNames(pipeline), ...linksOf(pipeline).map(({ name }) => name)];
}

function scheduleNames({ name, schedules = [] }: Pipeline): string[] {
  return schedules.map((schedule) => `${name}.${schedule.name}`);
}
