import { sql } from "drizzle-orm";
import { mapInSlices } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Day, type DayNumber, dayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";

/** Trading days without a bar, between two stored bars of a stock. */
export interface Gap {
  /** The first and the last of the missing days. */
  readonly from: Day;
  readonly to: Day;
  readonly days: number;
}

export interface StockRange {
  readonly code: string;
  readonly from: Day;
  readonly to: Day;
}

const TRADING_DAYS_PER_WEEK = 5;

/** For each range, the gaps that overlap it, oldest first. */
export async function readGaps(
  db: Database,
  calendar: TradingCalendar,
  ranges: readonly StockRange[],
): Promise<Gap[][]> {
  const column = (name: keyof StockRange) => sql.param(ranges.map((range) => range[name]));
  // The query skips ordinary weekends: three days that end on a Monday, as 1900-01-01 was.
  // `gapBetween` then skips holidays.
  const { rows } = await db.execute<{ dayPairs: [DayNumber, DayNumber][] | null }>(sql`
    select (
      select json_agg(array[before - date '1970-01-01', date - date '1970-01-01'] order by date)
      from (
        select date, lag(date) over (order by date) as before from daily_bars
        where code = stock.code and date
          between coalesce((select max(date) from daily_bars
            where code = stock.code and date < stock.first), stock.first)
          and coalesce((select min(date) from daily_bars
            where code = stock.code and date > stock.last), stock.last)
      ) as bar
      where date - before > 1 and not (date - before = 3 and (date - date '1900-01-01') % 7 = 0)
    ) as "dayPairs"
    from unnest(${column("code")}::text[], ${column("from")}::date[], ${column("to")}::date[])
      with ordinality as stock (code, first, last, position)
    order by position`);
  return mapInSlices(ranges, ({ from, to }, index) =>
    (rows[index]?.dayPairs ?? [])
      .flatMap(([before, after]) => gapBetween(calendar, before, after) ?? [])
      .filter((gap) => gap.to >= from && gap.from <= to),
  );
}

/** The gap between two neighbouring bars of a stock, if there is one. */
export function gapBetween(
  calendar: TradingCalendar,
  before: DayNumber,
  after: DayNumber,
): Gap | undefined {
  const days = calendar.openDaysBetween(before, after);
  if (days === 0) return undefined;
  const [from, to] = [calendar.nextOpenDay(dayOf(before)), calendar.previousOpenDay(dayOf(after))];
  // A day is not `confirmed` if its year's holidays are unknown. Up to a week without bars may
  // then be a holiday.
  const mayBeHoliday =
    days <= TRADING_DAYS_PER_WEEK && !(calendar.day(from).confirmed && calendar.day(to).confirmed);
  return mayBeHoliday ? undefined : { from, to, days };
}
