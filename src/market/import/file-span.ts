import { dayNumber } from "../../platform/dates.ts";
import type { DayRange } from "../history/bar-intake.ts";

/** The stocks and days that a file touches. */
export interface FileSpan extends DayRange {
  /**
   * Separated by commas. One text for each file keeps an import of thousands of daily files small.
   */
  readonly codes: string;
}

export function spanOf(ranges: ReadonlyMap<string, DayRange>): FileSpan {
  return { codes: [...ranges.keys()].join(), ...unionOf(ranges.values()) };
}

/** How many calendar days lie between the first and the last bar of these files. */
export function daysCovered(spans: Iterable<FileSpan>): number {
  const { from, to } = unionOf(spans);
  return from <= to ? dayNumber(to) - dayNumber(from) : 0;
}

/** Without any days, `from` is after `to`. */
function unionOf(ranges: Iterable<DayRange>): DayRange {
  let from = "9999";
  let to = "";
  for (const range of ranges) {
    if (range.from < from) from = range.from;
    if (range.to > to) to = range.to;
  }
  return { from, to };
}
