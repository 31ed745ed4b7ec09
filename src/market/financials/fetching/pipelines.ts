import { setTimeout as sleep } from "node:timers/promises";
import type { Pipeline, Task, TaskContext } from "../../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../../jobs/queue/failure.ts";
import { LOCKS } from "../../../platform/database/locks.ts";
import { inTransaction } from "../../../platform/database/transaction.ts";
import { DAY_MS, seoulDay } from "../../../platform/dates.ts";
import { FIRST_STATEMENT_DAY } from "../../sources/dart/client.ts";
import { isDartFailure } from "../../sources/dart/errors.ts";
import type { FetchContext } from "./context.ts";
import { listCompanies, listFilings, recordFilingDates } from "./filing-list.ts";
import { DART_BACKFILL, DART_INGESTION } from "./pipeline-names.ts";
import { firstRecentDay, updateProgress } from "./progress.ts";
import { ReportFetcher } from "./report-fetcher.ts";

type Dependencies = Pick<FetchContext, "db" | "calendar" | "dart">;

/**
 * Using a day's quota of API calls takes two hours at the default rate, and a task may wait for
 * another run.
 */
const TASK_TIMEOUT_MS = 2 * DAY_MS;
const LOCK_POLL_MS = 500;

/** Both pipelines do the same work. A backfill only widens the range of wanted reports first. */
export function dartPipelines(dependencies: Dependencies): Pipeline[] {
  // They have their own queue, so that hours of calls never delay the prices.
  // `subject` is the module whose scopes are needed to see and control them.
  const common = { subject: "market", queue: "dart" } as const;
  return [
    {
      ...common,
      name: DART_INGESTION,
      description:
        "Fetches new and corrected company reports from DART, fills holes, and continues a backfill.",
      schedules: [{ name: "daily", timing: { cron: "0 5 * * *" }, dateAt: seoulDay }],
      tasks: fetchTasks(dependencies, []),
    },
    {
      ...common,
      name: DART_BACKFILL,
      description:
        "Fetches all reports whose period ends on or after the run's date, largest companies " +
        `first. When the day's quota is used up, ${DART_INGESTION} continues each morning.`,
      defaultDate: () => FIRST_STATEMENT_DAY,
      tasks: {
        set_range: {
          description: "Records from which day on reports are wanted.",
          run: (task) => setRange(dependencies, task),
        },
        ...fetchTasks(dependencies, ["set_range"]),
      },
    },
  ];
}

async function setRange({ db }: Dependencies, { date, lastDate, log }: TaskContext): Promise<void> {
  if (lastDate !== date) {
    const message = `${DART_BACKFILL} takes only a first day, and fetches everything after it.`;
    const retryable = false;
    throw new JobFailure("BAD_USER_INPUT", message, retryable);
  }
  const wantedFrom = date < firstRecentDay() ? date : firstRecentDay();
  await updateProgress(db, { wantedFrom });
  log(`Reports are wanted for all periods that end on or after ${wantedFrom}.`);
}

function fetchTasks(dependencies: Dependencies, after: readonly string[]): Record<string, Task> {
  const taskFunction =
    (work: (context: FetchContext) => Promise<void>) =>
    ({ signal, log }: TaskContext): Promise<void> => {
      const context = { ...dependencies, signal, log };
      return withDartLock(context, () => stoppingAtQuota(context, work));
    };
  return {
    list_filings: {
      description: "Reads DART's lists of companies and filings, and records the filing dates.",
      after,
      timeoutMs: TASK_TIMEOUT_MS,
      run: taskFunction(async (context) => {
        await listCompanies(context);
        await listFilings(context);
        await recordFilingDates(context);
      }),
    },
    fetch_reports: {
      description: "Fetches the statements and dividends that are missing or were corrected.",
      after: ["list_filings"],
      timeoutMs: TASK_TIMEOUT_MS,
      run: taskFunction((context) => new ReportFetcher(context).run()),
    },
  };
}

/** Reaching the quota is not a failure, because a backfill does it every day. */
async function stoppingAtQuota(
  context: FetchContext,
  work: (context: FetchContext) => Promise<void>,
): Promise<void> {
  try {
    await work(context);
  } catch (error) {
    if (!isDartFailure(error, "quota")) throw error;
    context.log(
      `${error.message} A server continues tomorrow morning. Without one, run this again tomorrow.`,
      "WARN",
    );
  }
}

/** Lets one task work at a time among all processes. Two would spend quota on the same reports. */
function withDartLock({ db, signal, log }: FetchContext, work: () => Promise<void>): Promise<void> {
  return inTransaction(db, async (client) => {
    const tryLock = async (): Promise<boolean> => {
      const { rows } = await client.query<{ locked: boolean }>(
        "select pg_try_advisory_xact_lock($1) as locked",
        [LOCKS.dartFetch],
      );
      return rows[0]?.locked === true;
    };
    let isLocked = await tryLock();
    if (!isLocked) log("Another run is calling DART. This one waits for it.");
    while (!isLocked) {
      await sleep(LOCK_POLL_MS, undefined, { signal });
      isLocked = await tryLock();
    }
    await work();
  });
}
