import { compactDay, type Day, MINUTE_MS, seoulClock, seoulDay } from "../../../platform/dates.ts";
import { PublicError } from "../../../platform/errors.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { MinuteBar } from "../../types.ts";
import { type MinuteRow, readMinutes } from "./answers.ts";
import { calls } from "./calls.ts";
import type { KisClient } from "./client.ts";

/**
 * Fetches one day's minute bars, page by page from the newest. Returns them oldest first.
 *
 * @param paper Whether the key is for paper trading (모의투자).
 */
export async function fetchMinuteBars(
  client: KisClient,
  calendar: TradingCalendar,
  paper: boolean,
  code: string,
  wantedDate?: Day,
): Promise<MinuteBar[]> {
  const now = Date.now();
  const latestDay = calendar.tradingDayAt(now);
  const date = wantedDate ?? latestDay;
  if (date > latestDay || !calendar.isOpen(date)) return [];
  if (paper && date !== latestDay) {
    throw new PublicError(
      "NOT_SUPPORTED",
      `KIS's paper service has minute bars only for ${latestDay}.`,
    );
  }
  const minutes: MinuteRow[] = [];
  // A time in the future would be answered with invented bars at the current price.
  for (let end = Math.min(now, calendar.sessionEnd(date)); end >= calendar.sessionStart(date); ) {
    const clock = seoulClock(end).replaceAll(":", "");
    const call = paper
      ? calls.todaysMinutes(code, clock)
      : calls.minutes(code, compactDay(date), clock);
    const page = (await client.call(call, "interactive", readMinutes))
      .filter(({ timestamp }) => timestamp <= end && seoulDay(timestamp) === date)
      .sort((a, b) => b.timestamp - a.timestamp);
    minutes.push(...page);
    end = (page.at(-1)?.timestamp ?? 0) - MINUTE_MS;
  }
  // A minute without trades can repeat the previous minute's volume. It is recognised by its
  // unchanged cumulative traded value.
  return minutes
    .filter(
      ({ timestamp, cumulativeTradedValue, volume }, index) =>
        timestamp + MINUTE_MS <= now &&
        volume > 0n &&
        cumulativeTradedValue !== minutes[index + 1]?.cumulativeTradedValue,
    )
    .map(({ cumulativeTradedValue: _, ...bar }) => bar)
    .reverse();
}
