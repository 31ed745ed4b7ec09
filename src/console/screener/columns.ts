// Decides which metrics the table of matches shows. A draft is the state of the screener's form:
// its `rows` are the conditions, and its `factors` the parts of the ranking.
import type { Metric, ScreenPreset } from "../../sdk/index.ts";
import type { Draft } from "./draft.ts";

export const DEFAULT_COLUMNS: readonly Metric[] = [
  "CLOSE",
  "CHANGE_PERCENT",
  "VOLUME",
  "TRADED_VALUE",
  "MARKET_CAP",
  "RSI_14",
];

/**
 * The API does not return a preset's conditions, so the financial presets' metrics are listed here.
 */
const PRESET_COLUMNS: Readonly<Partial<Record<ScreenPreset, readonly Metric[]>>> = {
  VALUE: ["PER", "PBR"],
  QUALITY: ["ROE", "OPERATING_MARGIN", "DEBT_RATIO"],
  GROWTH: ["REVENUE_GROWTH_YOY", "OPERATING_PROFIT_GROWTH_YOY"],
};

/** The chosen columns, followed by the metrics that the filter, the ranking and the order use. */
export function columnsOf({ columns, preset, rows, factors, orderBy }: Draft): Metric[] {
  const compared = rows.flatMap(({ metric, compareWith }) =>
    compareWith === "number" || compareWith === "percentile" ? [metric] : [metric, compareWith],
  );
  return [
    ...new Set([
      ...(columns ?? DEFAULT_COLUMNS),
      ...((preset && PRESET_COLUMNS[preset]) ?? []),
      ...compared,
      ...factors.map(({ metric }) => metric),
      ...(orderBy ? [orderBy.metric] : []),
    ]),
  ];
}
