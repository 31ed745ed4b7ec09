import { addDays, compactDay, type Day, MINUTE_MS, seoulClock, seoulDay } from "../../../platform/dates.ts";
import { PublicError } from "../../../platform/errors.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { BarRow } from "../../history/bar-row.ts";
import type { MinuteBar } from "../../types.ts";
import type { BarRange, Priority } from "../source.ts";
import { type MinuteRow, readDailyChart, readMinutes } from "./answers.ts";
import { calls } from "./calls.ts";
import type { KisClient } from "./client.ts";

const DAILY_PAGE_ROWS = 100;

/** KIS cuts a range to its newest 100 rows in silence, so this asks again for what lies before them. */
export async function fetchDailyBars(
  client: KisClient,
  code: string,
  { from, to }: BarRange,
  priority: Priority,
): Promise<BarRow[] | null> {
  const bars: BarRow[] = [];
  for (let end = to; end >= from; ) {
    const call = calls.dailyChart(code, compactDay(from), compactDay(end));
    const { chart, rowCount } = await client.call(call, priority, (body) => ({
      chart: readDailyChart(body, code),
      rowCount: Array.isArray(body.output2) ? body.output2.length : 0,
    }));
    if (!chart) return bars.length > 0 ? bars.reverse() : null;
    const page = chart.bars
      .filter(({ date }) => date >= from && date <= end)
      .sort((a, b) => b.date.localeCompare(a.date));
    bars.push(...page);
    const oldest = page.at(-1);
    // Empty entries take up places too, so it is they and the bars together that fill a page.
    if (!oldest || rowCount < DAILY_PAGE_ROWS) break;
    end = addDays(oldest.date, -1);
  }
  return bars.reverse();
}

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
    throw new PublicError("NOT_SUPPORTED", `KIS's paper service has minute bars only for ${latestDay}.`);
  }
  const minutes: MinuteRow[] = [];
  // A time in the future would be answered with invented bars at the current price.
  for (let end = Math.min(now, calendar.sessionEnd(date)); end >= calendar.sessionStart(date); ) {
    const clock = seoulClock(end).replaceAll(":", "");
    const call = paper ? calls.todaysMinutes(code, clock) : calls.minutes(code, compactDay(date), clock);
    const page = (await client.call(call, "interactive", readMinutes))
      .filter(({ timestamp }) => timestamp <= end && seoulDay(timestamp) === date)
      .sort((a, b) => b.timestamp - a.timestamp);
    minutes.push(...page);
    end = (page.at(-1)?.timestamp ?? 0) - MINUTE_MS;
  }
  // A minute without trades can show the volume of the one before; the running value gives it away.
  return minutes
    .filter(
      ({ timestamp, runningValue, volume }, index) =>
        timestamp + MINUTE_MS <= now && volume > 0n && runningValue !== minutes[index + 1]?.runningValue,
    )
    .map(({ runningValue: _, ...bar }) => bar)
    .reverse();
}
