import type { ScreenMetricsQuery } from "../../sdk/index.ts";
import { toSentenceCase } from "../format.ts";
import { t, translateServerText } from "./texts.ts";

/** The metrics and presets that the server offers. */
export interface Choices {
  readonly metrics: ScreenMetricsQuery["screenMetrics"];
  readonly presets: readonly { readonly name: string; readonly description: string | null }[];
}

const ABBREVIATIONS =
  /\b(adx|atr|bb|cci|ema|macd|mfi|obv|roc|rsi|sma|willr|52w|k|d|f|per|pbr|pcr|psr|roa|roe|ttm|qoq|yoy)\b/gi;

/** The name of a metric or a preset. In English, `VOLUME_SMA_20` becomes "Volume SMA 20". */
export const labelOf = (name: string): string =>
  translateServerText(`label.${name}`) ??
  (name === "CHANGE_PERCENT"
    ? t("changePercent")
    : toSentenceCase(name).replace(ABBREVIATIONS, (word) => word.toUpperCase()));

/** What a metric or a preset means. */
export function descriptionOf(name: string, { metrics, presets }: Choices): string | undefined {
  const described =
    metrics.find(({ metric }) => metric === name) ?? presets.find((one) => one.name === name);
  return translateServerText(`description.${name}`) ?? described?.description?.replaceAll("`", "");
}
