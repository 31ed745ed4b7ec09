// Calculates the performance metrics, such as CAGR, of a series of daily values, for the portfolio
// and for its benchmark.
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { Performance, PeriodReturn } from "./types.ts";

/** The usual convention, which keeps the results comparable with those of other tools. */
const TRADING_DAYS_PER_YEAR = 252;
const DAYS_PER_YEAR = 365.25;

export interface DailyValue {
  readonly date: Day;
  readonly value: number;
}

/** @param values At each day's close, oldest first. `capital` is the value at the first open. */
export function measurePerformance(
  capital: number,
  values: readonly DailyValue[],
  riskFreePercent: number,
): Performance {
  const finalValue = values.at(-1)?.value ?? capital;
  const cagrPercent = ((finalValue / capital) ** (1 / yearsSpanned(values)) - 1) * 100;
  const returns = values.map(({ value }, index) =>
    percentChange(values[index - 1]?.value ?? capital, value),
  );
  const mean = returns.reduce((sum, value) => sum + value, 0) / returns.length;
  const squaredDeviations = returns.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  const volatilityPercent =
    returns.length > 1
      ? Math.sqrt((squaredDeviations / (returns.length - 1)) * TRADING_DAYS_PER_YEAR)
      : null;
  return {
    finalValue,
    returnPercent: percentChange(capital, finalValue),
    cagrPercent: Number.isFinite(cagrPercent) ? cagrPercent : null,
    maxDrawdownPercent: Math.max(...drawdowns(capital, values)),
    volatilityPercent,
    sharpeRatio: volatilityPercent
      ? (mean * TRADING_DAYS_PER_YEAR - riskFreePercent) / volatilityPercent
      : null,
    years: periodReturns(capital, values, "YYYY".length),
    months: periodReturns(capital, values, "YYYY-MM".length),
  };
}

/** For each day, how many percent its value is below the highest value so far. */
export function drawdowns(capital: number, values: readonly DailyValue[]): number[] {
  let peak = capital;
  return values.map(({ value }) => {
    peak = Math.max(peak, value);
    return ((peak - value) * 100) / peak;
  });
}

/** Half of the purchases and sales of a year, as a percentage of the average equity. */
export function turnoverPercent(tradedAmount: number, values: readonly DailyValue[]): number {
  const average = values.reduce((sum, { value }) => sum + value, 0) / values.length;
  return average > 0 ? (tradedAmount * 100) / 2 / average / yearsSpanned(values) : 0;
}

/** Both the first and the last day count. */
function yearsSpanned(values: readonly DailyValue[]): number {
  const dayAt = (index: number): number => dayNumber((values.at(index) as DailyValue).date);
  return (dayAt(-1) - dayAt(0) + 1) / DAYS_PER_YEAR;
}

/** @param nameLength How many characters at the start of a date name its period. */
function periodReturns(
  capital: number,
  values: readonly DailyValue[],
  nameLength: number,
): PeriodReturn[] {
  const lastValues = [
    ...new Map(values.map(({ date, value }) => [date.slice(0, nameLength), value])),
  ];
  return lastValues.map(([period, value], index) => ({
    period,
    returnPercent: percentChange(lastValues[index - 1]?.[1] ?? capital, value),
  }));
}

function percentChange(before: number, after: number): number {
  return before > 0 ? ((after - before) * 100) / before : 0;
}
