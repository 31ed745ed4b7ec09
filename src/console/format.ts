import { currentLanguage } from "./i18n/language.ts";
import { t } from "./i18n/texts.ts";

export const ABSENT = "–";

type Numeric = number | `${bigint}` | null | undefined;

/** Creates a number formatter. Decimal strings are read as `bigint`, so that no digit is lost. */
function formatter(options: Intl.NumberFormatOptions, unit = ""): (value: Numeric) => string {
  const { format } = new Intl.NumberFormat("en-US", options);
  return (value) =>
    value == null ? ABSENT : format(typeof value === "string" ? BigInt(value) : value) + unit;
}

const TWO_DECIMALS = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

export const number = formatter({ maximumFractionDigits: 2 });
export const decimal = formatter(TWO_DECIMALS);
export const signed = formatter({ signDisplay: "exceptZero" });
export const signedPercent = formatter({ ...TWO_DECIMALS, signDisplay: "exceptZero" }, "%");
/** Keeps every digit, for a number that the user typed. */
export const exact = formatter({ maximumFractionDigits: 20 });

const compact = formatter({ notation: "compact", maximumSignificantDigits: 4, useGrouping: true });

const MAN = 10 ** 4;
const EOK = 10 ** 8;
const JO = 10 ** 12;

/** A large sum of won, rounded: 1,125조 3,232억 in Korean and 1,125T in English. */
export function amount(won: Numeric): string {
  if (won == null || currentLanguage() === "en") return compact(won);
  const size = Math.abs(Number(won));
  if (size < EOK) return number(Math.round(Number(won)));
  // Like brokers' screens, omit the 만 part for amounts of 100억 or more.
  const step = size < 100 * EOK ? MAN : EOK;
  const rounded = Math.round(size / step) * step;
  const groups = [
    [Math.floor(rounded / JO), "조"],
    [Math.floor((rounded % JO) / EOK), "억"],
    [(rounded % EOK) / MAN, "만"],
  ] as const;
  const parts = groups.filter(([count]) => count > 0).map(([count, unit]) => number(count) + unit);
  return (Number(won) < 0 ? "-" : "") + parts.join(" ");
}

/** A label on a chart's axis, where 9,000만 must read well next to 1억. */
export function axisAmount(won: number): string {
  const isWholeMan = won !== 0 && Math.abs(won) < EOK && won % MAN === 0;
  return isWholeMan && currentLanguage() === "ko" ? `${number(won / MAN)}만` : amount(won);
}

export function bytes(size: Numeric): string {
  if (size == null) return ABSENT;
  const power = Math.min(4, Math.floor(Math.log10(Number(size) || 1) / 3));
  return `${number(Number((Number(size) / 1000 ** power).toPrecision(3)))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** Rounds down, so that a value just below a threshold never appears to reach it. */
export const share = (part: number | null): string =>
  part === null ? ABSENT : `${(Math.floor(part * 1000 + 1e-9) / 10).toFixed(1)}%`;

// Swedish writes dates in ISO order.
const SEOUL = new Intl.DateTimeFormat("sv-SE", {
  timeZone: "Asia/Seoul",
  dateStyle: "short",
  timeStyle: "medium",
});

export const seoulTime = (instant: string): string => SEOUL.format(new Date(instant)).slice(11);

export const seoulDateTime = (instant: string | null): string =>
  instant === null ? ABSENT : `${SEOUL.format(new Date(instant))} KST`;

export function span(seconds: number | null): string {
  if (seconds === null) return ABSENT;
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return t("seconds", { seconds: seconds.toFixed(1) });
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? t("minutes", { minutes, seconds: Math.floor(seconds % 60) })
    : t("hours", { hours: Math.floor(minutes / 60), minutes: minutes % 60 });
}

export const duration = (from: string, to: string | null): string =>
  span(to === null ? null : (Date.parse(to) - Date.parse(from)) / 1000);

/** `UPSTREAM_FAILED` becomes "Upstream failed". */
export const words = (name: string): string =>
  name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll("_", " ");
