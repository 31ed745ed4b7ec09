import type pg from "pg";
import type { Day } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { BarIntake } from "../../history/bar-intake.ts";
import { FileError } from "../file-error.ts";

/** A small sample keeps the check cheap, since it runs for every daily file. */
const SAMPLE_BARS = 12;
/** So many traded stocks never repeat both close and volume by chance. */
const MIN_REPEATS = 8;

/**
 * Throws if a file of one day repeats the stored trading day before or after it. Sites serve the
 * last day's prices until the new ones are ready, so such a file is easily given the wrong date.
 */
export async function assertNotRepeatedDay(
  client: pg.ClientBase,
  { table, ranges }: BarIntake,
  calendar: TradingCalendar,
): Promise<void> {
  const [first] = ranges.values();
  if (!first || ranges.size < MIN_REPEATS) return;
  const day = first.from;
  for (const { from, to } of ranges.values()) {
    if (from !== day || to !== day) return;
  }
  const { rows } = await client.query<{ date: Day }>(
    `select old.date::text
     from (select code, close, volume from ${table} where volume > 0 limit ${SAMPLE_BARS}) as new
     cross join lateral (
       select date, close, volume from daily_bars where code = new.code and date in ($1, $2) offset 0
     ) as old
     where old.close = new.close and old.volume = new.volume
     group by old.date having count(distinct old.volume) >= ${MIN_REPEATS}`,
    [calendar.previousOpenDay(day), calendar.nextOpenDay(day)],
  );
  const [repeated] = rows;
  if (!repeated) return;
  throw new FileError(
    `The bars for ${day} repeat the closes and volumes stored for ${repeated.date}, so one of the two dates is wrong. ` +
      `Check the file's date. If the stored day is the wrong one, import both days' true files with --replace.`,
  );
}
