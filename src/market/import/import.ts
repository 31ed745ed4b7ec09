import { collect, mapAhead } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction, lockTransaction } from "../../platform/database/transaction.ts";
import { addDays, type Day, seoulDay } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { BarIntake, type Origin } from "../history/bar-intake.ts";
import type { BarRow } from "../history/bar-row.ts";
import { refreshDerived } from "../history/refresh.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { recordFacts } from "../stocks/facts.ts";
import { compareWithStored, judgeComparison } from "./contradictions.ts";
import { FileError, type Input, type Reading, type ReadOptions, readInput } from "./reading/index.ts";

export type ImportOptions = Omit<ReadOptions, "calendar" | "onProgress"> & {
  /** Let these files' bars replace stored ones that differ. */
  readonly replace?: boolean;
};

export interface FileReport extends Omit<Reading, "facts" | "kind" | "basis"> {
  readonly path: string;
  readonly kind: Reading["kind"] | "failed";
  /** Set for a price file. */
  readonly basis: Reading["basis"] | null;
  /** Bars that were new or changed a stored one. Null in a dry run. */
  readonly stored: number | null;
  /** Why nothing of the file was taken. */
  readonly error: string | null;
  /** In a dry run, if asked for: the accepted rows as read. */
  readonly bars?: BarRow[];
}

export type Progress = (label: string, fraction: number) => void;

const MAX_LISTED_EVENTS = 10;
/** One is read here while PostgreSQL merges the one before it. */
const FILES_UNDER_WAY = 2;

/** Reads the files without a database. */
export function checkFiles(
  inputs: readonly Input[],
  options: ImportOptions & { readonly keepBars: boolean },
  calendar: TradingCalendar,
  progress?: Progress,
): Promise<FileReport[]> {
  return eachFile(inputs, progress, async (input, onProgress) => {
    const bars: BarRow[] = [];
    const reading = await readInput(input, { ...options, calendar, onProgress }, async (batch) => {
      if (options.keepBars) for (const bar of batch) bars.push(bar);
    });
    return { ...reportOf(input, reading), ...(options.keepBars && { bars }) };
  });
}

/** Stores each file whole or not at all, and returns once the data can be screened. */
export async function importFiles(
  db: Database,
  inputs: readonly Input[],
  options: ImportOptions,
  calendar: TradingCalendar,
  progress?: Progress,
): Promise<FileReport[]> {
  const spans = new Map<FileReport, Span>();
  const reports = await eachFile(inputs, progress, (input, onProgress, turn) =>
    inTransaction(db, async (client) => {
      const intake = await BarIntake.open(client);
      const span = new Span();
      const reading = await readInput(input, { ...options, calendar, onProgress }, (bars) =>
        intake.add(span.note(bars)),
      );
      await turn;
      const authority = options.replace ? AUTHORITY.correction : AUTHORITY.final;
      const origin: Origin = {
        source: "FILE",
        basis: reading.basis,
        authority,
        provisionalFrom: firstUnfinishedDay(calendar),
      };
      await lockTransaction(client, LOCKS.bars);
      const warnings = judgeComparison(await compareWithStored(client, origin), options.replace ?? false);
      const merged = await intake.merge(origin);
      if (reading.kind !== "ignored") await recordFacts(client, "FILE", reading.facts);
      const report = { ...reportOf(input, reading), stored: merged.changed };
      report.warnings.push(...warnings);
      spans.set(report, span);
      return report;
    }),
  );
  await refreshDerived(db, calendar, { onProgress: (done, total) => progress?.("indicators", done / total) });
  await warnOfSuspectedEvents(db, spans);
  return reports;
}

/** @param read Gets a `turn` that resolves once the file before it is done. */
function eachFile(
  inputs: readonly Input[],
  progress: Progress | undefined,
  read: (input: Input, onProgress: (fraction: number) => void, turn: Promise<unknown>) => Promise<FileReport>,
): Promise<FileReport[]> {
  const totalSize = inputs.reduce((sum, { size }) => sum + size, 1);
  let readSize = 0;
  let turn: Promise<unknown> = Promise.resolve();
  const start = (input: Input): Promise<FileReport> => {
    let reached = 0;
    const onProgress = (fraction: number): void => {
      readSize += (fraction - reached) * input.size;
      reached = fraction;
      progress?.(input.path, readSize / totalSize);
    };
    onProgress(0);
    const report = read(input, onProgress, turn)
      .catch((error: unknown) => failureOf(input, error))
      .finally(() => onProgress(1));
    turn = Promise.allSettled([turn, report]).then(() => {});
    return report;
  };
  return collect(mapAhead(inputs, FILES_UNDER_WAY, start));
}

function failureOf({ path }: Input, error: unknown): FileReport {
  if (!(error instanceof FileError)) throw error;
  const nothing = { accepted: 0, rejected: 0, skipped: 0, duplicates: 0, rejections: [], skips: [] };
  return { path, kind: "failed", basis: null, ...nothing, warnings: [], stored: null, error: error.message };
}

function reportOf({ path }: Input, { facts: _, ...reading }: Reading): FileReport {
  return {
    path,
    ...reading,
    basis: reading.kind === "prices" ? reading.basis : null,
    stored: null,
    error: null,
  };
}

function firstUnfinishedDay(calendar: TradingCalendar): Day {
  const today = seoulDay(Date.now());
  return Date.now() < calendar.sessionEnd(today) ? today : addDays(today, 1);
}

/** The stocks and days that a file touches. */
class Span {
  readonly codes = new Set<string>();
  from = "9999";
  to = "";

  note(bars: BarRow[]): BarRow[] {
    for (const { code, date } of bars) {
      this.codes.add(code);
      if (date < this.from) this.from = date;
      if (date > this.to) this.to = date;
    }
    return bars;
  }
}

async function warnOfSuspectedEvents(db: Database, spans: ReadonlyMap<FileReport, Span>): Promise<void> {
  const { rows } = await db.$client.query<{ code: string; date: Day; factor: number }>(
    "select code, to_char(date, 'YYYY-MM-DD') as date, factor from adjustment_events where status = 'SUSPECTED' order by date, code",
  );
  for (const [{ warnings }, { codes, from, to }] of spans) {
    const events = rows.filter(({ code, date }) => date >= from && date <= to && codes.has(code));
    for (const { code, date, factor } of events.slice(0, MAX_LISTED_EVENTS)) {
      warnings.push(
        `Suspected event: on ${date} the price of ${code} goes to ${factor.toPrecision(3)} times the close before, and no ` +
          "base price proves why. Earlier bars are not adjusted until `adjustmentSet` gives the factor.",
      );
    }
    if (events.length > MAX_LISTED_EVENTS)
      warnings.push(`${events.length - MAX_LISTED_EVENTS} more suspected events are in \`adjustments\`.`);
  }
}
