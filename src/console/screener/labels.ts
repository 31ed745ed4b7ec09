import { words } from "../format.ts";

const ABBREVIATIONS = /\b(adx|atr|bb|cci|ema|macd|mfi|obv|roc|rsi|sma|willr|52w|k|d)\b/gi;

/** `VOLUME_SMA_20` becomes "Volume SMA 20". */
export const labelOf = (name: string): string =>
  name === "CHANGE_PERCENT"
    ? "Change %"
    : words(name).replace(ABBREVIATIONS, (word) => word.toUpperCase());
