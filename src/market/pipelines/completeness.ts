// Completeness is the fraction of a day's listed stocks that have a bar.
import type { Day } from "../../platform/dates.ts";

/** The fraction of the listed stocks that must have a bar for a run to succeed. */
const REQUIRED_FRACTION = 0.95;
const MAX_NAMED_CODES = 30;

/** How many of the stocks listed on a day have a bar. */
export interface Completeness {
  readonly date: Day;
  readonly listed: number;
  readonly missing: readonly string[];
  readonly checkedAt: Date;
}

type Counts = Pick<Completeness, "listed" | "missing">;

export function fractionWithBar({ listed, missing }: Counts): number {
  return listed === 0 ? 0 : (listed - missing.length) / listed;
}

export function isComplete(counts: Counts): boolean {
  return fractionWithBar(counts) >= REQUIRED_FRACTION;
}

export function describeCompleteness(result: Completeness, { final }: { final: boolean }): string {
  const { date, listed, missing } = result;
  const more =
    missing.length > MAX_NAMED_CODES ? ` and ${missing.length - MAX_NAMED_CODES} more` : "";
  const missingText =
    missing.length > 0 ? ` Missing: ${missing.slice(0, MAX_NAMED_CODES).join(", ")}${more}.` : "";
  // Rounded down, so that a failing result never shows as 95.0%.
  const percent = (Math.floor(fractionWithBar(result) * 1000) / 10).toFixed(1);
  return `${listed - missing.length} of the ${listed} stocks listed on ${date} have a ${final ? "final " : ""}bar (${percent}%).${missingText}`;
}
