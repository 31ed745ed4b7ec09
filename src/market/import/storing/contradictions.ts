import type { Day } from "../../../platform/dates.ts";
import { FileError } from "../file-error.ts";
import { MAX_EXAMPLES, type StockComparison } from "./comparison.ts";

/** Up to this many days of a stock may differ, because sources publish corrections. */
const MAX_DIFFERING_DAYS = 3;
/** The fraction of all bars that may differ, in a file of many stocks and few days. */
const MAX_DIFFERING_FRACTION = 0.01;
/** Adjusted and raw prices move differently on the day of each event, so more days may differ. */
const MAX_DIFFERING_MOVES_FRACTION = 0.05;
/** In a large file, a few bars of illiquid stocks equal the sum of several days by chance. */
const MAX_PERIOD_FRACTION = 0.1;
const MAX_LISTED_CONFLICTS = 10;

type Stocks = readonly StockComparison[];

/**
 * Returns the warnings for a file that overlaps stored bars. Throws if the file has weekly or
 * longer bars, or if it contradicts too many stored bars and `replace` is false.
 */
export function checkComparison(stocks: Stocks, replace: boolean): string[] {
  assertNoPeriodBars(stocks);
  const contradicted = contradictedStocks(stocks);
  const stockWithRawBars = contradicted.find(({ adjustedOverRaw }) => adjustedOverRaw);
  const rawIsKeptMessage =
    stockWithRawBars &&
    `Adjusted prices never replace raw ones: if the stored bars of ${stockWithRawBars.code} are wrong, \`barsDelete\` removes them.`;
  if (contradicted.length > 0 && !replace) {
    const mayBeAdjusted = contradicted.some(
      ({ contradictedDays, examples }) => contradictedDays > 0 && examples?.[0]?.field === "close",
    );
    const basisAdvice = mayBeAdjusted ? " If its prices are adjusted, say --basis adjusted." : "";
    throw new FileError(
      `${describeContradictions(contradicted)} The stored bars are kept. ` +
        `Check the file's stock, days and columns.${basisAdvice} ` +
        (rawIsKeptMessage ?? "If the stored bars are the wrong ones, --replace replaces them."),
    );
  }

  const warnings = rawIsKeptMessage
    ? [`${describeContradictions(contradicted)} ${rawIsKeptMessage}`]
    : [];
  const conflicts = listBars(stocks, "conflicts");
  if (conflicts.length > 0) {
    const omittedCount = conflicts.length - MAX_LISTED_CONFLICTS;
    const list =
      conflicts.slice(0, MAX_LISTED_CONFLICTS).join(", ") +
      (omittedCount > 0 ? ` and ${omittedCount} more` : "");
    warnings.push(
      replace
        ? `The file's bars are clearly different from the stored ones for ${list}, and replace them.`
        : `The stored bars are kept for ${list}, where the file's are clearly different. To store the file's, use --replace.`,
    );
  }
  const first = stocks.find(({ differingBars }) => differingBars > 0);
  if (first) {
    const outcome = replace
      ? "They were replaced."
      : "A bar from KRX is kept, or else the bar with more volume. To store the file's, use --replace.";
    warnings.push(
      `${total(stocks, "differingBars")} of its bars differ from stored ones, such as ${first.code} on ${first.firstDifferingBar}. ${outcome}`,
    );
  }
  const rounded = total(stocks, "roundedOverExact");
  if (rounded > 0) {
    warnings.push(
      `${rounded} stored bars with an exact volume are kept, since this file's volumes are rounded.`,
    );
  }
  return warnings;
}

/**
 * Conflicts: the incoming bars that are too different from the stored ones to describe the same
 * session. They may replace those only on request.
 */
export function conflictsOf(stocks: Stocks): { code: string; date: Day }[] {
  return stocks.flatMap(({ code, conflicts }) => conflicts.map((date) => ({ code, date })));
}

function assertNoPeriodBars(stocks: Stocks): void {
  const bars = listBars(stocks, "periodBars");
  if (bars.length <= total(stocks, "rawDays") * MAX_PERIOD_FRACTION) return;
  throw new FileError(
    `The bars cover several days each (${bars[0]} is the sum of several stored days), so they are not daily; get the file again with daily bars (일봉).`,
  );
}

/**
 * A day with two raw bars is contradicted if they conflict or their closes differ. If either bar is
 * adjusted, only the move from the day before is compared.
 */
function contradictedStocks(stocks: Stocks): Stocks {
  const isTooMany = (differing: number, compared: number, maxFraction: number): boolean =>
    differing > Math.max(MAX_DIFFERING_DAYS, compared * maxFraction);
  const allDiffer = (differing: number, compared: number): boolean =>
    differing > 1 && differing >= compared;
  const rawDays = total(stocks, "rawDays");
  const fileDiffers =
    isTooMany(total(stocks, "contradictedDays"), rawDays, MAX_DIFFERING_FRACTION) ||
    allDiffer(conflictsOf(stocks).length, rawDays);
  return stocks.filter(
    ({ contradictedDays, differingMoves, adjustedDays }) =>
      contradictedDays > (fileDiffers ? 0 : MAX_DIFFERING_DAYS) ||
      isTooMany(differingMoves, adjustedDays, MAX_DIFFERING_MOVES_FRACTION) ||
      // The first day has no move.
      (stocks.length === 1 && allDiffer(differingMoves, adjustedDays - 1)),
  );
}

function describeContradictions(stocks: Stocks): string {
  const examples = stocks
    .slice(0, MAX_EXAMPLES)
    .flatMap(({ code, examples }) =>
      (examples ?? []).map(
        ({ date, field, given, stored }) =>
          `${code} on ${date} (${field} ${given} here, ${stored} stored)`,
      ),
    )
    .slice(0, MAX_EXAMPLES);
  const count = total(stocks, "contradictedDays") + total(stocks, "differingMoves");
  return `The file contradicts ${count} stored bars, such as ${examples.join(", ")}.`;
}

function listBars(stocks: Stocks, key: "conflicts" | "periodBars"): string[] {
  return stocks.flatMap((stock) => stock[key].map((date) => `${stock.code} on ${date}`));
}

function total<Key extends string>(stocks: readonly Record<Key, number>[], key: Key): number {
  return stocks.reduce((sum, stock) => sum + stock[key], 0);
}
