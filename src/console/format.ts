// Formats numbers, amounts and times for display.
import { currentLanguage } from "./i18n/language.ts";
import { t } from "./i18n/texts.ts";

export const NO_VALUE = "–";

type Numeric = number | `${bigint}` | null | undefined;

/** Creates a number formatter. Decimal strings are read as `bigint`, so that no digit is lost. */
function formatter(options: Intl.NumberFormatOptions, unit = ""): (value: Numeric) => string {
  const { format } = new Intl.NumberFormat("en-US", options);
  return (value) =>
    value == null ? NO_VALUE : format(typeof value === "string" ? BigInt(value) : value) + unit;
}

const TWO_DECIMALS = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

export const formatNumber = formatter({ maximumFractionDigits: 2 });
export const formatDecimal = formatter(TWO_DECIMALS);
export const formatSigned = formatter({ signDisplay: "exceptZero" });
export const formatSignedPercent = formatter({ ...TWO_DECIMALS, signDisplay: "exceptZero" }, "%");
/** Keeps every digit, for a number that the user typed. */
export const formatExact = formatter({ maximumFractionDigits: 20 });

const formatCompact = formatter({
  notation: "compact",
  maximumSignificantDigits: 4,
  useGrouping: true,
});

// The Korean units 만, 억 and 조.
const MAN = 10 ** 4;
const EOK = 10 ** 8;
const JO = 10 ** 12;

/** A large sum of won, rounded: 1,125조 3,232억 in Korean and 1,125T in English. */
export function formatAmount(won: Numeric): string {
  if (won == null || currentLanguage() === "en") return formatCompact(won);
  const size = Math.abs(Number(won));
  if (size < EOK) return formatNumber(Math.round(Number(won)));
  // Like brokers' screens, omit the 만 part for amounts of 100억 or more.
  const step = size < 100 * EOK ? MAN : EOK;
  const rounded = Math.round(size / step) * step;
  const groups = [
    [Math.floor(rounded / JO), "조"],
    [Math.floor((rounded % JO) / EOK), "억"],
    [(rounded % EOK) / MAN, "만"],
  ] as const;
  const parts = groups
    .filter(([count]) => count > 0)
    .map(([count, unit]) => formatNumber(count) + unit);
  return (Number(won) < 0 ? "-" : "") + parts.join(" ");
}

/** A label on a chart's axis, which shows 90,000,000 as 9,000만 to match 1억. */
export function formatAxisAmount(won: number): string {
  const isWholeMan = won !== 0 && Math.abs(won) < EOK && won % MAN === 0;
  return isWholeMan && currentLanguage() === "ko"
    ? `${formatNumber(won / MAN)}만`
    : formatAmount(won);
}

export function formatBytes(size: Numeric): string {
  if (size == null) return NO_VALUE;
  const power = Math.min(4, Math.floor(Math.log10(Number(size) || 1) / 3));
  return `${formatNumber(Number((Number(size) / 1000 ** power).toPrecision(3)))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/**
 * Shows 0.5 as 50.0%. Rounds down, so that a value just below a threshold never appears to reach
 * it.
 */
export const formatRatioAsPercent = (ratio: number | null): string =>
  ratio === null ? NO_VALUE : `${(Math.floor(ratio * 1000 + 1e-9) / 10).toFixed(1)}%`;

// Swedish writes dates in ISO order.
const SEOUL = new Intl.DateTimeFormat("sv-SE", {
  timeZone: "Asia/Seoul",
  dateStyle: "short",
  timeStyle: "medium",
});

export const seoulTime = (instant: string): string => SEOUL.format(new Date(instant)).slice(11);

export const seoulDateTime = (instant: string | null): string =>
  instant === null ? NO_VALUE : `${SEOUL.format(new Date(instant))} KST`;

export function formatSeconds(seconds: number | null): string {
  if (seconds === null) return NO_VALUE;
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return t("seconds", { seconds: seconds.toFixed(1) });
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? t("minutes", { minutes, seconds: Math.floor(seconds % 60) })
    : t("hours", { hours: Math.floor(minutes / 60), minutes: minutes % 60 });
}

export const formatDuration = (from: string, to: string | null): string =>
  formatSeconds(to === null ? null : (Date.parse(to) - Date.parse(from)) / 1000);

/** `UPSTREAM_FAILED` becomes "Upstream failed". */
export const toSentenceCase = (name: string): string =>
  name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll("_", " ");
