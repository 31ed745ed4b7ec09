import type { Day } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import type { Report } from "../report.ts";

interface Entry {
  readonly bar: BarRow;
  readonly line: number;
  /** The size of a change that still waits for its sign. */
  size: number | undefined;
}

/**
 * Finds the sign of an unsigned change (전일대비) from the previous trading day's close. In a
 * newest-first file that row comes later, so one bar of each stock may be buffered.
 */
export class SignFinder {
  readonly #lastByCode = new Map<string, Entry>();

  constructor(
    private readonly previousOpenDay: (date: Day) => Day,
    private readonly report: Report,
    private readonly emit: (bar: BarRow, line: number) => void,
  ) {}

  add(bar: BarRow, line: number, size: number | undefined): void {
    const entry = { bar, line, size };
    const last = this.#lastByCode.get(bar.code);
    this.#lastByCode.set(bar.code, entry);
    if (last) {
      this.#findSign(last, bar);
      this.#emitWithoutSign(last);
    }
    if (size === undefined) {
      this.emit(bar, line);
    } else if (last) {
      this.#findSign(entry, last.bar);
    }
  }

  finish(): void {
    for (const entry of this.#lastByCode.values()) this.#emitWithoutSign(entry);
  }

  #findSign(entry: Entry, neighbour: BarRow): void {
    const change = entry.bar.close - neighbour.close;
    // If days are missing between them, two closes can differ by that amount by chance.
    if (
      Math.abs(change) !== entry.size ||
      this.previousOpenDay(entry.bar.date) !== neighbour.date
    ) {
      return;
    }
    entry.size = undefined;
    this.emit({ ...entry.bar, change }, entry.line);
  }

  #emitWithoutSign(entry: Entry): void {
    if (entry.size === undefined) return;
    entry.size = undefined;
    this.report.warnOfRow(entry.line, "The change is left out where nothing shows its sign");
    this.emit(entry.bar, entry.line);
  }
}
