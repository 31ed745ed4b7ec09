import { dayNumber } from "../../platform/dates.ts";
import type { DayRange } from "../history/bar-intake.ts";

/** The stocks and days for which a file has bars. */
export interface FileRange extends DayRange {
  /**
   * Separated by commas. One text for each file keeps an import of thousands of daily files small.
   */
  readonly codes: string;
}

export function fileRangeOf(ranges: ReadonlyMap<string, DayRange>): FileRange {
  return { codes: [...ranges.keys()].join(), ...unionOf(ranges.values()) };
}

/** How many calendar days there are between the first and the last bar of these files. */
export function daysCovered(fileRanges: Iterable<FileRange>): number {
  const { from, to } = unionOf(fileRanges);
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
