// The backtest form's values, as text. Each field is a parameter of the URL.
import type { BacktestInput, IndexCode, Rebalance } from "../../sdk/index.ts";
import { parseAmount } from "../parse-amount.ts";

export const SETTING_NAMES = [
  "from",
  "to",
  "hold", // The number of stocks to hold.
  "rebalance",
  "benchmark",
  "capital",
  "fee",
  "slippage",
  "maxTradedValue",
  "riskFree",
] as const;
export type SettingName = (typeof SETTING_NAMES)[number];
export type Settings = Readonly<Record<SettingName, string>>;

export const REBALANCES: readonly Rebalance[] = [
  "DAY",
  "WEEK",
  "MONTH",
  "QUARTER",
  "HALF_YEAR",
  "YEAR",
];
export const BENCHMARKS: readonly IndexCode[] = ["KOSPI", "KOSDAQ", "KOSPI200"];

/** The server's limits. The form checks them too, so that the message can name its own field. */
const MAX_HOLD = 1000;
const MAX_CAPITAL = 1e13;
const MAX_COST_PERCENT = 10;

export type Screen = Pick<BacktestInput, "filter" | "preset" | "rankBy">;
type TradingOptions = Omit<BacktestInput, keyof Screen>;

/** The year up to `latestDay`, with the server's default costs. */
export function defaultSettings(latestDay: string | null | undefined): Settings {
  const yearBefore = latestDay && `${Number(latestDay.slice(0, 4)) - 1}${latestDay.slice(4)}`;
  return {
    from: yearBefore?.replace("-02-29", "-02-28") ?? "",
    to: latestDay ?? "",
    hold: "20",
    rebalance: "MONTH",
    benchmark: "KOSPI",
    capital: "100,000,000",
    fee: "0.015",
    slippage: "0",
    maxTradedValue: "",
    riskFree: "0",
  };
}

export const settingsIn = (parameters: URLSearchParams): Partial<Settings> =>
  Object.fromEntries([...parameters].filter(([key]) => SETTING_NAMES.some((name) => name === key)));

const isDay = (text: string): boolean => new Date(`${text}T00:00Z`).toJSON()?.slice(0, 10) === text;

const isBetween = (value: number, lowest: number, highest: number): boolean =>
  value >= lowest && value <= highest;

/** Returns the API's input, or the first field that cannot be used. */
export function readSettings(
  settings: Settings,
): { readonly trading: TradingOptions } | { readonly invalid: SettingName } {
  const { from, to } = settings;
  const numberIn = (name: SettingName, unit?: string): number =>
    parseAmount(settings[name], unit) ?? Number.NaN;
  const hold = numberIn("hold");
  const capital = numberIn("capital");
  const feePercent = numberIn("fee", "%");
  const slippagePercent = numberIn("slippage", "%");
  const riskFreePercent = numberIn("riskFree", "%");
  const maxTradedValuePercent =
    settings.maxTradedValue.trim() === "" ? undefined : numberIn("maxTradedValue", "%");
  const rebalance = REBALANCES.find((name) => name === settings.rebalance);
  const benchmark = BENCHMARKS.find((code) => code === settings.benchmark);
  const isValid: Record<SettingName, boolean> = {
    from: isDay(from),
    to: isDay(to) && to >= from,
    hold: Number.isInteger(hold) && isBetween(hold, 1, MAX_HOLD),
    rebalance: rebalance !== undefined,
    benchmark: benchmark !== undefined || settings.benchmark === "",
    capital: Number.isInteger(capital) && isBetween(capital, 1, MAX_CAPITAL),
    fee: isBetween(feePercent, 0, MAX_COST_PERCENT),
    slippage: isBetween(slippagePercent, 0, MAX_COST_PERCENT),
    maxTradedValue:
      maxTradedValuePercent === undefined ||
      (maxTradedValuePercent > 0 && maxTradedValuePercent <= 100),
    riskFree: Number.isFinite(riskFreePercent),
  };
  const invalid = SETTING_NAMES.find((name) => !isValid[name]);
  if (invalid || !rebalance) return { invalid: invalid ?? "rebalance" };
  return {
    trading: {
      from,
      to,
      hold,
      rebalance,
      benchmark,
      capital: `${BigInt(capital)}`,
      feePercent,
      slippagePercent,
      maxTradedValuePercent,
      riskFreePercent,
    },
  };
}
