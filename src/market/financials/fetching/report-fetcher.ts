import { DartError, isDartFailure } from "../../sources/dart/errors.ts";
import { needsSeparate, recordFailure, recordResult } from "./attempts.ts";
import type { FetchContext } from "./context.ts";
import { type FetchResult, fetchReport } from "./fetch-report.ts";
import { type PendingReport, planFetches } from "./plan.ts";
import { updateProgress } from "./progress.ts";

/** This many failed reports in a row mean that DART is down, so the task stops. */
const MAX_FAILURES_IN_A_ROW = 5;
const REPORTS_PER_LOG_LINE = 100;
/** The log names only the first reports that have a problem. */
const MAX_LOGGED_PROBLEMS = 200;

/** Fetches the pending reports for one task, until none is left or DART refuses further calls. */
export class ReportFetcher {
  readonly #counts = { wanted: 0, pending: 0, unavailable: 0 };
  /** The reports that failed in this task, with their errors. They wait for the task's retry. */
  readonly #failed = new Map<string, DartError>();
  #failuresInARow = 0;
  #loggedProblems = 0;

  constructor(private readonly context: FetchContext) {}

  async run(): Promise<void> {
    let reports = await this.#plan();
    try {
      while (reports.length > 0) {
        for (const report of reports) await this.#fetch(report);
        reports = await this.#plan();
      }
    } finally {
      this.#logProgress();
    }
    const [firstError] = this.#failed.values();
    if (firstError) {
      const message = `${this.#failed.size} reports could not be fetched. ${firstError.message}`;
      throw new DartError("temporary", message);
    }
  }

  async #plan(): Promise<PendingReport[]> {
    const { counts, next } = await planFetches(this.context.db);
    Object.assign(this.#counts, counts);
    await this.#saveCounts();
    const reports = next.filter((report) => !this.#failed.has(labelOf(report)));
    if (reports.length > 0) this.context.log(`${counts.pending} reports are to be fetched.`);
    return reports;
  }

  async #fetch(report: PendingReport): Promise<void> {
    const { db } = this.context;
    let result: FetchResult;
    try {
      result = await fetchReport(this.context, report, await needsSeparate(db, report));
    } catch (error) {
      // A "temporary" failure may pass. After a "request" failure, the same call would fail again.
      if (isDartFailure(error, "temporary")) return this.#handleFailure(report, error);
      if (!isDartFailure(error, "request")) throw error;
      result = { problem: error.message };
    }
    await recordResult(db, report, result);
    this.#failuresInARow = 0;
    this.#counts.pending--;
    if (result.problem) {
      this.#counts.unavailable++;
      this.#logProblem(report, result.problem);
    }
    await this.#saveCounts();
    const { pending } = this.#counts;
    if (pending > 0 && pending % REPORTS_PER_LOG_LINE === 0) this.#logProgress();
  }

  async #handleFailure(report: PendingReport, error: DartError): Promise<void> {
    const retriesSoon = await recordFailure(this.context.db, report, error.message);
    if (retriesSoon) this.#failed.set(labelOf(report), error);
    this.#logProblem(report, error.message);
    this.#failuresInARow++;
    if (this.#failuresInARow >= MAX_FAILURES_IN_A_ROW) throw error;
  }

  #saveCounts(): Promise<void> {
    return updateProgress(this.context.db, { ...this.#counts, countedAt: new Date() });
  }

  #logProgress(): void {
    const { wanted, pending, unavailable } = this.#counts;
    this.context.log(
      `${wanted - pending - unavailable} of ${wanted} reports are fetched. ` +
        `Pending: ${pending}. Unavailable at DART, wholly or in part: ${unavailable}.`,
    );
  }

  #logProblem(report: PendingReport, problem: string): void {
    if (this.#loggedProblems >= MAX_LOGGED_PROBLEMS) return;
    this.#loggedProblems++;
    this.context.log(`${labelOf(report)}: ${problem}`, "WARN");
  }
}

function labelOf({ code, periodEnd }: PendingReport): string {
  return `${code} to ${periodEnd}`;
}
