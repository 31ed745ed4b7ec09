import { type Day, isDay, seoulDay } from "../../platform/dates.ts";
import type { BarRow, Candidate } from "../bar-row.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { STOCK_CODE } from "../types.ts";

type Writable<T> = { -readonly [Field in keyof T]: T[Field] };

/** A skipped row has no trading to store. A rejected row is wrong. */
export interface RowProblem {
  readonly outcome: "skip" | "reject";
  readonly reason: string;
}

export type ValidationResult = { readonly outcome: "accept"; readonly bar: BarRow } | RowProblem;

export const CLOSED_DAY = "the market was closed that day";
const NO_PRICES = "the row has no prices";

const FIRST_TRADING_DAY = "1956-03-03";
/** Sources round each adjusted price separately, which can leave a close just outside its range. */
const MAX_ROUNDING_WON = 5;
/** A month's sum of such values is still exact as a double. Real days are far below it. */
const MAX_DAILY_TOTAL = 2 ** 48;

export const skip = (reason: string): RowProblem => ({ outcome: "skip", reason });
export const reject = (reason: string): RowProblem => ({ outcome: "reject", reason });

/**
 * Validates daily bars from every source. It caches the calendar's answer for each day, so create
 * one for each file or run.
 */
export function barValidator(
  calendar: TradingCalendar,
  today: Day = seoulDay(Date.now()),
): (row: Candidate) => ValidationResult {
  const problemsByDay = new Map<Day, RowProblem | null>();
  return (row) => {
    const { code, date } = row;
    if (isBlank(row)) return skip(NO_PRICES);
    if (!code) return reject("the code is missing");
    if (!STOCK_CODE.test(code)) return reject(`${code} is not a stock code`);
    if (!date) return reject("the date is missing");
    let problem = problemsByDay.get(date);
    if (problem === undefined) {
      problem = checkDay(date, calendar, today);
      problemsByDay.set(date, problem);
    }
    return problem ?? checkValues(row, code, date);
  };
}

function isBlank({ open, high, low, close, volume }: Candidate): boolean {
  return (close ?? open ?? high ?? low ?? null) === null && !volume;
}

function checkDay(date: Day, calendar: TradingCalendar, today: Day): RowProblem | null {
  if (!isDay(date)) return reject(`${date} is not a date`);
  if (date > today) return reject(`${date} is in the future`);
  if (date < FIRST_TRADING_DAY) return reject(`${date} is before the exchange opened`);
  // `confirmed` is false where the calendar only guesses whether the market was open.
  const { open, confirmed } = calendar.day(date);
  return !open && confirmed ? skip(CLOSED_DAY) : null;
}

function checkValues(row: Candidate, code: string, date: Day): ValidationResult {
  const { open = null, high = null, low = null, close = null, volume = null, change = null } = row;
  const { tradedValue = null, listedShares = null, marketCap = null, market = null } = row;
  if (close === null) return reject("the close is missing");
  if (volume === null) return reject("the volume is missing");
  // Sources write a day without trades as zeros, or with every price equal to the close.
  const untraded =
    (open === 0 && high === 0 && low === 0) ||
    (volume === 0 && open === close && high === close && low === close);
  const problem =
    priceProblem("close", close) ??
    countProblem("volume", volume, MAX_DAILY_TOTAL) ??
    (untraded ? undefined : rangeProblem(open, high, low, close)) ??
    changeProblem(change, close) ??
    countProblem("traded value", tradedValue, MAX_DAILY_TOTAL) ??
    countProblem("share count", listedShares) ??
    countProblem("market cap", marketCap);
  if (problem) return reject(problem);
  const bar: Writable<BarRow> = {
    code,
    date,
    open: untraded ? 0 : open,
    high: untraded ? 0 : high,
    low: untraded ? 0 : low,
    close,
    volume,
    change,
    tradedValue,
    listedShares,
    marketCap,
    market,
  };
  if (row.volumeRounded) bar.volumeRounded = true;
  if (change === null && typeof row.changePercent === "number") {
    bar.changePercent = row.changePercent;
  }
  if (row.basis) bar.basis = row.basis;
  if (row.provisional) bar.provisional = true;
  return { outcome: "accept", bar };
}

function priceProblem(name: string, price: number | null): string | undefined {
  if (price === null || (price > 0 && price <= Number.MAX_SAFE_INTEGER)) return undefined;
  return `the ${name} ${price} is ${price > 0 ? "too large" : "not above 0"}`;
}

function countProblem(
  name: string,
  count: number | null,
  max = Number.MAX_SAFE_INTEGER,
): string | undefined {
  if (count === null || (count >= 0 && count <= max && Number.isInteger(count))) return undefined;
  if (count < 0) return `the ${name} ${count} is negative`;
  return `the ${name} ${count} is ${count > max ? "too large" : "not a whole number"}`;
}

function changeProblem(change: number | null, close: number): string | undefined {
  if (change === null || (Number.isFinite(change) && change < close)) return undefined;
  return `the change ${change} leaves no base price for the close ${close}`;
}

function rangeProblem(
  open: number | null,
  high: number | null,
  low: number | null,
  close: number,
): string | undefined {
  const problem =
    priceProblem("open", open) ?? priceProblem("high", high) ?? priceProblem("low", low);
  if (problem) return problem;
  if (high !== null && low !== null && low > high) {
    return `the low ${low} is above the high ${high}`;
  }
  return outOfRangeProblem("close", close, low, high) ?? outOfRangeProblem("open", open, low, high);
}

function outOfRangeProblem(
  name: string,
  price: number | null,
  low: number | null,
  high: number | null,
): string | undefined {
  if (price === null) return undefined;
  // The tolerance is smaller for cheap stocks: 5 won is 10% of a price of 50 won.
  const tolerance = Math.min(MAX_ROUNDING_WON, Math.max(1, price / 100));
  if (high !== null && price > high + tolerance) {
    return `the ${name} ${price} is above the high ${high}`;
  }
  if (low !== null && price < low - tolerance) {
    return `the ${name} ${price} is below the low ${low}`;
  }
  return undefined;
}
