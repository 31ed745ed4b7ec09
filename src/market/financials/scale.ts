import { storedAmount } from "./amounts.ts";
import type { KnownReport } from "./company-history.ts";
import { KINDS_OF, type Section } from "./sections.ts";

// Finds statements whose amounts are wrong by a factor of 1,000 or 1,000,000, because the filer
// used the wrong unit.

/** No company's size changes this much between nearby reports. */
const MAX_SIZE_RATIO = 100;
/** Several times the assets of the largest bank, in won. */
const MAX_SIZE = 5e15;

/**
 * The largest amount of a section, annualised unless it is the balance sheet. Undefined if it has
 * none.
 */
export function sizeOf(
  report: KnownReport,
  section: Section,
  column: "current" | "prior" = "current",
): number | undefined {
  let largest = 0;
  for (const kind of KINDS_OF[section]) {
    const amounts = report.statements[kind]?.amounts;
    if (amounts) largest = Math.max(largest, Number(storedAmount(amounts, "largest", column)));
  }
  if (largest === 0) return undefined;
  return section === "BALANCE_SHEET" ? largest : (largest * 4) / report.quarter;
}

export function sizesDiffer(first: number | undefined, second: number | undefined): boolean {
  if (first === undefined || second === undefined) return false;
  return first > second * MAX_SIZE_RATIO || second > first * MAX_SIZE_RATIO;
}

/**
 * Whether a section is impossibly large, or far larger or smaller than in most of the reports
 * before it.
 */
export function isOutOfScale(
  report: KnownReport,
  section: Section,
  earlier: readonly KnownReport[],
): boolean {
  const size = sizeOf(report, section);
  if (size === undefined) return false;
  if (size > MAX_SIZE) return true;
  const others = earlier
    .map((other) => sizeOf(other, section))
    .filter((other) => other !== undefined && other <= MAX_SIZE);
  return others.filter((other) => sizesDiffer(size, other)).length > others.length / 2;
}
