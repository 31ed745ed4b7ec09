import { and, eq, inArray, type SQL, sql } from "drizzle-orm";
import { mapInSlices } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Day, type DayNumber, dayOf } from "../../platform/dates.ts";
import type { Basis } from "../bar-row.ts";
import { BASES } from "../bar-row.ts";
import { type BarAdjustment, scale } from "../indicators/calculation.ts";
import type { Source } from "../types.ts";
import { SOURCES } from "../types.ts";
import { BarDetails } from "./bar-details.ts";
import type { Period } from "./periods.ts";
import { AUTHORITY } from "./stored-bar.ts";
import { adjustmentEvents, barAdjustments } from "./tables.ts";

export type Interval = "DAY" | Period;

export interface BarQuery {
  readonly interval: Interval;
  readonly adjusted: boolean;
  readonly from: Day;
  readonly to: Day;
  /** Null for all. */
  readonly limit: number | null;
  /** Whether `limit` keeps the newest bars instead of the oldest. */
  readonly fromEnd: boolean;
}

export interface Bar {
  readonly code: string;
  readonly query: BarQuery;
  readonly date: Day;
  /** The first day of a weekly or monthly bar, whose `date` is its last day. */
  readonly firstDate: Day;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: bigint;
  readonly volumeRounded: boolean;
  readonly tradedValue: bigint | null;
  readonly basis: Basis;
  readonly source: Source;
  readonly final: boolean;
  /** What the stored prices and volume were multiplied by. */
  readonly factors: { readonly price: number; readonly volume: number };
  /** Its index among the bars that were read with it. */
  readonly position: number;
  /** Indicators and other optional values, shared by the stock's bars and found by `position`. */
  readonly details: BarDetails;
}

export type DatedAdjustment = BarAdjustment & { readonly date: Day };

/**
 * One bar as bytes. PostgreSQL packs all of a stock's bars into one value, which is faster to read
 * than rows.
 */
const PACKED_BAR = sql`int4send(date - date '1970-01-01') || int4send(first_date - date '1970-01-01')
  || float8send(coalesce(open, 'NaN')) || float8send(coalesce(high, 'NaN'))
    || float8send(coalesce(low, 'NaN')) || float8send(close) || float8send(volume::float8)
  || int8send(coalesce(traded_value, -1))
  || int2send(array_position(${sql.param(BASES)}::text[], basis)::int2)
  || int2send(array_position(${sql.param(SOURCES)}::text[], source)::int2) || boolsend(final)
  || boolsend(volume_rounded)`;
/** The byte offset of each field in `PACKED_BAR`. */
const OFFSETS = {
  date: 0,
  firstDate: 4,
  open: 8,
  high: 16,
  low: 24,
  close: 32,
  volume: 40,
  tradedValue: 48,
  basis: 56,
  source: 58,
  final: 60,
  volumeRounded: 61,
};
const BAR_BYTES = 62;

const UNCHANGED = { price: 1, volume: 1 };

/** Reads the stored bars of many stocks with a fixed number of statements. */
export class BarReader {
  constructor(private readonly db: Database) {}

  /** Oldest first, for each code. */
  async read(
    codes: readonly string[],
    query: BarQuery,
    adjustments: ReadonlyMap<string, readonly DatedAdjustment[]>,
  ): Promise<Bar[][]> {
    const packed = await this.#readPacked(codes, query);
    return mapInSlices(codes, (code, index) =>
      unpack(
        code,
        packed[index] as Buffer,
        query.adjusted ? (adjustments.get(code) ?? []) : [],
        query,
      ),
    );
  }

  /**
   * Returns each stock's bars as bytes, newest first. They are not adjusted yet, except that with
   * `adjusted` the days within a week or month are in the units of its last day.
   */
  async #readPacked(codes: readonly string[], query: BarQuery): Promise<Buffer[]> {
    const direction = sql.raw(query.fromEnd ? "desc" : "asc");
    // The `linked_` columns of `period_bars` are the adjusted ones.
    const prefix = sql.raw(query.adjusted ? "linked_" : "");
    const select =
      query.interval === "DAY"
        ? sql`select distinct on (date) date, date as first_date, open, high, low, close, volume,
                volume_rounded, traded_value, basis, source,
                authority > ${AUTHORITY.provisional} as final
              ${fromMatchingBars(query)} order by date ${direction}, adjusted`
        : sql`select date, first_date, ${prefix}open as open, ${prefix}high as high,
                ${prefix}low as low, close, ${prefix}volume as volume,
                volume_rounded, traded_value, basis, source, final
              ${fromMatchingBars(query)} order by date ${direction}`;
    const { rows } = await this.db.execute<{ packed: Buffer }>(sql`
      select (
        select coalesce(string_agg(${PACKED_BAR}, '' order by date desc), '')
        from (${select} limit ${query.limit}) as bar
      ) as packed
      from ${codesTable(codes)} order by position`);
    return rows.map(({ packed }) => packed);
  }

  async count(codes: readonly string[], query: BarQuery): Promise<number[]> {
    const { rows } = await this.db.execute<{ count: number }>(
      sql`select (select count(distinct date)::int ${fromMatchingBars(query)}) as count
        from ${codesTable(codes)} order by position`,
    );
    return rows.map(({ count }) => count);
  }

  /** Oldest first, for each code. */
  async adjustments(codes: readonly string[]): Promise<Map<string, DatedAdjustment[]>> {
    return groupByStock(
      await this.db
        .select()
        .from(barAdjustments)
        .where(inArray(barAdjustments.code, codes))
        .orderBy(barAdjustments.date),
    );
  }

  /** The days on which prices jump as at a split, but no split is confirmed. */
  async suspectedEvents(codes: readonly string[]): Promise<Map<string, { date: Day }[]>> {
    const { code, date, status } = adjustmentEvents;
    return groupByStock(
      await this.db
        .select({ code, date })
        .from(adjustmentEvents)
        .where(and(inArray(code, codes), eq(status, "SUSPECTED")))
        .orderBy(date),
    );
  }
}

function codesTable(codes: readonly string[]): SQL {
  return sql`unnest(${sql.param(codes)}::text[]) with ordinality as stock (code, position)`;
}

function fromMatchingBars({ interval, from, to }: BarQuery): SQL {
  const table =
    interval === "DAY"
      ? sql`daily_bars bar where`
      : sql`period_bars bar where period = ${interval} and`;
  return sql`from ${table} bar.code = stock.code and date between ${from} and ${to}`;
}

function groupByStock<Item extends { readonly code: string }>(
  items: readonly Item[],
): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(item.code);
    if (group) {
      group.push(item);
    } else {
      groups.set(item.code, [item]);
    }
  }
  return groups;
}

/** Caches each day's text, because all stocks have the same days. */
const dayTexts = new Map<DayNumber, Day>();

function dayText(number: DayNumber): Day {
  const text = dayTexts.get(number) ?? dayOf(number);
  dayTexts.set(number, text);
  return text;
}

/** Returns the bars oldest first, each multiplied by the adjustments of all the days after it. */
function unpack(
  code: string,
  packed: Buffer,
  adjustments: readonly DatedAdjustment[],
  query: BarQuery,
): Bar[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const count = packed.length / BAR_BYTES;
  const details = new BarDetails();
  const pending = [...adjustments];
  const bars: Bar[] = [];
  let factors = UNCHANGED;
  const price = (offset: number): number | null => {
    const value = view.getFloat64(offset);
    return Number.isNaN(value) ? null : scale(value, factors.price);
  };
  for (let start = 0; start < packed.length; start += BAR_BYTES) {
    const date = dayText(view.getInt32(start + OFFSETS.date));
    for (
      let adjustment = pending.at(-1);
      adjustment && adjustment.date > date;
      adjustment = pending.at(-1)
    ) {
      factors = {
        price: factors.price * adjustment.price,
        volume: factors.volume * adjustment.volume,
      };
      pending.pop();
    }
    const tradedValue = view.getBigInt64(start + OFFSETS.tradedValue);
    bars.push({
      code,
      query,
      date,
      firstDate: dayText(view.getInt32(start + OFFSETS.firstDate)),
      open: price(start + OFFSETS.open),
      high: price(start + OFFSETS.high),
      low: price(start + OFFSETS.low),
      close: price(start + OFFSETS.close) as number,
      volume: BigInt(Math.round(view.getFloat64(start + OFFSETS.volume) * factors.volume)),
      volumeRounded: view.getUint8(start + OFFSETS.volumeRounded) === 1,
      tradedValue: tradedValue < 0n ? null : tradedValue,
      basis: BASES[view.getInt16(start + OFFSETS.basis) - 1] as Basis,
      source: SOURCES[view.getInt16(start + OFFSETS.source) - 1] as Source,
      final: view.getUint8(start + OFFSETS.final) === 1,
      factors,
      position: count - 1 - bars.length,
      details,
    });
  }
  return bars.reverse();
}
