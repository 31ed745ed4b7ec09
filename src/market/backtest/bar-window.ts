import pg from "pg";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { copyOut, type RowReader } from "../../platform/database/copy.ts";
import type { DayNumber } from "../../platform/dates.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { MARKETS, type MarketName } from "../types.ts";

/** A day's bar: the raw one if there is one, else the one that its source had adjusted. */
export interface Bar {
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: number;
  readonly change: number | null;
  readonly tradedValue: number | null;
  readonly market: MarketName | null;
  readonly adjusted: boolean;
  /** False for a provisional bar, which may still change. */
  readonly final: boolean;
}

export interface BarRange {
  readonly code: string;
  readonly first: DayNumber;
  last: DayNumber;
}

/** Reading the clock for each row would take as long as reading the row. */
const ROWS_BETWEEN_CHECKS = 1024;

/** Holds the bars of a few stocks for a part of a backtest, so that memory stays small. */
export class BarWindow {
  readonly #ranges = new Map<string, (BarRange & { bars: (Bar | undefined)[] })[]>();

  constructor(private readonly client: pg.ClientBase) {}

  /** Whether this stock's day was loaded. It may still have no bar. */
  covers(code: string, day: DayNumber): boolean {
    return this.#rangeOf(code, day) !== undefined;
  }

  bar(code: string, day: DayNumber): Bar | undefined {
    const range = this.#rangeOf(code, day);
    return range?.bars[day - range.first];
  }

  async load(wanted: readonly BarRange[]): Promise<void> {
    if (wanted.length === 0) return;
    const ranges = wanted.map(({ code, first, last }) => {
      const range = { code, first, last, bars: new Array<Bar | undefined>(last - first + 1) };
      const ofStock = this.#ranges.get(code) ?? [];
      ofStock.push(range);
      this.#ranges.set(code, ofStock);
      return range;
    });
    const arrayLiteral = (values: readonly (string | number)[], type: string): string =>
      `${pg.escapeLiteral(`{${values.join(",")}}`)}::${type}[]`;
    const column = (name: keyof BarRange, type: string): string =>
      arrayLiteral(
        wanted.map((range) => range[name]),
        type,
      );
    // `offset 0` makes PostgreSQL read each range through the index, whatever its statistics say.
    const rows = await copyOut(
      this.client,
      `select wanted.position::int, bar.*
       from unnest(${column("code", "text")}, ${column("first", "int")}, ${column("last", "int")})
         with ordinality as wanted (code, first, last, position)
       cross join lateral (
         select date, open, high, low, close, volume::float8, change, traded_value::float8,
           array_position(${arrayLiteral(MARKETS, "text")}, market), adjusted::int, authority::int
         from daily_bars where code = wanted.code
           and date between date '1970-01-01' + wanted.first and date '1970-01-01' + wanted.last
         offset 0
       ) as bar`,
    );
    for (let count = 1; rows.nextRow(); count++) {
      if (count % ROWS_BETWEEN_CHECKS === 0 && sliceIsOver()) await nextSlice();
      const { first, bars } = ranges[(rows.integer() as number) - 1] as (typeof ranges)[number];
      const index = (rows.date() as number) - first;
      const bar = readBar(rows);
      if (!bar.adjusted || !bars[index]) bars[index] = bar;
    }
  }

  #rangeOf(code: string, day: DayNumber) {
    return this.#ranges.get(code)?.find(({ first, last }) => first <= day && day <= last);
  }
}

function readBar(rows: RowReader): Bar {
  return {
    open: rows.double(),
    high: rows.double(),
    low: rows.double(),
    close: rows.double() as number,
    volume: rows.double() as number,
    change: rows.double(),
    tradedValue: rows.double(),
    market: MARKETS[(rows.integer() ?? 0) - 1] ?? null,
    adjusted: rows.integer() === 1,
    final: rows.integer() !== AUTHORITY.provisional,
  };
}
