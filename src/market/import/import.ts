import type pg from "pg";
import { mapConcurrently } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import type { BarRow } from "../bar-row.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { type StatementSet, statementSetsOf } from "../financials/coverage.ts";
import { BarIntake } from "../history/bar-intake.ts";
import { refreshDerived } from "../history/refresh.ts";
import type { IndexCode } from "../index-types.ts";
import { daysCovered, type FileRange, fileRangeOf } from "./file-range.ts";
import { importIndexFile } from "./indices/import-index.ts";
import { FileError, type Input, type ReadOptions, type ReadResult, readInput } from "./reader.ts";
import { StatementQueue } from "./statements/statement-queue.ts";
import { FileStore } from "./storing/file-store.ts";
import { warnOfSuspectedEvents } from "./storing/suspected-events.ts";

export type ImportOptions = Omit<ReadOptions, "calendar" | "onProgress"> & {
  /** Let these files' bars replace stored ones that differ. */
  readonly replace?: boolean;
  /** The index whose history these files hold. */
  readonly index?: IndexCode;
};

export interface FileReport extends Omit<ReadResult, "facts" | "statements" | "kind" | "basis"> {
  readonly path: string;
  readonly kind: ReadResult["kind"] | "index" | "failed";
  /** Set for a price file. */
  readonly basis: ReadResult["basis"] | null;
  /** Bars or statements that were new or changed a stored one. Null in a dry run. */
  readonly stored: number | null;
  /** Why the whole file failed. */
  readonly error: string | null;
  /** For a file of statements: which companies it has. */
  readonly statementSets?: readonly StatementSet[];
  /** In a dry run, if asked for: the accepted rows as read. */
  readonly bars?: ReadBar[];
}

/** A stock's or an index's bar. Only an index's can lack the volume. */
type ReadBar = Pick<BarRow, "code" | "date" | "open" | "high" | "low" | "close"> & {
  readonly volume: number | null;
};

export type Progress = (label: string, fraction: number) => void;

/** Small files share a transaction, so that their stocks are updated once for all of them. */
const GROUP_LIMITS = { files: 32, bytes: 2 * 1024 * 1024 };
/** One group is read while PostgreSQL stores the previous group. */
const CONCURRENT_GROUPS = 2;
/**
 * Indicators are calculated for two batches of stocks at once only if the files cover at most this
 * many days. Longer histories would use too much memory.
 */
const MAX_DAYS_FOR_TWO_BATCHES = 366;

type ReadFile = (input: Input, onBars: (bars: BarRow[]) => Promise<void>) => Promise<ReadResult>;

/** A file whose bars wait in a temporary table. */
interface StagedFile {
  readonly input: Input;
  readonly intake: BarIntake;
  readonly result: ReadResult;
}

/** Reads the files without a database. */
export async function checkFiles(
  inputs: readonly Input[],
  options: ImportOptions & { readonly keepBars: boolean },
  calendar: TradingCalendar,
  progress?: Progress,
): Promise<FileReport[]> {
  if (options.index) return importIndex(null, inputs, options.index, options, calendar);
  const read = readerOf(inputs, { ...options, calendar }, progress);
  const reports: FileReport[] = [];
  for (const input of inputs) {
    const bars: BarRow[] = [];
    try {
      const result = await read(input, async (batch) => {
        if (options.keepBars) for (const bar of batch) bars.push(bar);
      });
      reports.push({ ...reportOf(input, result), ...(options.keepBars && { bars }) });
    } catch (error) {
      reports.push(failureOf(input, error));
    }
  }
  return reports;
}

/**
 * Stores each file completely or not at all, in the order given, and returns once the data can be
 * screened.
 */
export async function importFiles(
  db: Database,
  inputs: readonly Input[],
  options: ImportOptions,
  calendar: TradingCalendar,
  progress?: Progress,
): Promise<FileReport[]> {
  if (options.index) return importIndex(db, inputs, options.index, options, calendar);
  const read = readerOf(inputs, { ...options, calendar }, progress);
  const fileRanges = new Map<FileReport, FileRange>();
  const statements = new StatementQueue<FileReport>(db, calendar);
  let lastRead: Promise<unknown> = Promise.resolve();
  let lastStored: Promise<unknown> = Promise.resolve();
  const importGroup = (group: readonly Input[]): Promise<FileReport[]> => {
    const [readBefore, storedBefore] = [lastRead, lastStored];
    let markAsRead = (): void => {};
    lastRead = new Promise<void>((resolve) => {
      markAsRead = resolve;
    });
    const reports = inTransaction(db, async (client) => {
      const files = await stageFiles(client, group, read, readBefore);
      markAsRead();
      await storedBefore;
      return storeFiles(
        await FileStore.open(client, calendar, options.replace ?? false),
        files,
        fileRanges,
        statements,
      );
    }).finally(markAsRead);
    lastStored = reports.catch(() => {});
    return reports;
  };
  const reports: FileReport[] = [];
  for await (const group of mapConcurrently(groupsOf(inputs), CONCURRENT_GROUPS, importGroup)) {
    reports.push(...group);
    await statements.storeIfFull();
  }
  await statements.store();
  await refreshDerived(db, calendar, {
    overlapped: daysCovered(fileRanges.values()) <= MAX_DAYS_FOR_TWO_BATCHES,
    onProgress: (done, total) => progress?.("indicators", done / total),
  });
  await warnOfSuspectedEvents(db, fileRanges);
  return reports.map((report) => {
    const stored = statements.stored.get(report);
    return stored ? { ...report, stored: stored + (report.stored ?? 0) } : report;
  });
}

/** @param db Null for a dry run. */
async function importIndex(
  db: Database | null,
  inputs: readonly Input[],
  index: IndexCode,
  options: ImportOptions & { readonly keepBars?: boolean },
  calendar: TradingCalendar,
): Promise<FileReport[]> {
  const reports: FileReport[] = [];
  for (const input of inputs) {
    try {
      const { bars, ...result } = await importIndexFile(db, input, { ...options, index, calendar });
      const kept = options.keepBars && {
        bars: bars.map(({ volume, ...bar }) => ({
          ...bar,
          code: index,
          volume: volume === null ? null : Number(volume),
        })),
      };
      reports.push({ path: input.path, ...result, basis: null, error: null, ...kept });
    } catch (error) {
      reports.push(failureOf(input, error));
    }
  }
  return reports;
}

function* groupsOf(inputs: readonly Input[]): Iterable<Input[]> {
  let group: Input[] = [];
  let bytes = 0;
  for (const input of inputs) {
    if (
      group.length === GROUP_LIMITS.files ||
      (group.length > 0 && bytes + input.size > GROUP_LIMITS.bytes)
    ) {
      yield group;
      group = [];
      bytes = 0;
    }
    group.push(input);
    bytes += input.size;
  }
  if (group.length > 0) yield group;
}

/**
 * Reads files into temporary tables after `previousRead` resolves. A file that cannot be read gives
 * a failure report instead.
 */
async function stageFiles(
  client: pg.ClientBase,
  inputs: readonly Input[],
  read: ReadFile,
  previousRead: Promise<unknown>,
): Promise<(StagedFile | FileReport)[]> {
  const intakes: BarIntake[] = [];
  for (const index of inputs.keys()) {
    intakes.push(await BarIntake.open(client, `incoming_bars_${index}`));
  }
  await previousRead;
  const files: (StagedFile | FileReport)[] = [];
  // Reading continues while PostgreSQL stores the last batch. A failure is thrown where this is
  // next awaited.
  let sending = Promise.resolve();
  for (const [index, input] of inputs.entries()) {
    const intake = intakes[index] as BarIntake;
    const send = async (bars: BarRow[]): Promise<void> => {
      await sending;
      sending = intake.add(bars);
      sending.catch(() => {});
    };
    files.push(
      await read(input, send).then(
        (result) => ({ input, intake, result }),
        (error) => failureOf(input, error),
      ),
    );
  }
  await sending;
  return files;
}

async function storeFiles(
  store: FileStore,
  files: readonly (StagedFile | FileReport)[],
  fileRanges: Map<FileReport, FileRange>,
  statements: StatementQueue<FileReport>,
): Promise<FileReport[]> {
  const storeFile = async ({ input, intake, result }: StagedFile): Promise<FileReport> => {
    const { stored, warnings } =
      result.kind === "statements" ? { stored: 0, warnings: [] } : await store.add(intake, result);
    const report = {
      ...reportOf(input, result),
      stored,
      warnings: [...result.warnings, ...warnings],
    };
    fileRanges.set(report, fileRangeOf(intake.ranges));
    statements.add(report, result.statements);
    return report;
  };
  const reports: FileReport[] = [];
  for (const file of files) {
    reports.push(
      "intake" in file
        ? await storeFile(file).catch((error) => failureOf(file.input, error))
        : file,
    );
  }
  await store.finish();
  return reports;
}

/** Returns a function that reads one of `inputs`, and reports the progress through all of them. */
function readerOf(
  inputs: readonly Input[],
  options: ReadOptions,
  progress: Progress | undefined,
): ReadFile {
  const totalSize = inputs.reduce((sum, { size }) => sum + size, 1);
  let doneSize = 0;
  return async (input, onBars) => {
    const onProgress = (fraction: number): void =>
      progress?.(input.path, (doneSize + fraction * input.size) / totalSize);
    onProgress(0);
    try {
      return await readInput(input, { ...options, onProgress }, onBars);
    } finally {
      doneSize += input.size;
    }
  };
}

function failureOf({ path }: Input, error: unknown): FileReport {
  if (!(error instanceof FileError)) throw error;
  const emptyCounts = {
    accepted: 0,
    rejected: 0,
    skipped: 0,
    duplicates: 0,
    rejections: [],
    skips: [],
  };
  return {
    path,
    kind: "failed",
    basis: null,
    ...emptyCounts,
    warnings: [],
    stored: null,
    error: error.message,
  };
}

function reportOf({ path }: Input, { facts: _, statements, ...result }: ReadResult): FileReport {
  return {
    path,
    ...result,
    basis: result.kind === "prices" ? result.basis : null,
    stored: null,
    error: null,
    ...(statements.length > 0 && { statementSets: statementSetsOf(statements) }),
  };
}
