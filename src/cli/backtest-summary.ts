// Formats the result of a backtest for a terminal.
import type { Backtest, Performance } from "../market/backtest/types.ts";

const LABEL_WIDTH = 20;
const COLUMN_WIDTH = 18;

const whole = (value: number): string => Math.round(value).toLocaleString("en-US");
const decimal = (value: number | null | undefined, unit = ""): string =>
  value == null ? "-" : `${value.toFixed(2)}${unit}`;
const percent = (value: number | null | undefined): string => decimal(value, "%");

export function summarize(result: Backtest): string {
  const { benchmark, costs, trades, unfilledOrders } = result;
  const line = (label: string, cells: readonly string[]): string =>
    label.padEnd(LABEL_WIDTH) + cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join("");
  const compare = (label: string, format: (figures: Performance) => string): string =>
    line(label, (benchmark ? [result, benchmark] : [result]).map(format));
  const reasons = new Map<string, number>();
  for (const { reason } of unfilledOrders) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
  return [
    `From ${result.from} to ${result.to}, starting with ${whole(result.capital)} won.`,
    "",
    line("", benchmark ? ["Backtest", benchmark.code] : ["Backtest"]),
    compare("Final value (won)", ({ finalValue }) => whole(finalValue)),
    compare("Return", ({ returnPercent }) => percent(returnPercent)),
    compare("CAGR", ({ cagrPercent }) => percent(cagrPercent)),
    compare("Greatest drawdown", ({ maxDrawdownPercent }) => percent(maxDrawdownPercent)),
    compare("Volatility", ({ volatilityPercent }) => percent(volatilityPercent)),
    compare("Sharpe ratio", ({ sharpeRatio }) => decimal(sharpeRatio)),
    ...result.years.map(({ period }, index) =>
      compare(`Return in ${period}`, ({ years }) => percent(years[index]?.returnPercent)),
    ),
    "",
    line("Turnover a year", [percent(result.turnoverPercent)]),
    line("Fees (won)", [whole(costs.fees)]),
    line("Tax (won)", [whole(costs.tax)]),
    line("Slippage (won)", [whole(costs.slippage)]),
    line("Rebalances", [whole(result.rebalances.length)]),
    line("Trades", [whole(trades.length)]),
    line("  DELISTED", [whole(trades.filter(({ reason }) => reason === "DELISTED").length)]),
    line("Unfilled orders", [whole(unfilledOrders.length)]),
    ...[...reasons].map(([reason, count]) => line(`  ${reason}`, [whole(count)])),
    "",
    ...result.warnings.map(({ message }) => `note: ${message}`),
  ].join("\n");
}
