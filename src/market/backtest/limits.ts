// The limits of a backtest, which docs/backtests.md lists, and the check of its settings.
import { PublicError } from "../../platform/errors.ts";
import type { BacktestSettings } from "./types.ts";

export const MAX_YEARS = 40;
/** The most stocks that a portfolio may hold. */
export const MAX_HOLD = 1000;
/**
 * The most picks (stocks chosen at a rebalance) in one backtest: `hold` times the
 * number of rebalances.
 */
export const MAX_PICKS = 250_000;
/** The most trades, unfilled orders and holdings in one result. It bounds the memory. */
export const MAX_RESULT_ROWS = 1_000_000;
/** The API sends the file as one text of about 70 characters for each trade. */
export const MAX_CSV_TRADES = 200_000;
/** How many backtests may run at the same time. `MAX_WAITING` more may wait. */
export const MAX_RUNNING = 2;
export const MAX_WAITING = 16;
/** Even after a large gain, amounts stay below 2^53, where whole won are exact. */
const MAX_CAPITAL = 10 ** 13;
const MAX_COST_PERCENT = 10;

/** Throws an error that names the first setting that is out of range. */
export function checkSettings(settings: BacktestSettings): void {
  const { from, to, hold, maxTradedValuePercent } = settings;
  if (from > to) throw new PublicError("BAD_USER_INPUT", "`from` is after `to`.");
  if (to >= `${Number(from.slice(0, 4)) + MAX_YEARS}${from.slice(4)}`) {
    throw new PublicError("LIMIT_EXCEEDED", `A backtest may span ${MAX_YEARS} years at most.`);
  }
  if (hold < 1 || hold > MAX_HOLD) {
    const code = hold < 1 ? "BAD_USER_INPUT" : "LIMIT_EXCEEDED";
    throw new PublicError(code, `\`hold\` must be from 1 to ${MAX_HOLD}.`);
  }
  checkRange("capital", settings.capital, 1, MAX_CAPITAL);
  checkRange("feePercent", settings.feePercent, 0, MAX_COST_PERCENT);
  checkRange("slippagePercent", settings.slippagePercent, 0, MAX_COST_PERCENT);
  checkRange("riskFreePercent", settings.riskFreePercent, -100, 100);
  if (
    maxTradedValuePercent !== null &&
    !(maxTradedValuePercent > 0 && maxTradedValuePercent <= 100)
  ) {
    throw new PublicError(
      "BAD_USER_INPUT",
      "`maxTradedValuePercent` must be above 0 and at most 100.",
    );
  }
}

export function checkPickCount(hold: number, rebalances: number): void {
  if (hold * rebalances <= MAX_PICKS) return;
  throw new PublicError(
    "LIMIT_EXCEEDED",
    `${rebalances} rebalances of ${hold} stocks are ${hold * rebalances} picks, and the limit is ` +
      `${MAX_PICKS}. Hold fewer stocks, rebalance less often, or shorten the span.`,
  );
}

export function checkResultRows(rows: number): void {
  if (rows <= MAX_RESULT_ROWS) return;
  throw new PublicError(
    "LIMIT_EXCEEDED",
    `The result would have over ${MAX_RESULT_ROWS} trades, unfilled orders and holdings. Hold ` +
      "fewer stocks, shorten the span, or raise `maxTradedValuePercent`.",
  );
}

function checkRange(name: string, value: number, lowest: number, highest: number): void {
  if (value >= lowest && value <= highest) return;
  throw new PublicError("BAD_USER_INPUT", `\`${name}\` must be from ${lowest} to ${highest}.`);
}
