// Formats the result of a backtest for a terminal.
import type { Backtest, Performance } from "../market/backtest/types.ts";

const LABEL_WIDTH = 20;
const COLUMN_WIDTH = 18;

const formatInteger = (value: number): string => Math.round(value).toLocaleString("en-US");
const formatDecimal = (value: number | null | undefined, unit = ""): string =>
  value == null ? "-" : `${value.toFixed(2)}${unit}`;
const formatPercent = (value: number | null | undefined): string => formatDecimal(value, "%");

export function summarize(result: Backtest): string {
  const { benchmark, costs, trades, unfilledOrders } = result;
  const line = (label: string, cells: readonly string[]): string =>
    label.padEnd(LABEL_WIDTH) + cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join("");
  const comparisonLine = (label: string, format: (performance: Performance) => string): string =>
    line(label, (benchmark ? [result, benchmark] : [result]).map(format));
  const reasons = new Map<string, number>();
  for (const { reason } of unfilledOrders) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
  return [
    `From ${result.from} to ${result.to}, starting with ${formatInteger(result.capital)} won.`,
    "",
    line("", benchmark ? ["Backtest", benchmark.code] : ["Backtest"]),
    comparisonLine("Final value (won)", ({ finalValue }) => formatInteger(finalValue)),
    comparisonLine("Return", ({ returnPercent }) => formatPercent(returnPercent)),
    comparisonLine("CAGR", ({ cagrPercent }) => formatPercent(cagrPercent)),
    comparisonLine("Greatest drawdown", ({ maxDrawdownPercent }) =>
      formatPercent(maxDrawdownPercent),
    ),
    comparisonLine("Volatility", ({ volatilityPercent }) => formatPercent(volatilityPercent)),
    comparisonLine("Sharpe ratio", ({ sharpeRatio }) => formatDecimal(sharpeRatio)),
    ...result.years.map(({ period }, index) =>
      comparisonLine(`Return in ${period}`, ({ years }) =>
        formatPercent(years[index]?.returnPercent),
      ),
    ),
    "",
    line("Turnover a year", [formatPercent(result.turnoverPercent)]),
    line("Fees (won)", [formatInteger(costs.fees)]),
    line("Tax (won)", [formatInteger(costs.tax)]),
    line("Slippage (won)", [formatInteger(costs.slippage)]),
    line("Rebalances", [formatInteger(result.rebalances.length)]),
    line("Trades", [formatInteger(trades.length)]),
    line("  DELISTED", [
      formatInteger(trades.filter(({ reason }) => reason === "DELISTED").length),
    ]),
    line("Unfilled orders", [formatInteger(unfilledOrders.length)]),
    ...[...reasons].map(([reason, count]) => line(`  ${reason}`, [formatInteger(count)])),
    "",
    ...result.warnings.map(({ message }) => `note: ${message}`),
  ].join("\n");
}
