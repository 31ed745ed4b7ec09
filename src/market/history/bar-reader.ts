import { and, eq, inArray, type SQL, sql } from "drizzle-orm";
import { mapInSlices } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { BarDetails } from "../bars/details.ts";
import { type Link, scale } from "../indicators/calculation.ts";
import type { Source } from "../types.ts";
import type { Basis } from "./bar-row.ts";
import type { Period } from "./periods.ts";
import { AUTHORITY } from "./stored-bar.ts";
import { adjustmentEvents, barLinks } from "./tables.ts";

export type Interval = "DAY" | Period;

export interface BarQuery {
  readonly interval: Interval;
  readonly adjusted: boolean;
  readonly from: Day;
  readonly to: Day;
  /** Null for all. */
  readonly limit: number | null;
  readonly fromEnd: boolean;
}

export interface Bar {
  readonly code: string;
  readonly query: BarQuery;
  readonly date: Day;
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
  /** Its place among the bars that were read with it. */
  readonly position: number;
  readonly details: BarDetails;
}

export type DatedLink = Link & { readonly date: Day };

type Row = Omit<Bar, "query" | "factors" | "position" | "details" | "volume" | "tradedValue"> & {
  volume: number;
  tradedValue: string | null;
};

const UNCHANGED = { price: 1, volume: 1 };

/** Reads the stored bars of many stocks with a fixed number of statements. */
export class BarReader {
  constructor(private readonly db: Database) {}

  /** Oldest first, for each code. */
  async read(
    codes: readonly string[],
    query: BarQuery,
    links: ReadonlyMap<string, readonly DatedLink[]>,
  ): Promise<Bar[][]> {
    const rows = await this.#rows(codes, query);
    return mapInSlices(codes, (code) =>
      adjust(rows.get(code) ?? [], query.adjusted ? (links.get(code) ?? []) : [], query),
    );
  }

  /** As stored, except that with `adjusted` a period is in the units of its last day throughout. */
  async #rows(codes: readonly string[], query: BarQuery): Promise<Map<string, Row[]>> {
    const direction = sql.raw(query.fromEnd ? "desc" : "asc");
    const linked = sql.raw(query.adjusted ? "linked_" : "");
    const select =
      query.interval === "DAY"
        ? sql`select distinct on (date) date, date as first_date, open, high, low, close, volume, volume_rounded, traded_value, basis, source,
                authority > ${AUTHORITY.provisional} as final
              ${matching(query)} order by date ${direction}, adjusted`
        : sql`select date, first_date, ${linked}open as open, ${linked}high as high, ${linked}low as low, close,
                ${linked}volume as volume, volume_rounded, traded_value, basis, source, final
              ${matching(query)} order by date ${direction}`;
    const { rows } = await this.db.execute<Row>(sql`
      select code, date, first_date as "firstDate", open, high, low, close, volume::float8, volume_rounded as "volumeRounded",
        traded_value as "tradedValue", basis, source, final
      from ${eachCode(codes)} cross join lateral (${select} limit ${query.limit}) as bar`);
    const byCode = byStock(rows);
    if (query.fromEnd) for (const ofStock of byCode.values()) ofStock.reverse();
    return byCode;
  }

  async count(codes: readonly string[], query: BarQuery): Promise<number[]> {
    const { rows } = await this.db.execute<{ count: number }>(
      sql`select (select count(distinct date)::int ${matching(query)}) as count from ${eachCode(codes)} order by position`,
    );
    return rows.map(({ count }) => count);
  }

  /** Oldest first, for each code. */
  async links(codes: readonly string[]): Promise<Map<string, DatedLink[]>> {
    return byStock(
      await this.db.select().from(barLinks).where(inArray(barLinks.code, codes)).orderBy(barLinks.date),
    );
  }

  async suspectedEvents(codes: readonly string[]): Promise<Map<string, { date: Day }[]>> {
    const { code, date, status } = adjustmentEvents;
    return byStock(
      await this.db
        .select({ code, date })
        .from(adjustmentEvents)
        .where(and(inArray(code, codes), eq(status, "SUSPECTED")))
        .orderBy(date),
    );
  }
}

function eachCode(codes: readonly string[]): SQL {
  return sql`unnest(${sql.param(codes)}::text[]) with ordinality as stock (code, position)`;
}

function matching({ interval, from, to }: BarQuery): SQL {
  const table =
    interval === "DAY" ? sql`daily_bars bar where` : sql`period_bars bar where period = ${interval} and`;
  return sql`from ${table} bar.code = stock.code and date between ${from} and ${to}`;
}

function byStock<Item extends { readonly code: string }>(items: readonly Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(item.code);
    if (group) group.push(item);
    else groups.set(item.code, [item]);
  }
  return groups;
}

/** Multiplies each bar by the links of all the days after it. */
function adjust(rows: readonly Row[], links: readonly DatedLink[], query: BarQuery): Bar[] {
  const pending = [...links];
  let factors = UNCHANGED;
  const details = new BarDetails();
  const price = (value: number | null): number | null => value && scale(value, factors.price);
  return rows
    .toReversed()
    .map((row, fromEnd) => {
      for (let link = pending.at(-1); link && link.date > row.date; link = pending.at(-1)) {
        factors = { price: factors.price * link.price, volume: factors.volume * link.volume };
        pending.pop();
      }
      return {
        code: row.code,
        date: row.date,
        firstDate: row.firstDate,
        volumeRounded: row.volumeRounded,
        basis: row.basis,
        source: row.source,
        final: row.final,
        position: rows.length - 1 - fromEnd,
        details,
        query,
        factors,
        open: price(row.open),
        high: price(row.high),
        low: price(row.low),
        close: price(row.close) as number,
        volume: BigInt(Math.round(row.volume * factors.volume)),
        tradedValue: row.tradedValue === null ? null : BigInt(row.tradedValue),
      };
    })
    .reverse();
}
