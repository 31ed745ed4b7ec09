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
 * The values of each indicator, by `Indicator.key`. The list is flat: all outputs of the first bar,
 * then all outputs of the second, and so on. NaN means that there is no value.
 */
export type IndicatorValues = ReadonlyMap<string, readonly number[]>;

/** A packed bar has a day number, then high, low, close, volume and traded value as doubles. */
const BAR_BYTES = 44;

/**
 * Reads the bars that the indicators need, packed into one buffer for each stock. A row for each
 * bar would take twenty times the memory, and far longer to parse.
 * @param barsByStock For each stock, the bars that were asked for, oldest first. No list is empty.
 */
export async function readPackedSeries(
  db: Database,
  interval: Interval,
  barsByStock: readonly (readonly Bar[])[],
  indicators: readonly Indicator[],
): Promise<Buffer[]> {
  // An indicator with state, such as an EMA, depends on all earlier bars. Others, such as an SMA,
  // need only the last `lookback` bars.
  const needsAll = indicators.some(({ state }) => state.length > 0);
  const lookback = Math.max(...indicators.map(({ lookback }) => lookback));
  const perStock = (pick: (last: Bar, count: number) => unknown) =>
    sql.param(barsByStock.map((bars) => pick(bars.at(-1) as Bar, bars.length)));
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
    from unnest(${perStock(({ code }) => code)}::text[], ${perStock(({ date }) => date)}::date[],
      ${perStock((_, count) => (needsAll ? null : count + lookback))}::int[])
        with ordinality as stock (code, last, count, position)
    order by position`);
  return rows.map(({ packed }) => packed);
}

/** One stock's history at one interval, for indicators of any period. */
export class PriceSeries {
  readonly #bars: InputBar[];
  readonly #adjustments: BarAdjustment[];

  /** @param packed From `readPackedSeries`. */
  constructor(packed: Buffer, dailyAdjustments: readonly DatedAdjustment[]) {
    this.#bars = unpack(packed);
    this.#adjustments = adjustmentsPerBar(this.#bars, dailyAdjustments);
  }

  /**
   * Calculates the indicators for these bars. The values are adjusted in the same way as each bar.
   */
  async calculate(
    indicators: readonly Indicator[],
    bars: readonly Bar[],
  ): Promise<IndicatorValues> {
    const positions = this.#positionsOf(bars);
    const results = new Map<string, number[]>();
    for (const indicator of indicators) {
      if (sliceIsOver()) await nextSlice();
      const outputs = new Calculation([indicator], this.#bars, this.#adjustments).finish();
      // Each output has a unit, "price", "volume" or "none", which says what factor adjusts it.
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

/** Gives each bar its adjustment. A week or a month gets the product of its days' adjustments. */
function adjustmentsPerBar(
  bars: readonly InputBar[],
  dailyAdjustments: readonly DatedAdjustment[],
): BarAdjustment[] {
  const days = dailyAdjustments.map(({ date }) => dayNumber(date));
  let next = 0;
  return bars.map(({ day }) => {
    let product = NO_ADJUSTMENT;
    while ((days[next] ?? Number.POSITIVE_INFINITY) <= day) {
      const { price, volume, resetsIndicators } = dailyAdjustments[next] as DatedAdjustment;
      product = {
        price: product.price * price,
        volume: product.volume * volume,
        resetsIndicators: product.resetsIndicators || resetsIndicators,
      };
      next++;
    }
    return product;
  });
}

/** The newest bar is packed first, and comes last in the result. */
function unpack(packed: Buffer): InputBar[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const doubleAt = (offset: number): number | null => {
    const value = view.getFloat64(offset);
    return Number.isNaN(value) ? null : value;
  };
  const bars: InputBar[] = [];
  for (let offset = packed.length - BAR_BYTES; offset >= 0; offset -= BAR_BYTES) {
    bars.push({
      day: view.getInt32(offset),
      high: doubleAt(offset + 4),
      low: doubleAt(offset + 12),
      close: view.getFloat64(offset + 20),
      volume: view.getFloat64(offset + 28),
      tradedValue: doubleAt(offset + 36),
    });
  }
  return bars;
}
