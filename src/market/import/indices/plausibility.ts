// Checks that a file's values as a whole are plausible for a market index. A "level" is an index's
// value in points.
import type { IndexBar } from "../../index-types.ts";
import { FileError } from "../file-error.ts";
import type { Hints } from "../hints.ts";
import type { Report } from "../report.ts";

/** No Korean index has ever been near this level. */
const HIGHEST_USUAL_LEVEL = 20_000;
/** With this many closes, it cannot be chance that none has decimals. */
const MIN_INTEGER_CLOSES = 3;
/** Since this day, a usual day of each index has traded more than the amounts below. */
const MODERN_MARKET_SINCE = "2000-01-01";
const AMOUNTS = [
  { field: "volume", name: "volume", minimum: 10_000_000n, example: "거래량(천주)" },
  {
    field: "tradedValue",
    name: "traded value",
    minimum: 10_000_000_000n,
    example: "거래대금(백만원)",
  },
] as const;

/** Refuses a stock's prices, and the levels times 100 that some brokers give. */
export function assertLevels(bars: readonly IndexBar[], nameHints: Hints, report: Report): void {
  if (bars.length === 0) return;
  const highest = bars.reduce((most, { close }) => Math.max(most, close), 0);
  const areIntegers = bars.every(({ close }) => Number.isInteger(close));
  // Each of these alone may be harmless: a name such as 002001.csv has KIS's code of an index.
  const signsOfStock = [
    areIntegers,
    highest > HIGHEST_USUAL_LEVEL,
    nameHints.code,
    nameHints.isYahooSymbol,
  ];
  if (signsOfStock.filter(Boolean).length > 1) {
    throw new FileError(
      `Closes such as ${highest} in a file of this name are not an index's levels. Leave out --index for a stock's prices.`,
    );
  }
  if (areIntegers && bars.length >= MIN_INTEGER_CLOSES) {
    report.warn("No close has decimals. Check that these are an index's exact levels.");
  }
}

/**
 * Sets an amount to null if it is too small. KRX's site and Yahoo give amounts in thousands or
 * millions, and the title does not say so.
 */
export function withoutScaledAmounts(bars: readonly IndexBar[], report: Report): IndexBar[] {
  let result = [...bars];
  for (const { field, name, minimum, example } of AMOUNTS) {
    const amounts = bars.flatMap((bar) =>
      bar.date >= MODERN_MARKET_SINCE ? (bar[field] ?? []) : [],
    );
    if (amounts.filter((amount) => amount < minimum).length * 2 <= amounts.length) continue;
    report.warn(
      `The ${name} is too small for an index, so it is not stored. If it is in another unit, put that in its title, as in ${example}.`,
    );
    result = result.map((bar) => ({ ...bar, [field]: null }));
  }
  return result;
}
