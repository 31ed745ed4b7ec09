import { TradingCalendar } from "../market/calendar/calendar.ts";
import { loadOverrides } from "../market/calendar/overrides.ts";
import { coverageOf } from "../market/financials/coverage.ts";
import {
  checkFiles,
  type FileReport,
  type ImportOptions,
  importFiles,
} from "../market/import/import.ts";
import { findInputs } from "../market/import/reader.ts";
import type { Database } from "../platform/database/database.ts";
import { printable } from "../platform/printable.ts";
import { describeCoverage } from "./import-coverage.ts";
import type { CommonOptions } from "./options.ts";
import { ProgressBar } from "./progress-bar.ts";
import { withDatabase } from "./with-database.ts";

const MAX_PRINTED_REJECTIONS = 20;

/** `tickscan import`. Imports the files, or only checks them in a dry run, and prints a report. */
export async function importPaths(
  paths: readonly string[],
  {
    dryRun,
    json,
    dataDir,
    ...options
  }: CommonOptions & ImportOptions & { dryRun?: boolean; json?: boolean },
): Promise<void> {
  const inputs = await findInputs(paths);
  const calendar = new TradingCalendar();
  const progress = new ProgressBar();
  const readAll = async (db: Database | null) => {
    if (db) calendar.overrides = await loadOverrides(db);
    const files = db
      ? await importFiles(db, inputs, options, calendar, progress.show)
      : await checkFiles(inputs, { ...options, keepBars: Boolean(json) }, calendar, progress.show);
    const statementSets = files.flatMap((file) => file.statementSets ?? []);
    return { files, coverage: await coverageOf(db, statementSets) };
  };
  const { files, coverage } = await (dryRun
    ? readAll(null)
    : withDatabase({ dataDir }, readAll)
  ).finally(() => progress.clear());

  if (json) {
    const reports = files.map((file) => asJson(file, Boolean(dryRun)));
    console.log(JSON.stringify({ files: reports, ...(coverage.length > 0 && { coverage }) }));
  } else {
    console.log(
      [
        ...files.filter(({ error }) => !error).flatMap(describe),
        ...coverage.flatMap((entry) => describeCoverage(entry, Boolean(dryRun))),
        summary(files, Boolean(dryRun)),
      ]
        .map((line) => printable(line))
        .join("\n"),
    );
  }
  const problems = files.flatMap(({ path, error, accepted, rejected }) => {
    const problem =
      error ?? (accepted === 0 && rejected > 0 ? "Every row was rejected." : undefined);
    return problem ? `${path}: ${problem}` : [];
  });
  if (files.every(({ kind }) => kind === "ignored")) {
    problems.push("No price or listing file was found there.");
  }
  for (const problem of problems) console.error(`tickscan: ${printable(problem)}`);
  if (problems.length > 0) process.exitCode = 1;
}

function asJson({ bars = [], statementSets: _, ...report }: FileReport, dryRun: boolean): object {
  if (!dryRun) return report;
  return {
    ...report,
    bars: bars.map(({ code, date, open, high, low, close, volume }) => ({
      code,
      date,
      open,
      high,
      low,
      close,
      volume,
    })),
  };
}

const formatCount = (number: number): string => number.toLocaleString("en");

function describe(file: FileReport): string[] {
  const { path, kind, basis, rejections, warnings, skips } = file;
  if (kind === "ignored") return [`${path}: passed over${warnings[0] ? ` (${warnings[0]})` : ""}`];
  const contents = basis ? `${basis.toLowerCase().replace("_", "-")} prices` : kind;
  const unprinted = file.rejected - Math.min(rejections.length, MAX_PRINTED_REJECTIONS);
  return [
    `${path}: ${contents}, ${describeRowCounts([file])}`,
    ...rejections
      .slice(0, MAX_PRINTED_REJECTIONS)
      .map(({ line, reason }) => `  line ${line}: ${reason}`),
    ...(unprinted > 0
      ? [`  and ${formatCount(unprinted)} more rejections, which --json lists`]
      : []),
    ...skips.map((skip) => `  skipped ${formatCount(skip.count)}: ${skip.reason}`),
    ...warnings.map((warning) => `  note: ${warning}`),
  ];
}

function describeRowCounts(files: readonly FileReport[]): string {
  return (["accepted", "rejected", "skipped", "duplicates"] as const)
    .map((name) => ({ name, total: files.reduce((sum, file) => sum + file[name], 0) }))
    .filter(({ name, total }) => total > 0 || name === "accepted")
    .map(({ name, total }) => `${formatCount(total)} ${name}`)
    .join(", ");
}

/** Such as "12 bars", "3 statements", or both. */
function describeStored(files: readonly FileReport[]): string {
  const total = (selected: readonly FileReport[]): string =>
    formatCount(selected.reduce((sum, { stored }) => sum + (stored ?? 0), 0));
  const statements = files.filter(({ kind }) => kind === "statements");
  const bars = `${total(files.filter(({ kind }) => kind !== "statements"))} bars`;
  if (statements.length === 0) return bars;
  const hasPrices = files.some(({ kind }) => kind === "prices");
  return `${hasPrices ? `${bars} and ` : ""}${total(statements)} statements`;
}

function summary(files: readonly FileReport[], dryRun: boolean): string {
  const failed = files.filter(({ error }) => error).length;
  const outcome = dryRun
    ? "Dry run: nothing was stored."
    : `${describeStored(files)} are new or changed.`;
  return `${formatCount(files.length)} ${files.length === 1 ? "file" : "files"}${failed > 0 ? ` (${failed} failed)` : ""}: ${describeRowCounts(files)}. ${outcome}`;
}
