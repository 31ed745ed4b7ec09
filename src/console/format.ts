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
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 4 });

export function bytes(size: Numeric): string {
  if (size == null) return ABSENT;
  const power = Math.min(4, Math.floor(Math.log10(Number(size) || 1) / 3));
  return `${number(Number((Number(size) / 1000 ** power).toPrecision(3)))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** Rounds down, so that a value just below a threshold never appears to reach it. */
export const share = (part: number | null): string =>
  part === null ? ABSENT : `${(Math.floor(part * 1000 + 1e-9) / 10).toFixed(1)}%`;

export const count = (amount: number, one: string, many = `${one}s`): string =>
  `${number(amount)} ${amount === 1 ? one : many}`;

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
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${number(Math.floor(minutes / 60))} h ${minutes % 60} min`;
}

export const duration = (from: string, to: string | null): string =>
  span(to === null ? null : (Date.parse(to) - Date.parse(from)) / 1000);

/** `UPSTREAM_FAILED` becomes "Upstream failed". */
export const words = (name: string): string =>
  name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll("_", " ");
