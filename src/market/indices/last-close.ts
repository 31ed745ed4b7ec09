import type { Database } from "../../platform/database/database.ts";
import { seoulDay } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { INDEX_FIRST_DAYS, type IndexCode, type IndexQuote, roundLevel } from "../index-types.ts";
import { roundedRatio } from "../prices.ts";
import { readIndexBars } from "./read-bars.ts";

/** An index's last stored bar as a stale quote. Undefined if it has no stored bar. */
export async function lastIndexClose(
  db: Database,
  calendar: TradingCalendar,
  code: IndexCode,
): Promise<IndexQuote | undefined> {
  const range = { from: INDEX_FIRST_DAYS[code], to: seoulDay(Date.now()) };
  const bars = await readIndexBars(db, {
    code,
    ...range,
    simulated: false,
    limit: 2,
    fromEnd: true,
  });
  const last = bars.at(-1);
  if (!last) return undefined;
  const { date, close, final: _, ...values } = last;
  const base = bars.find((bar) => bar.date === calendar.previousOpenDay(date))?.close;
  const receivedAt = Date.now();
  return {
    ...values,
    code,
    tradingDay: date,
    level: close,
    change: base ? roundLevel(close - base) : null,
    changePercent: base ? roundedRatio(roundLevel(close - base) * 100, base) : null,
    timestamp: Math.min(calendar.sessionEnd(date), receivedAt),
    receivedAt,
    via: "STORED",
    stale: true,
  };
}
