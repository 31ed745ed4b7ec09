import type { Jobs } from "../../jobs/jobs.ts";
import type { Pipeline, TaskContext } from "../../jobs/pipelines/pipeline.ts";
import type { Run } from "../../jobs/pipelines/runner.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { addDays, DAY_MS, type Day, dayNumber, seoulDay } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { DartFetching } from "../financials/fetching/dart-fetching.ts";
import { DART_BACKFILL } from "../financials/fetching/pipeline-names.ts";
import type { History } from "../history/history.ts";
import type { IngestionDependencies } from "../pipelines/dependencies.ts";
import { KisLoader } from "./kis-loader.ts";
import { KrxLoader } from "./krx-loader.ts";
import type { Estimate, Loader } from "./loader.ts";

export const HISTORY_LOAD = "history_load";
export const DEFAULT_YEARS = 10;
export const MAX_YEARS = 45;
const DAYS_PER_YEAR = 365.25;
/** A task may wait through several days for KRX's quota. */
const TASK_TIMEOUT_MS = 7 * DAY_MS;
/** About 2,700 companies file four reports a year, and DART's daily quota covers 9,000 reports. */
const DART_DAYS_PER_YEAR = 1.2;

export interface LoadPlan extends Estimate {
  /** About how many days DART needs for the statements. Null without a DART key. */
  readonly statementDays: number | null;
}

interface Dependencies {
  readonly ingestion: IngestionDependencies;
  readonly history: History;
  readonly dart: DartFetching | undefined;
  /** Undefined without KIS keys. */
  readonly kisCallsPerSecond: number | undefined;
  readonly log: Logger;
}

/** Loads years of prices from the best configured source, as one run that can be resumed. */
export class HistoryLoad {
  readonly #loader: Loader | undefined;

  /** Adds the pipeline to `jobs`, if there is a source. */
  constructor(
    private readonly dependencies: Dependencies,
    private readonly jobs: Jobs,
  ) {
    const { ingestion, kisCallsPerSecond, log } = dependencies;
    if (ingestion.krx) {
      this.#loader = new KrxLoader(ingestion.krx, ingestion);
    } else if (ingestion.source && kisCallsPerSecond) {
      this.#loader = new KisLoader(ingestion.source, kisCallsPerSecond, ingestion, log);
    }
    jobs.runner.reservedNames.add(HISTORY_LOAD);
    if (this.#loader) jobs.addPipeline(this.#pipeline(this.#loader));
  }

  get hasSource(): boolean {
    return this.#loader !== undefined;
  }

  async plan(from: Day): Promise<LoadPlan> {
    const estimate = await this.#requireLoader().estimate(from);
    const years = (dayNumber(estimate.to) - dayNumber(estimate.from)) / DAYS_PER_YEAR;
    const statementDays = this.dependencies.dart ? Math.ceil(years * DART_DAYS_PER_YEAR) : null;
    return { ...estimate, statementDays };
  }

  /** The load that is running, or else the latest one. */
  async latestRun(): Promise<Run | undefined> {
    const { records } = this.jobs;
    const [running] = await records
      .runPage([HISTORY_LOAD], { status: "RUNNING" })
      .fetch({ limit: 1, fromEnd: false });
    return running ?? (await records.lastRuns([HISTORY_LOAD]))[0];
  }

  /** If a load is running, returns that one, because two would spend calls on the same days. */
  async start(from: Day): Promise<{ run: Run; started: boolean }> {
    this.#requireLoader();
    const run = await this.latestRun();
    if (run?.status === "RUNNING") return { run, started: false };
    return this.jobs.startRun(HISTORY_LOAD, from);
  }

  #requireLoader(): Loader {
    if (this.#loader) return this.#loader;
    throw new PublicError(
      "NOT_SUPPORTED",
      "Loading history needs KRX_API_KEY, or KIS_APP_KEY and KIS_APP_SECRET. Without keys, import price files.",
    );
  }

  #pipeline(loader: Loader): Pipeline {
    return {
      name: HISTORY_LOAD,
      description:
        "Loads every trading day from the run's date until now. It skips what is loaded.",
      subject: "market",
      // Hours of calls must not delay the daily ingestion, so it has a queue of its own.
      queue: "market-load",
      defaultDate: () => firstDayOfYears(DEFAULT_YEARS),
      tasks: {
        prices: {
          description: "Fetches the stocks' bars: day by day from KRX, or stock by stock from KIS.",
          timeoutMs: TASK_TIMEOUT_MS,
          run: (context) => {
            if (context.lastDate === context.date) return loader.loadPrices(context);
            const message = `${HISTORY_LOAD} takes only a first day, and loads everything after it.`;
            throw new JobFailure("BAD_USER_INPUT", message, /* retryable */ false);
          },
        },
        indicators: {
          description: "Calculates adjustment events, indicators and the screener's metrics.",
          after: ["prices"],
          timeoutMs: TASK_TIMEOUT_MS,
          run: (context) => this.#calculateIndicators(context),
        },
        indices: {
          description: "Fetches KOSPI, KOSDAQ and KOSPI 200. A failure is only a warning.",
          after: ["prices"],
          timeoutMs: TASK_TIMEOUT_MS,
          run: (context) => loader.loadIndices(context),
        },
        statements: {
          description: `Starts ${DART_BACKFILL}, if there is a DART key.`,
          // DART's reports are fetched in order of market cap, which the indicators' task stores.
          after: ["indicators"],
          run: (context) => this.#startStatements(context),
        },
      },
    };
  }

  async #calculateIndicators({ signal, log }: TaskContext): Promise<void> {
    await this.dependencies.history.refresh({
      signal,
      // One batch of stocks is calculated while the database writes another.
      overlapped: true,
      onProgress: (done, total) => log(`Indicators are ready for ${done} of ${total} stocks.`),
    });
  }

  async #startStatements({ date, log }: TaskContext): Promise<void> {
    const { dart } = this.dependencies;
    if (!dart) {
      return log("For PER and other ratios, set DART_API_KEY or import DART's bulk files.");
    }
    // Trailing (TTM) figures and growth rates need the reports of earlier years.
    const from = addDays(date, -Math.round(2 * DAYS_PER_YEAR));
    // `wantedFrom` is the day from which reports have already been asked for.
    const { wantedFrom } = await dart.status();
    const first = wantedFrom && wantedFrom < from ? wantedFrom : from;
    const { run } = await this.jobs.startRun(DART_BACKFILL, first);
    log(
      `Run ${run.id} fetches the statements. A server or a worker does it; without one, run: tickscan run ${DART_BACKFILL} --date ${first}`,
    );
  }
}

/** The day that many years before today. */
export function firstDayOfYears(years: number): Day {
  if (!Number.isInteger(years) || years < 1 || years > MAX_YEARS) {
    throw new PublicError(
      "BAD_USER_INPUT",
      `The years must be a whole number from 1 to ${MAX_YEARS}.`,
    );
  }
  return addDays(seoulDay(Date.now()), -Math.round(years * DAYS_PER_YEAR));
}
