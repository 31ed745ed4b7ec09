import { BASES } from "../bar-row.ts";
import { SOURCES } from "../types.ts";
import type { BarColumn, Batch, Column, FinancialsColumn } from "./columns.ts";
import { listCodes } from "./plan.ts";
import type { ExportRequest } from "./request.ts";

const RAW = BASES.indexOf("RAW");
const SIMULATED = SOURCES.indexOf("SIMULATED");

/** The columns that flag an unreliable row, each with its test and its warning text. */
const WARNINGS: readonly [BarColumn | FinancialsColumn, (value: number) => boolean, string][] = [
  ["source", (source) => source === SIMULATED, "Simulated, with invented prices"],
  ["final", (final) => final === 0, "Provisional, so they may still change"],
  ["basis", (basis) => basis !== RAW, "Adjusted by their source, so not as traded"],
  ["volume_rounded", (rounded) => rounded === 1, "With a rounded volume"],
  [
    "suspected_event",
    (day) => !Number.isNaN(day),
    "Up to a suspected event, which is not adjusted for",
  ],
  ["missing_days", (days) => days > 0, "After missing days, which may hide an event"],
  ["financials_estimated", (flag) => flag === 1, "With figures whose filing date is estimated"],
];

/** Counts an export's rows and stocks, and collects the warnings about them. */
export class Summary {
  rows = 0;
  readonly codes = new Set<string>();
  readonly #warnings = WARNINGS.map(([column, applies, text]) => ({
    column,
    applies,
    text,
    rows: 0,
    codes: new Set<string>(),
  }));

  constructor(private readonly request: ExportRequest) {}

  add({ rowCount, columns }: Batch): void {
    const columnNamed = (name: string) => columns.find((column) => column.name === name);
    const { values: stocks, labels: codes = [] } = columnNamed("code") as Column;
    this.rows += rowCount;
    for (const code of codes) this.codes.add(code);
    for (const warning of this.#warnings) {
      const values = columnNamed(warning.column)?.values;
      if (!values) continue;
      for (let row = 0; row < rowCount; row++) {
        if (!warning.applies(values[row] as number)) continue;
        warning.rows++;
        warning.codes.add(codes[stocks[row] as number] as string);
      }
    }
  }

  get warnings(): string[] {
    const messages = this.#warnings
      .filter(({ rows }) => rows > 0)
      .map(
        ({ column, text, rows, codes }) =>
          `${text}: ${formatCount(rows, "bar")} of ${listCodes([...codes])}. See the column ${column}.`,
      );
    const absent = this.request.codes?.filter((code) => !this.codes.has(code)) ?? [];
    if (absent.length > 0) messages.push(`No bars on those days: ${listCodes(absent)}.`);
    return messages;
  }
}

/** Such as "1 bar" or "1,200 bars". */
export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
