import { and, eq, ne, notExists, sql } from "drizzle-orm";
import { addDays, seoulDay } from "../../../platform/dates.ts";
import { chunks } from "../../../platform/lists.ts";
import { earliestDay } from "../../calendar/days.ts";
import { FIRST_STATEMENT_DAY, MAX_LIST_DAYS } from "../../sources/dart/client.ts";
import { isDartFailure } from "../../sources/dart/errors.ts";
import { storeFiled } from "../store.ts";
import { financialFilings } from "../tables.ts";
import type { FetchContext } from "./context.ts";
import { readProgress, updateProgress } from "./progress.ts";
import { dartCompanies, dartFilings } from "./tables.ts";

// Keeps our copy of DART's companies and filings up to date.

/** The last days are read again, because a filing can appear in the list late. */
const OVERLAP_DAYS = 7;
const ROWS_PER_INSERT = 1000;
/** About a hundred companies, whose figures are calculated again in one transaction. */
const FILINGS_PER_BATCH = 5000;

export async function listCompanies({ db, dart, signal, log }: FetchContext): Promise<void> {
  try {
    const companies = await dart.companies(signal);
    const distinct = new Map(companies.map((company) => [company.corpCode, company]));
    for (const rows of chunks([...distinct.values()], ROWS_PER_INSERT)) {
      await db
        .insert(dartCompanies)
        .values(rows)
        .onConflictDoUpdate({
          target: dartCompanies.corpCode,
          set: { code: sql`excluded.code` },
          setWhere: sql`${dartCompanies.code} <> excluded.code`,
        });
    }
    log(`${distinct.size} companies have a stock code.`);
  } catch (error) {
    const hasOlderList = (await db.$count(dartCompanies)) > 0;
    if (!hasOlderList || !isDartFailure(error, "temporary", "request")) throw error;
    log(`${error.message} The last list of companies is used.`, "WARN");
  }
}

/** Reads the list from where the last run stopped, oldest first, up to today. */
export async function listFilings({ db, dart, signal, log }: FetchContext): Promise<void> {
  const today = seoulDay(Date.now());
  const listedThrough = (await readProgress(db))?.listedThrough;
  let from = listedThrough
    ? addDays(earliestDay(listedThrough, today), -OVERLAP_DAYS)
    : FIRST_STATEMENT_DAY;
  while (from <= today) {
    const to = earliestDay(addDays(from, MAX_LIST_DAYS - 1), today);
    const filings = await dart.filings(from, to, signal);
    const distinct = new Map(filings.map((filing) => [filing.receipt, filing]));
    for (const rows of chunks([...distinct.values()], ROWS_PER_INSERT)) {
      await db
        .insert(dartFilings)
        .values(rows)
        .onConflictDoUpdate({
          target: dartFilings.receipt,
          set: { withdrawn: sql`excluded.withdrawn` },
        });
    }
    await updateProgress(db, { listedThrough: to });
    if (distinct.size > 0) log(`${distinct.size} reports were filed from ${from} to ${to}.`);
    from = addDays(to, 1);
  }
}

/**
 * Gives the stored statements the dates of their filings, so that each is used only from the day on
 * which it was published.
 */
export async function recordFilingDates({
  db,
  calendar,
  signal,
  log,
}: FetchContext): Promise<void> {
  const { receipt, periodEnd, filedOn, kind, withdrawn, corpCode } = dartFilings;
  const { code } = dartCompanies;
  const recorded = db
    .select()
    .from(financialFilings)
    .where(
      and(
        eq(financialFilings.code, code),
        eq(financialFilings.periodEnd, periodEnd),
        eq(financialFilings.receipt, receipt),
      ),
    );
  const nextBatch = db
    .select({ code, periodEnd, receipt, filedOn, original: sql<boolean>`${kind} = 'ORIGINAL'` })
    .from(dartFilings)
    .innerJoin(dartCompanies, eq(dartCompanies.corpCode, corpCode))
    // An `ATTACHMENT` filing (첨부정정) corrects only an attached document.
    .where(and(ne(kind, "ATTACHMENT"), eq(withdrawn, false), notExists(recorded)))
    // A report's corrections go first, so that it never looks as if it had none.
    .orderBy(code, sql`${receipt} desc`)
    .limit(FILINGS_PER_BATCH);
  let count = 0;
  let filings = await nextBatch.execute();
  while (filings.length > 0) {
    signal.throwIfAborted();
    await storeFiled(db, calendar, { filings });
    count += filings.length;
    filings = await nextBatch.execute();
  }
  log(`The dates of ${count} new filings were recorded.`);
}
