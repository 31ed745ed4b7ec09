import { setTimeout as sleep } from "node:timers/promises";
import type { Jobs } from "../jobs/jobs.ts";
import type { Run } from "../jobs/pipelines/runner.ts";
import { PublicError, SetupError } from "../platform/errors.ts";
import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { openPlatform } from "../platform/platform.ts";
import { printable } from "../platform/printable.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { type OpenServices, openServices, readAllSettings } from "./services.ts";
import { exitSoon, nextStopSignal } from "./signals.ts";

const POLL_MS = 100;
const ALL_ROWS = { limit: 10_000, fromEnd: false };

/**
 * Opens the services for a command that starts pipeline runs and prints their progress. Exits with
 * 1 unless `command` returns true. With `runsJobs`, this process is a worker too, so it needs no
 * server.
 */
export async function withRunReporter(
  { dataDir, runsJobs }: CommonOptions & { runsJobs: boolean },
  command: (services: OpenServices, reporter: RunReporter) => Promise<boolean>,
): Promise<void> {
  const settings = readAllSettings(environmentWith({ DATA_DIR: dataDir }));
  const stop = new AbortController();
  void nextStopSignal().then(() => stop.abort());
  const succeeded = await withLifetime(async (lifetime) => {
    // Only errors are logged: `RunReporter` prints the tasks' log lines, from every process.
    const platform = await openPlatform(settings.platform, Logging.forCommand("error"), lifetime);
    const services = await openServices(settings, platform, lifetime, {
      runsJobs,
      runsSchedules: false,
    });
    try {
      return await command(services, new RunReporter(services.jobs, stop.signal));
    } catch (error) {
      if (stop.signal.aborted) {
        throw new SetupError(
          "Stopped. To continue the run, repeat this command, or start a server or a worker.",
        );
      }
      throw error instanceof PublicError ? new SetupError(error.message) : error;
    }
  }).finally(exitSoon);
  if (!succeeded) process.exitCode = 1;
}

/** Prints the progress of runs until they end. Each method returns whether all succeeded. */
class RunReporter {
  constructor(
    private readonly jobs: Jobs,
    private readonly signal: AbortSignal,
  ) {}

  /** A backfill runs a pipeline for each day of a range. */
  async backfill(id: number): Promise<boolean> {
    const { records } = this.jobs;
    let succeeded = true;
    for (let lastReportedId = 0; ; await this.#pause()) {
      const backfill = await records.backfill(id);
      if (!backfill) return false;
      const runs = (
        await records
          .runPage([backfill.pipeline], { backfillId: id })
          .fetch({ limit: 50, fromEnd: false })
      ).toReversed();
      // Days of an earlier attempt at this backfill are not shown again.
      if (lastReportedId === 0) {
        const current = runs.find(
          ({ date, status }) => date === backfill.current && status === "RUNNING",
        );
        const firstToReport = current ?? runs.at(-1);
        lastReportedId = firstToReport ? firstToReport.id - 1 : 0;
      }
      for (const run of runs.filter((run) => run.id > lastReportedId)) {
        const { total } = this.jobs.progressOf(backfill);
        const { done } = this.jobs.progressOf({
          ...backfill,
          status: "RUNNING",
          current: run.date,
        });
        console.log(`Day ${done + 1} of ${total}`);
        const runSucceeded = await this.run(run.id);
        succeeded &&= runSucceeded;
        lastReportedId = run.id;
      }
      if (backfill.status !== "RUNNING") return succeeded && backfill.status === "SUCCEEDED";
    }
  }

  /** With `isResumed`, the progress that was logged before this call is not printed again. */
  async run(id: number, { isResumed = false } = {}): Promise<boolean> {
    const { records } = this.jobs;
    const printedNotices = new Set<string>();
    let lastLineId = 0;
    let run: Run;
    for (; ; await this.#pause()) {
      run = (await records.runs([id]))[0] as Run;
      const [tasks = []] = await records.tasks([id]);
      const lines = await records.logPage(tasks).fetch({ ...ALL_ROWS, after: lastLineId });
      const areEarlierLines = isResumed && lastLineId === 0;
      for (const line of lines) {
        const isOldProgress = areEarlierLines && line.level === "INFO" && line !== lines.at(-1);
        if (!isOldProgress) console.log(printable(`  ${line.task}: ${line.message}`));
        lastLineId = line.id;
      }
      for (const { name, status, job } of tasks) {
        const notice = `  ${name}: trying again at ${job?.dueAt.toISOString()}`;
        if (status === "RETRYING" && !printedNotices.has(notice)) console.log(notice);
        if (status === "RETRYING") printedNotices.add(notice);
      }
      if (run.status !== "RUNNING") break;
    }
    const succeeded = run.status === "SUCCEEDED" || run.status === "SKIPPED";
    const outcome = printable(
      `${run.pipeline} for ${run.date}: ${run.status.toLowerCase()}${run.message ? `. ${run.message}` : ""}`,
    );
    if (succeeded) {
      console.log(outcome);
    } else {
      console.error(`tickscan: ${outcome}`);
    }
    await this.#awaitAlerts(run);
    // Starts the pipelines that run after this one, and reports their runs too.
    await this.jobs.followers.startDue();
    const childResults: boolean[] = [];
    for (const child of (await records.triggeredBy([id])).flat()) {
      childResults.push(await this.run(child.id));
    }
    return succeeded && !childResults.includes(false);
  }

  /** Waits for the first attempt to send each alert, since no other process may be running. */
  async #awaitAlerts({ id, pipeline }: Run): Promise<void> {
    const { records, queue } = this.jobs;
    const jobIds = (await records.alertPage([pipeline], id).fetch(ALL_ROWS)).flatMap(
      (alert) => alert.jobIds,
    );
    for (; jobIds.length > 0; await this.#pause()) {
      const pendingJobs = (await records.jobs(jobIds)).filter(
        (job) => job && !job.finishedAt && queue.find(job.name),
      );
      if (pendingJobs.some((job) => job?.failures === 0)) continue;
      for (const job of pendingJobs) {
        console.error(`tickscan: ${job?.error?.message} A server or worker will try again.`);
      }
      return;
    }
  }

  #pause(): Promise<void> {
    return sleep(POLL_MS, undefined, { signal: this.signal });
  }
}
