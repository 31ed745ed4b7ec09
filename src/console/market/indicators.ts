import type { ChartQuery } from "../../sdk/index.ts";

export type ChartBar = NonNullable<ChartQuery["stock"]>["bars"]["nodes"][number];

export interface Plot {
  readonly label: string;
  /** Without a colour, the plot is a histogram in the rise and fall colours. */
  readonly color?: string;
  readonly value: (bar: ChartBar) => number | null | undefined;
}

export interface Indicator {
  /** Browsers store it, so it must not change. */
  readonly name: string;
  /** Shown instead of the name. */
  readonly label?: string;
  readonly ownPane?: boolean;
  readonly guides?: readonly number[];
  readonly plots: readonly Plot[];
}

export const INDICATORS: readonly Indicator[] = [
  {
    name: "Means",
    label: "Moving averages",
    plots: [
      { label: "SMA 5", color: "#2f9e44", value: (bar) => bar.sma5 },
      { label: "SMA 20", color: "#d9820b", value: (bar) => bar.sma20 },
      { label: "SMA 60", color: "#9c5fe0", value: (bar) => bar.sma60 },
    ],
  },
  {
    name: "Bollinger",
    plots: [
      { label: "BB upper", color: "#1098ad", value: (bar) => bar.bollinger?.upper },
      { label: "BB lower", color: "#1098ad", value: (bar) => bar.bollinger?.lower },
    ],
  },
  {
    name: "RSI",
    ownPane: true,
    guides: [30, 70],
    plots: [{ label: "RSI 14", color: "#0ca678", value: (bar) => bar.rsi }],
  },
  {
    name: "MACD",
    ownPane: true,
    plots: [
      { label: "Histogram", value: (bar) => bar.macd?.histogram },
      { label: "MACD", color: "#1098ad", value: (bar) => bar.macd?.line },
      { label: "Signal", color: "#d9820b", value: (bar) => bar.macd?.signal },
    ],
  },
];
