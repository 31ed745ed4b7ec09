import type { BarColumn, Batch, Column } from "./columns.ts";
import { listCodes } from "./plan.ts";
import { BASES, SOURCES } from "./queries.ts";
import type { ExportRequest } from "./request.ts";

const RAW = BASES.indexOf("RAW");
const SIMULATED = SOURCES.indexOf("SIMULATED");

/** The columns that show a doubtful row, each with its test and what to tell the user. */
const DOUBTS: readonly [BarColumn, (value: number) => boolean, string][] = [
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
];

/** Counts what went into an export, and what is doubtful about it. */
export class Summary {
  rows = 0;
  readonly codes = new Set<string>();
  readonly #doubts = DOUBTS.map(([column, applies, text]) => ({
    column,
    applies,
    text,
    rows: 0,
    codes: new Set<string>(),
  }));

  constructor(private readonly request: ExportRequest) {}

  add({ rowCount, columns }: Batch): void {
    const named = (name: BarColumn): Column =>
      columns.find((column) => column.name === name) as Column;
    const { values: stocks, labels: codes = [] } = named("code");
    this.rows += rowCount;
    for (const code of codes) this.codes.add(code);
    for (const doubt of this.#doubts) {
      const { values } = named(doubt.column);
      for (let row = 0; row < rowCount; row++) {
        if (!doubt.applies(values[row] as number)) continue;
        doubt.rows++;
        doubt.codes.add(codes[stocks[row] as number] as string);
      }
    }
  }

  get warnings(): string[] {
    const doubts = this.#doubts
      .filter(({ rows }) => rows > 0)
      .map(
        ({ column, text, rows, codes }) =>
          `${text}: ${counted(rows, "bar")} of ${listCodes([...codes])}. See the column ${column}.`,
      );
    const absent = this.request.codes?.filter((code) => !this.codes.has(code)) ?? [];
    return absent.length > 0 ? [...doubts, `No bars on those days: ${listCodes(absent)}.`] : doubts;
  }
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
