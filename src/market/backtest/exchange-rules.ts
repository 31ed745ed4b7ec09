// The rules of the Korean market that decide whether an order can be filled, and its tax.
import { type Day, type DayNumber, dayNumber } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { priceLimits, tickSizeOn } from "../prices.ts";
import type { MarketName } from "../types.ts";

/** The rules that a stock trades under: those of its market, or "FUND" for an ETF or an ETN. */
export type RuleSet = MarketName | "FUND";

/**
 * The tax on a sale in hundredths of a percent, by settlement day, newest first. KOSPI's rate
 * includes the rural surtax (농어촌특별세), which makes it equal to KOSDAQ's.
 */
const SALES_TAX = [
  { since: "2026-01-01", KOSPI: 20, KOSDAQ: 20, KONEX: 10 },
  { since: "2025-01-01", KOSPI: 15, KOSDAQ: 15, KONEX: 10 },
  { since: "2024-01-01", KOSPI: 18, KOSDAQ: 18, KONEX: 10 },
  { since: "2023-01-01", KOSPI: 20, KOSDAQ: 20, KONEX: 10 },
  { since: "2021-01-01", KOSPI: 23, KOSDAQ: 23, KONEX: 10 },
  { since: "2019-06-03", KOSPI: 25, KOSDAQ: 25, KONEX: 10 },
] as const;
const EARLIER_SALES_TAX = 30;

const LIMIT_PERCENT = 30;
/** KONEX's limit, and that of all markets before `WIDE_LIMIT_SINCE`. */
const NARROW_LIMIT_PERCENT = 15;
const WIDE_LIMIT_SINCE = dayNumber("2015-06-15");
/** Rounding to ticks can put a limit this many percentage points inside its nominal size. */
const ADJUSTED_LIMIT_TOLERANCE = 1;

/** A trade settles on the second trading day after it. */
export function settlementDay(calendar: TradingCalendar, tradeDay: Day): Day {
  return calendar.nextOpenDay(calendar.nextOpenDay(tradeDay));
}

/** The tax on a sale, rounded down to the won. */
export function salesTax(proceeds: number, ruleSet: RuleSet, settledOn: Day): number {
  if (ruleSet === "FUND") return 0;
  const rate = SALES_TAX.find(({ since }) => settledOn >= since)?.[ruleSet] ?? EARLIER_SALES_TAX;
  return Math.floor((proceeds * rate) / 10_000);
}

export interface OpeningPrices {
  readonly open: number;
  readonly high: number;
  readonly low: number;
  /** The base price (기준가), which the limits are measured from. */
  readonly base: number;
  /** Whether the source had adjusted these prices, so that they are not on ticks. */
  readonly adjusted: boolean;
}

/**
 * The price limit that a stock opened on, if any. A price outside the limits shows that the day
 * had none, as in liquidation trading (정리매매) before a delisting.
 */
export function limitAtOpen(
  { open, high, low, base, adjusted }: OpeningPrices,
  ruleSet: RuleSet,
  day: DayNumber,
): "UPPER_LIMIT" | "LOWER_LIMIT" | undefined {
  const percent =
    ruleSet === "KONEX" || day < WIDE_LIMIT_SINCE ? NARROW_LIMIT_PERCENT : LIMIT_PERCENT;
  if (adjusted) {
    const movePercent = (open / base - 1) * 100;
    if (Math.abs(Math.abs(movePercent) - percent) > ADJUSTED_LIMIT_TOLERANCE) return undefined;
    if (movePercent > 0) return open >= high ? "UPPER_LIMIT" : undefined;
    return open <= low ? "LOWER_LIMIT" : undefined;
  }
  const { upper, lower } = priceLimits(base, percent, (price) => tickSizeOn(price, day, ruleSet));
  if (high > upper || low < lower || open === base) return undefined;
  if (open === upper) return "UPPER_LIMIT";
  return open === lower ? "LOWER_LIMIT" : undefined;
}
