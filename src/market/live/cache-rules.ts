// The rules that the caches of stock quotes, index quotes and order books share.
import type { Day } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { MarketSettings } from "../settings.ts";
import type { MarketSource, Priority } from "../sources/source.ts";
import type { Snapshot } from "../types.ts";

/** How far KIS's REST responses may lag behind its socket. */
const REST_LAG_MS = 10_000;

/** Makes a function that says until when a quote that was current at `time` is fresh. */
export function quoteFreshness(
  source: MarketSource,
  calendar: TradingCalendar,
  settings: MarketSettings,
): (time: number) => number {
  return (time) =>
    source.isTrading(time)
      ? time + settings.CACHE_PRICE_OPEN_SECONDS * 1000
      : Math.min(
          time + settings.CACHE_PRICE_CLOSED_SECONDS * 1000,
          calendar.nextSessionStart(time),
        );
}

/** A user is waiting for an "interactive" call, so it goes before every "bulk" one. */
export function priorityOf(background: boolean): Priority {
  return background ? "bulk" : "interactive";
}

export function markPolled<Value extends Snapshot>(
  value: Value | null,
  polled: boolean,
): Value | null {
  return value && polled ? { ...value, via: "POLL" } : value;
}

/** Marks a value as out of date, for use when no current value is available. */
export function markStale<Value extends Snapshot>(
  value: Value | null | undefined,
): Value | undefined {
  return value ? { ...value, stale: true } : undefined;
}

interface DayQuote extends Snapshot {
  readonly tradingDay: Day;
  readonly volume: bigint | null;
}

/**
 * Whether a REST answer is older than the cached value that the socket sent shortly before. A day's
 * volume only grows, so a lower volume means an older value.
 */
export function lagsBehind(answer: DayQuote | null, cached: DayQuote | null): boolean {
  if (!answer || cached?.via !== "STREAM") return false;
  return (
    answer.tradingDay === cached.tradingDay &&
    (answer.volume ?? 0n) < (cached.volume ?? 0n) &&
    answer.receivedAt - cached.receivedAt < REST_LAG_MS
  );
}
