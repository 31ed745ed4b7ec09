import type pg from "pg";
import type { Day } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { BarIntake } from "../../history/bar-intake.ts";
import { FileError } from "../file-error.ts";
import type { StoredRanges } from "./stored-ranges.ts";

const SAMPLE_STOCKS = 12;
/** It is not chance if this many traded stocks repeat both their close and their volume. */
const MIN_REPEATS = 8;

type Ranges = BarIntake["ranges"];

/**
 * Finds a file of one day that repeats the stored trading day before or after it. Sites serve the
 * last day's prices until the new ones are ready, so such a file is easily given the wrong date.
 */
export class RepeatedDayCheck {
  /**
   * The daily files stored so far. Knowing their volumes avoids a query for nearly every later
   * file.
   */
  readonly #filesByDay = new Map<Day, Ranges[]>();

  constructor(
    private readonly client: pg.ClientBase,
    private readonly calendar: TradingCalendar,
    private readonly stored: StoredRanges,
  ) {}

  /** Call after `StoredRanges.overlaps`, which loads the ranges of the file's stocks. */
  async assertNotRepeated({ table, ranges }: BarIntake): Promise<void> {
    const day = onlyDayOf(ranges);
    if (!day) return;
    const sample = sampleOf(ranges);
    const neighbours = [this.calendar.previousOpenDay(day), this.calendar.nextOpenDay(day)].filter(
      (other) =>
        sample.filter(({ code, volume }) => this.#mayHaveVolume(code, other, volume)).length >=
        MIN_REPEATS,
    );
    if (neighbours.length === 0) return;
    const { rows } = await this.client.query<{ date: Day }>(
      `select old.date::text
       from ${table} new join daily_bars old using (code, close, volume)
       where code = any($1) and old.code = any($1) and old.date = any($2::date[])
       group by old.date having count(distinct volume) >= ${MIN_REPEATS}`,
      [sample.map(({ code }) => code), neighbours],
    );
    const [repeated] = rows;
    if (!repeated) return;
    throw new FileError(
      `The bars for ${day} repeat the closes and volumes stored for ${repeated.date}, so one of the two dates is wrong. ` +
        "Check the file's date. If the stored day is the wrong one, import both days' true files with --replace.",
    );
  }

  /** Records a file whose bars were all stored. */
  add(ranges: Ranges): void {
    const day = onlyDayOf(ranges);
    if (day) this.#filesByDay.set(day, [...(this.#filesByDay.get(day) ?? []), ranges]);
  }

  #mayHaveVolume(code: string, day: Day, volume: number): boolean {
    const file = this.#filesByDay.get(day)?.find((ranges) => ranges.has(code));
    return file ? file.get(code)?.firstVolume === volume : this.stored.includes(code, day);
  }
}

function onlyDayOf(ranges: Ranges): Day | undefined {
  const [first] = ranges.values();
  for (const { from, to } of ranges.values()) {
    if (from !== first?.from || to !== from) return undefined;
  }
  return first?.from;
}

function sampleOf(ranges: Ranges): { code: string; volume: number }[] {
  const sample = [];
  for (const [code, { firstVolume }] of ranges) {
    if (firstVolume > 0) sample.push({ code, volume: firstVolume });
    if (sample.length === SAMPLE_STOCKS) break;
  }
  return sample;
}
