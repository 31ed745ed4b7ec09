import { words } from "../format.ts";
import { fromServer, t } from "./texts.ts";

const ABBREVIATIONS =
  /\b(adx|atr|bb|cci|ema|macd|mfi|obv|roc|rsi|sma|willr|52w|k|d|f|per|pbr|pcr|psr|roa|roe|ttm|qoq|yoy)\b/gi;

/** The name of a metric or a preset. In English, `VOLUME_SMA_20` becomes "Volume SMA 20". */
export const labelOf = (name: string): string =>
  fromServer(`label.${name}`) ??
  (name === "CHANGE_PERCENT"
    ? t("changePercent")
    : words(name).replace(ABBREVIATIONS, (word) => word.toUpperCase()));

/** What a metric or a preset means. `described` has the server's own descriptions. */
export const descriptionOf = (
  name: string,
  described: readonly { name: string; description: string | null }[],
): string | undefined =>
  fromServer(`description.${name}`) ??
  described.find((one) => one.name === name)?.description?.replaceAll("`", "");
