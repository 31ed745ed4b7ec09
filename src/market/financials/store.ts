import type pg from "pg";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { notifySql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Transaction, transact } from "../../platform/database/transaction.ts";
import { dayNumber } from "../../platform/dates.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { FiledDividends, FiledReport, FiledVersion, Filing } from "../financial-types.ts";
import { type CompanyRows, reportsOf } from "./company-history.ts";
import { EXPIRY_MONTHS, LOOKBACK_MONTHS, type Month, monthOf } from "./periods.ts";
import { type ReportRange, readRows } from "./read-rows.ts";
import { FINANCIALS_CHANGED } from "./read-spans.ts";
import { spansOf } from "./spans.ts";
import { financialDividends, financialFilings } from "./tables.ts";
import { type StatementVersion, versionsOf } from "./versions.ts";
import { insertStatements, type RangeSpans, replaceSpans } from "./write-rows.ts";

// Stores reports. The same transaction updates their spans: the ranges of days in which a company's
// known figures did not change. A "version" is one statement as one filing or bulk file gave it.

/** What DART's API gave. Unlike a bulk file's, each item has a filing date and a receipt number. */
export interface FiledData {
  readonly reports?: readonly FiledReport[];
  readonly dividends?: readonly FiledDividends[];
  readonly filings?: readonly Filing[];
}

/** The new data of one company in a transaction. */
interface CompanyUpdate {
  readonly code: string;
  readonly versions: StatementVersion[];
  /** The reports whose dividends or dates have changed. */
  readonly changedMonths: Month[];
}

interface Changes {
  readonly added: readonly StatementVersion[];
  readonly changed: readonly RangeSpans[];
}

/** Memory use depends on this number, and not on the size of the market. */
const COMPANIES_PER_BATCH = 150;
/** An SQL statement takes at most 65,535 parameters. */
const ROWS_PER_INSERT = 1000;

/**
 * Stores everything or nothing. What is already stored is skipped, and the order of calls does not
 * matter. Returns how many rows were new.
 */
export async function storeFiled(
  db: Database,
  calendar: TradingCalendar,
  { reports = [], dividends = [], filings = [] }: FiledData,
): Promise<number> {
  for (const version of [...reports, ...dividends, ...filings]) assertValid(version);
  const updates = new CompanyUpdates();
  for (const report of reports) {
    if (sliceIsOver()) await nextSlice();
    updates.addVersions(versionsOf(report));
  }
  return whileLocked(db, async (tx) => {
    let added = 0;
    for (const rows of chunks(dividends, ROWS_PER_INSERT)) {
      const insert = tx.insert(financialDividends).values(rows).onConflictDoNothing();
      for (const { code, periodEnd } of await insert.returning()) {
        updates.forCompany(code).changedMonths.push(monthOf(dayNumber(periodEnd)));
        added++;
      }
    }
    for (const rows of chunks(filings, ROWS_PER_INSERT)) {
      const insert = tx.insert(financialFilings).values(rows).onConflictDoNothing();
      for (const { code, periodEnd } of await insert.returning()) {
        // If the report was filed later than estimated, the reports before it stay the latest for
        // longer.
        const month = monthOf(dayNumber(periodEnd));
        updates.forCompany(code).changedMonths.push(month - EXPIRY_MONTHS, month);
        added++;
      }
    }
    return added + (await storeUpdates(tx.$client, calendar, updates)).size;
  });
}

/** Like `storeFiled`, for the statements of bulk files. Returns those that were new. */
export function storeVersions(
  db: Database,
  calendar: TradingCalendar,
  versions: readonly StatementVersion[],
): Promise<Set<StatementVersion>> {
  const updates = new CompanyUpdates();
  updates.addVersions(versions);
  return whileLocked(db, (tx) => storeUpdates(tx.$client, calendar, updates));
}

function assertValid(version: FiledVersion & { currency?: string }): void {
  const { code, periodEnd, filedOn, receipt, currency = "KRW" } = version;
  // They are stored as ASCII, and read back with spaces between them.
  if (![code, receipt, currency].every((text) => /^[\w-]+$/.test(text))) {
    throw new RangeError(`A report for ${periodEnd} has an invalid code, receipt or currency.`);
  }
  // With a filing date before the end of its period, a screen would use data before it existed
  // (look-ahead bias).
  if (filedOn < periodEnd) {
    throw new RangeError(`The report of ${code} for ${periodEnd} cannot be filed on ${filedOn}.`);
  }
}

/** The new data of a transaction, grouped by company. */
class CompanyUpdates {
  readonly #byCode = new Map<string, CompanyUpdate>();

  forCompany(code: string): CompanyUpdate {
    const update = this.#byCode.get(code) ?? { code, versions: [], changedMonths: [] };
    this.#byCode.set(code, update);
    return update;
  }

  addVersions(versions: readonly StatementVersion[]): void {
    for (const version of versions) this.forCompany(version.code).versions.push(version);
  }

  batches(): CompanyUpdate[][] {
    return chunks([...this.#byCode.values()], COMPANIES_PER_BATCH);
  }
}

/**
 * Writers run one at a time, so that each sees all earlier rows and takes a higher revision
 * number. Readers never wait.
 */
function whileLocked<T>(db: Database, work: (tx: Transaction) => Promise<T>): Promise<T> {
  return transact(db, async (tx) => {
    await tx.$client.query("lock table financial_revisions in exclusive mode");
    return work(tx);
  });
}

async function storeUpdates(
  client: pg.ClientBase,
  calendar: TradingCalendar,
  updates: CompanyUpdates,
): Promise<Set<StatementVersion>> {
  const batches = updates.batches();
  const added = new Set<StatementVersion>();
  const write = async (changes: Changes): Promise<void> => {
    await insertStatements(client, changes.added);
    await replaceSpans(client, changes.changed);
    for (const version of changes.added) added.add(version);
  };
  const read = (batch: readonly CompanyUpdate[] = []) => readRows(client, batch.map(neededRange));
  let changes: Changes = { added: [], changed: [] };
  let rowsOf = await read(batches[0]);
  for (const [index, batch] of batches.entries()) {
    // While a batch is calculated, PostgreSQL writes the one before it and reads the next.
    const next = batches[index + 1];
    const reading = write(changes).then(() => (next ? read(next) : rowsOf));
    [changes, rowsOf] = await Promise.all([changesOf(batch, rowsOf, calendar), reading]);
  }
  await write(changes);
  await client.query(notifySql(FINANCIALS_CHANGED));
  return added;
}

/**
 * The affected reports, the earlier reports that they need, and the later ones that may end their
 * spans.
 */
function neededRange({ code, versions, changedMonths }: CompanyUpdate): ReportRange {
  const { first, last } = affectedMonths(versions, changedMonths);
  return { code, first: first - LOOKBACK_MONTHS, last: last + EXPIRY_MONTHS };
}

async function changesOf(
  batch: readonly CompanyUpdate[],
  rowsOf: (code: string) => CompanyRows,
  calendar: TradingCalendar,
): Promise<Changes> {
  const added: StatementVersion[] = [];
  const changed: RangeSpans[] = [];
  for (const { code, versions, changedMonths } of batch) {
    if (sliceIsOver()) await nextSlice();
    const rows = rowsOf(code);
    const newVersions: StatementVersion[] = [];
    for (const version of versions) {
      if (rows.statements.some((other) => isSameVersion(version, other))) continue;
      rows.statements.push(version);
      newVersions.push(version);
    }
    const isUnchanged = newVersions.length === 0 && changedMonths.length === 0;
    if (isUnchanged || rows.statements.length === 0) continue;
    added.push(...newVersions);
    const { first, last } = affectedMonths(newVersions, changedMonths);
    const history = reportsOf(rows, calendar);
    const affected = history.filter(({ month }) => month >= first && month <= last);
    changed.push({
      code,
      first,
      last,
      spans: affected.flatMap((report) => spansOf(report, history)),
    });
  }
  return { added, changed };
}

/** A change to a report affects it, and the later reports that are calculated from it. */
function affectedMonths(versions: readonly StatementVersion[], changedMonths: readonly Month[]) {
  const months = [...versions.map(({ periodEnd }) => monthOf(periodEnd)), ...changedMonths];
  return { first: Math.min(...months), last: Math.max(...months) + LOOKBACK_MONTHS };
}

function isSameVersion(a: StatementVersion, b: StatementVersion): boolean {
  return (
    a.digest === b.digest && a.periodEnd === b.periodEnd && a.basis === b.basis && a.kind === b.kind
  );
}
