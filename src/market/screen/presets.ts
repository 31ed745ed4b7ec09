// The built-in screens, such as "oversold" and "value".
import type { Comparison, Direction, ScreenDefinition, ScreenFilter } from "./filter.ts";

export interface Preset extends ScreenDefinition {
  readonly description: string;
}

const condition = (
  metric: string,
  op: Comparison,
  valueOrMetric: number | string,
  times?: number,
): ScreenFilter => ({
  where:
    typeof valueOrMetric === "number"
      ? { metric, op, value: valueOrMetric }
      : { metric, op, other: valueOrMetric, times },
});

function preset(description: string, orderBy: [string, Direction], ...all: ScreenFilter[]): Preset {
  return {
    description,
    filter: { all, halted: false },
    orderBy: { metric: orderBy[0], direction: orderBy[1] },
  };
}

function rankedPreset(
  description: string,
  factors: Readonly<Record<string, Direction>>,
  ...all: ScreenFilter[]
): Preset {
  return {
    description,
    filter: { all, halted: false },
    rankBy: Object.entries(factors).map(([metric, direction]) => ({ metric, direction })),
  };
}

/** Each excludes the stocks that did not trade. */
export const PRESETS = {
  OVERSOLD: preset("RSI below 30.", ["RSI_14", "ASC"], condition("RSI_14", "LT", 30)),
  OVERBOUGHT: preset("RSI above 70.", ["RSI_14", "DESC"], condition("RSI_14", "GT", 70)),
  GOLDEN_CROSS: preset(
    "The 5-day moving average crosses above the 20-day one.",
    ["TRADED_VALUE", "DESC"],
    condition("SMA_5", "CROSSES_ABOVE", "SMA_20"),
  ),
  DEAD_CROSS: preset(
    "The 5-day moving average crosses below the 20-day one.",
    ["TRADED_VALUE", "DESC"],
    condition("SMA_5", "CROSSES_BELOW", "SMA_20"),
  ),
  MACD_TURNS_UP: preset(
    "MACD crosses above its signal.",
    ["TRADED_VALUE", "DESC"],
    condition("MACD", "CROSSES_ABOVE", "MACD_SIGNAL"),
  ),
  UPTREND: preset(
    "The close and the 5, 20 and 60-day moving averages are in descending order.",
    ["ROC_20", "DESC"],
    condition("CLOSE", "GT", "SMA_5"),
    condition("SMA_5", "GT", "SMA_20"),
    condition("SMA_20", "GT", "SMA_60"),
  ),
  VOLUME_SPIKE: preset(
    "Volume over three times its 20-day moving average.",
    ["TRADED_VALUE", "DESC"],
    condition("VOLUME", "GT", "VOLUME_SMA_20", 3),
  ),
  NEW_HIGH: preset(
    "The day's high is the highest of 52 weeks.",
    ["CHANGE_PERCENT", "DESC"],
    condition("HIGH", "GTE", "HIGH_52W"),
  ),
  NEW_LOW: preset(
    "The day's low is the lowest of 52 weeks.",
    ["CHANGE_PERCENT", "ASC"],
    condition("LOW", "LTE", "LOW_52W"),
  ),
  VALUE: rankedPreset(
    "PER below 10 and PBR below 1, ranked by both, lowest first.",
    { PER: "ASC", PBR: "ASC" },
    condition("PER", "LT", 10),
    condition("PBR", "LT", 1),
  ),
  QUALITY: rankedPreset(
    "ROE and operating margin of 10% or more and a debt ratio below 100%, ranked by the first two.",
    { ROE: "DESC", OPERATING_MARGIN: "DESC" },
    condition("ROE", "GTE", 10),
    condition("OPERATING_MARGIN", "GTE", 10),
    condition("DEBT_RATIO", "LT", 100),
  ),
  GROWTH: rankedPreset(
    "The quarter's revenue and operating profit are up 15% or more on the year, ranked by both.",
    { REVENUE_GROWTH_YOY: "DESC", OPERATING_PROFIT_GROWTH_YOY: "DESC" },
    condition("REVENUE_GROWTH_YOY", "GTE", 15),
    condition("OPERATING_PROFIT_GROWTH_YOY", "GTE", 15),
  ),
} as const;
