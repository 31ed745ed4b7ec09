import { and, between, eq } from "drizzle-orm";
import type { Database } from "../../../platform/database/database.ts";
import { addDays, type Day, dayNumber, seoulDay } from "../../../platform/dates.ts";
import type { FetchResult } from "./fetch-report.ts";
import type { PendingReport } from "./plan.ts";
import { dartFetches } from "./tables.ts";

// Records each attempt to fetch a report from DART, and decides when to ask for it again.

const MAX_RETRY_DAYS = 180;
/** After this many failures in a row, a report is treated like one that DART does not have. */
const MAX_FAILURES = 8;
const YEAR_DAYS = 366;

/**
 * Values for the trailing twelve months never mix consolidated and separate statements. So a report
 * is also needed on the separate basis if, within a year after it, the company files only separate
 * statements.
 */
export async function needsSeparate(db: Database, report: PendingReport): Promise<boolean> {
  const { corpCode, periodEnd } = report;
  const laterSeparateReports = await db.$count(
    dartFetches,
    and(
      eq(dartFetches.corpCode, corpCode),
      between(dartFetches.periodEnd, addDays(periodEnd, 1), addDays(periodEnd, YEAR_DAYS)),
      eq(dartFetches.bases, "SEPARATE"),
    ),
  );
  return laterSeparateReports > 0;
}

export async function recordResult(
  db: Database,
  report: PendingReport,
  { bases, problem }: FetchResult,
): Promise<void> {
  if (bases === "SEPARATE") await markPreviousYearPending(db, report);
  const retryOn = problem ? nextRetryDay(report) : null;
  await record(db, report, { bases, problem: problem ?? null, retryOn, failures: 0 });
}

/** Returns whether the next run should try the report again. */
export async function recordFailure(
  db: Database,
  report: PendingReport,
  problem: string,
): Promise<boolean> {
  const failures = report.failures + 1;
  const retriesSoon = failures < MAX_FAILURES;
  const retryOn = retriesSoon ? seoulDay(Date.now()) : nextRetryDay(report);
  await record(db, report, { problem, retryOn, failures });
  return retriesSoon;
}

/** Makes the reports pending for which `needsSeparate` is about to become true. */
async function markPreviousYearPending(db: Database, report: PendingReport): Promise<void> {
  const { corpCode, periodEnd } = report;
  await db
    .update(dartFetches)
    .set({ retryOn: seoulDay(Date.now()) })
    .where(
      and(
        eq(dartFetches.corpCode, corpCode),
        between(dartFetches.periodEnd, addDays(periodEnd, -YEAR_DAYS), addDays(periodEnd, -1)),
        eq(dartFetches.bases, "CONSOLIDATED"),
      ),
    );
}

/** The wait equals the filing's age, so a new report is asked for after 1, 2, 4, 8… days. */
function nextRetryDay({ latestFiledOn }: PendingReport): Day {
  const today = seoulDay(Date.now());
  const ageDays = dayNumber(today) - dayNumber(latestFiledOn);
  return addDays(today, Math.min(Math.max(ageDays, 1), MAX_RETRY_DAYS));
}

/**
 * `bases` says which statements were fetched: consolidated, separate or both. If it is undefined,
 * the stored value is kept.
 */
async function record(
  db: Database,
  { corpCode, periodEnd, latestReceipt }: PendingReport,
  outcome: Omit<typeof dartFetches.$inferInsert, "corpCode" | "periodEnd" | "latestReceipt">,
): Promise<void> {
  await db
    .insert(dartFetches)
    .values({ corpCode, periodEnd, latestReceipt, ...outcome })
    .onConflictDoUpdate({
      target: [dartFetches.corpCode, dartFetches.periodEnd],
      set: { latestReceipt, ...outcome },
    });
}
