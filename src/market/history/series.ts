import { sql } from "drizzle-orm";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { type DayNumber, dayNumber } from "../../platform/dates.ts";
import {
  type BarAdjustment,
  Calculation,
  type InputBar,
  NO_ADJUSTMENT,
} from "../indicators/calculation.ts";
import type { Indicator } from "../indicators/indicator.ts";
import type { Bar, DatedAdjustment, Interval } from "./bar-reader.ts";

/**
 * By `Indicator.key`: for each bar in turn, each of the indicator's outputs. NaN where there is no
 * value.
 */
export type IndicatorValues = ReadonlyMap<string, readonly number[]>;

/** A day number and five doubles. */
const BAR_BYTES = 44;

/**
 * Reads the bars that the indicators need, as one packed value for each stock. A row for each bar
 * would take twenty times the memory, and far longer to parse.
 *
 * @param pages The bars of each stock, oldest first. None is empty.
 */
export async function readSeries(
  db: Database,
  interval: Interval,
  pages: readonly (readonly Bar[])[],
  indicators: readonly Indicator[],
): Promise<Buffer[]> {
  // An indicator with state depends on all earlier bars. The others need only their window.
  const needsAll = indicators.some(({ state }) => state.length > 0);
  const lookback = Math.max(...indicators.map(({ lookback }) => lookback));
  const column = (of: (last: Bar, count: number) => unknown) =>
    sql.param(pages.map((bars) => of(bars.at(-1) as Bar, bars.length)));
  const select =
    interval === "DAY"
      ? sql`select distinct on (date) date, high, low, close, volume, traded_value
            from daily_bars where code = stock.code and date <= stock.last
            order by date desc, adjusted`
      : sql`select date, linked_high as high, linked_low as low, close,
              linked_volume as volume, traded_value
            from period_bars where code = stock.code and period = ${interval} and date <= stock.last
            order by date desc`;
  const { rows } = await db.execute<{ packed: Buffer }>(sql`
    select (
      select coalesce(string_agg(
        int4send(date - date '1970-01-01') || float8send(coalesce(high, 'NaN'))
          || float8send(coalesce(low, 'NaN'))
          || float8send(close) || float8send(volume::float8)
          || float8send(coalesce(traded_value::float8, 'NaN')),
        '' order by date desc), '')
      from (${select} limit stock.count) as bar
    ) as packed
    from unnest(${column(({ code }) => code)}::text[], ${column(({ date }) => date)}::date[],
      ${column((_, count) => (needsAll ? null : count + lookback))}::int[])
        with ordinality as stock (code, last, count, position)
    order by position`);
  return rows.map(({ packed }) => packed);
}

/** One stock's history at one interval, for indicators of any period. */
export class Series {
  readonly #bars: InputBar[];
  readonly #adjustments: BarAdjustment[];

  /** @param packed From `readSeries`. */
  constructor(packed: Buffer, dailyAdjustments: readonly DatedAdjustment[]) {
    this.#bars = unpack(packed);
    const pending = dailyAdjustments
      .map((adjustment) => ({ ...adjustment, day: dayNumber(adjustment.date) }))
      .reverse();
    this.#adjustments = this.#bars.map(({ day }) => {
      let adjustment = NO_ADJUSTMENT;
      for (let next = pending.at(-1); next && next.day <= day; next = pending.at(-1)) {
        adjustment = {
          price: adjustment.price * next.price,
          volume: adjustment.volume * next.volume,
          resetsIndicators: adjustment.resetsIndicators || next.resetsIndicators,
        };
        pending.pop();
      }
      return adjustment;
    });
  }

  /** Calculates the indicators and returns their values for these bars, in each bar's units. */
  async calculate(
    indicators: readonly Indicator[],
    bars: readonly Bar[],
  ): Promise<IndicatorValues> {
    const positions = this.#positionsOf(bars);
    const results = new Map<string, number[]>();
    for (const indicator of indicators) {
      if (sliceIsOver()) await nextSlice();
      const outputs = new Calculation([indicator], this.#bars, this.#adjustments).finish();
      const values: number[] = [];
      for (const [index, { factors }] of bars.entries()) {
        for (const [output, unit] of indicator.outputs.entries()) {
          const value = outputs[output]?.[positions[index] as number] ?? Number.NaN;
          values.push(
            Number.isFinite(value) ? value * (unit === "none" ? 1 : factors[unit]) : Number.NaN,
          );
        }
      }
      results.set(indicator.key, values);
    }
    return results;
  }

  /** The day of the bar that lies `count` bars before the end, or of the first bar. */
  dayFromEnd(count: number): DayNumber | undefined {
    return this.#bars[Math.max(0, this.#bars.length - count)]?.day;
  }

  /**
   * Each bar's index in the series, or -1 if it was deleted. Bars are matched by day, because the
   * history may have changed since they were read.
   */
  #positionsOf(bars: readonly Bar[]): number[] {
    let position = 0;
    return bars.map(({ date }) => {
      const day = dayNumber(date);
      while ((this.#bars[position]?.day ?? day) < day) position++;
      return this.#bars[position]?.day === day ? position : -1;
    });
  }
}

/** The newest bar is packed first, and comes last in the result. */
function unpack(packed: Buffer): InputBar[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const known = (offset: number): number | null => {
    const value = view.getFloat64(offset);
    return Number.isNaN(value) ? null : value;
  };
  const bars: InputBar[] = [];
  for (let offset = packed.length - BAR_BYTES; offset >= 0; offset -= BAR_BYTES) {
    bars.push({
      day: view.getInt32(offset),
      high: known(offset + 4),
      low: known(offset + 12),
      close: view.getFloat64(offset + 20),
      volume: view.getFloat64(offset + 28),
      tradedValue: known(offset + 36),
    });
  }
  return bars;
}
