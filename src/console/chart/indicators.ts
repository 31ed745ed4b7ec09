// The indicators that a stock's chart can draw. A guide line is a dotted horizontal line.
import type { ChartBar } from "./slots.ts";
import { t } from "./texts.ts";

/** In bars. The names are variables of the `StockChart` query. */
export const DEFAULT_PERIODS = {
  shortSma: 5,
  middleSma: 20,
  longSma: 60,
  bollinger: 20,
  rsi: 14,
  macdFast: 12,
  macdSlow: 26,
  macdSignal: 9,
};

export type Periods = Readonly<typeof DEFAULT_PERIODS>;

export interface Plot {
  readonly label: (periods: Periods) => string;
  /** Without a colour, the plot is a histogram in the rise and fall colours. */
  readonly color?: string;
  readonly value: (bar: ChartBar) => number | null | undefined;
}

export interface Indicator {
  /** Browsers store it, so it must not change. "Means" is the moving averages (이동평균선). */
  readonly name: "Means" | "Bollinger" | "RSI" | "MACD";
  readonly ownPane?: boolean;
  readonly guideLines?: readonly number[];
  readonly plots: readonly Plot[];
}

const movingAverage = (name: "shortSma" | "middleSma" | "longSma", color: string): Plot => ({
  label: (periods) => t("sma", { period: periods[name] }),
  color,
  value: (bar) => bar[name],
});

export const INDICATORS: readonly Indicator[] = [
  {
    name: "Means",
    plots: [
      movingAverage("shortSma", "#2f9e44"),
      movingAverage("middleSma", "#d9820b"),
      movingAverage("longSma", "#9c5fe0"),
    ],
  },
  {
    name: "Bollinger",
    plots: [
      { label: () => t("upperBand"), color: "#1098ad", value: (bar) => bar.bollinger?.upper },
      { label: () => t("lowerBand"), color: "#1098ad", value: (bar) => bar.bollinger?.lower },
    ],
  },
  {
    name: "RSI",
    ownPane: true,
    guideLines: [30, 70],
    plots: [{ label: ({ rsi }) => `RSI ${rsi}`, color: "#0ca678", value: (bar) => bar.rsi }],
  },
  {
    name: "MACD",
    ownPane: true,
    plots: [
      { label: () => t("histogram"), value: (bar) => bar.macd?.histogram },
      { label: () => "MACD", color: "#1098ad", value: (bar) => bar.macd?.line },
      { label: () => t("signal"), color: "#d9820b", value: (bar) => bar.macd?.signal },
    ],
  },
];
