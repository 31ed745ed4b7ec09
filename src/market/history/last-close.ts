import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { roundedRatio } from "../prices.ts";
import type { Quote, Source } from "../types.ts";

interface Row {
  readonly code: string;
  readonly date: Day;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: string;
  readonly change: number | null;
  readonly tradedValue: string | null;
  readonly source: Source;
  readonly previousDate: Day | null;
  readonly previousClose: number | null;
}

/**
 * Each stock's last stored unadjusted bar, as a quote that is marked stale. Undefined if its change
 * is not known.
 */
export async function lastCloses(
  db: Database,
  calendar: TradingCalendar,
  codes: readonly string[],
): Promise<(Quote | undefined)[]> {
  const { rows } = await db.$client.query<Row>(
    `select code, to_char(last.date, 'YYYY-MM-DD') as date, open, high, low, last.close, volume,
      change, traded_value as "tradedValue", source,
       to_char(previous.date, 'YYYY-MM-DD') as "previousDate", previous.close as "previousClose"
     from unnest($1::text[]) as stock (wanted)
     cross join lateral (select * from daily_bars where code = wanted and not adjusted
       order by date desc limit 1) as last
     left join lateral (
       select date, close from daily_bars where code = wanted and not adjusted and date < last.date
       order by date desc limit 1
     ) as previous on true`,
    [codes],
  );
  const byCode = new Map(rows.map((row) => [row.code, row]));
  return codes.map((code) => {
    const row = byCode.get(code);
    if (!row) return undefined;
    const { date, close, open, high, low, source } = row;
    const hasPreviousDay = row.previousDate === calendar.previousOpenDay(date);
    const change = row.change ?? (hasPreviousDay ? close - (row.previousClose as number) : null);
    if (
      change === null ||
      ![close, change, open ?? 0, high ?? 0, low ?? 0].every(Number.isInteger)
    ) {
      return undefined;
    }
    const receivedAt = Date.now();
    return {
      code,
      tradingDay: date,
      session: "REGULAR",
      price: close,
      change,
      changePercent: roundedRatio(change * 100, close - change),
      open,
      high,
      low,
      volume: BigInt(row.volume),
      tradedValue: row.tradedValue === null ? null : BigInt(row.tradedValue),
      timestamp: Math.min(calendar.sessionEnd(date), receivedAt),
      receivedAt,
      source,
      via: "STORED",
      stale: true,
    };
  });
}
