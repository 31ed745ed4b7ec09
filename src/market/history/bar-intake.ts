import type pg from "pg";
import { copyIn, RowWriter } from "../../platform/database/copy.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { lockTransaction } from "../../platform/database/transaction.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { BarRow, Basis } from "../bar-row.ts";
import type { Source } from "../types.ts";
import { KEEP_BETTER_BAR } from "./precedence.ts";
import { StockChanges } from "./stock-changes.ts";
import { AUTHORITY } from "./stored-bar.ts";

/** Where a set of bars comes from, and how far it is trusted. */
export interface Origin {
  readonly source: Source;
  /** The basis (raw or adjusted) of the bars that do not state their own. */
  readonly basis: Basis;
  /** How far these bars are trusted: one of `AUTHORITY`. */
  readonly authority: number;
  /** Bars of this day and later are provisional, whatever `authority` says. */
  readonly provisionalFrom: Day;
}

export interface DayRange {
  readonly from: Day;
  readonly to: Day;
}

const VALUE_COLUMNS = `open, high, low, close, volume, volume_rounded, change, change_percent,
  traded_value, listed_shares, market_cap, market`;

/** Collects bars in a temporary table, and then merges them into the stored ones in one step. */
export class BarIntake {
  readonly #rows = new RowWriter();
  readonly #ranges = new Map<string, { from: Day; to: Day; firstVolume: number }>();
  #lastDay = { text: "", number: 0 };
  #hasAdjustedRows = false;

  private constructor(
    private readonly client: pg.ClientBase,
    readonly table: string,
  ) {}

  /**
   * `client` must be inside a transaction, in which each intake needs a `table` name of its own.
   */
  static async open(client: pg.ClientBase, table = "incoming_bars"): Promise<BarIntake> {
    await client.query(`create temporary table ${table} (
      code text, date date, open float8, high float8, low float8, close float8, volume bigint,
      volume_rounded boolean, change float8, change_percent float8, traded_value bigint,
      listed_shares bigint, market_cap bigint, market text,
      basis text, provisional boolean) on commit drop`);
    return new BarIntake(client, table);
  }

  /** The first and last day of each stock's bars, and the volume of the first bar added. */
  get ranges(): ReadonlyMap<string, DayRange & { readonly firstVolume: number }> {
    return this.#ranges;
  }

  /** The bars must be valid, and no stock's day may come twice. */
  async add(bars: readonly BarRow[]): Promise<void> {
    const rows = this.#rows;
    for (const bar of bars) {
      if (bar.date !== this.#lastDay.text) {
        this.#lastDay = { text: bar.date, number: dayNumber(bar.date) };
      }
      if (bar.basis && bar.basis !== "RAW") this.#hasAdjustedRows = true;
      this.#extendRange(bar);
      // Sources write a day without trades as zeros or as four equal prices. Both become nulls.
      const isUntraded = bar.volume === 0 && bar.high === bar.low;
      rows.row(16).ascii(bar.code).date(this.#lastDay.number);
      for (const price of [bar.open, bar.high, bar.low]) {
        rows.double(isUntraded ? null : price || null);
      }
      rows
        .double(bar.close)
        .bigint(bar.volume)
        .boolean(bar.volumeRounded ?? false);
      rows.double(bar.change).double(bar.change === null ? (bar.changePercent ?? null) : null);
      rows.bigint(bar.tradedValue).bigint(bar.listedShares).bigint(bar.marketCap).ascii(bar.market);
      rows.ascii(bar.basis ?? null).boolean(bar.provisional ?? false);
    }
    await copyIn(this.client, this.table, [rows.take()]);
  }

  /** Removes bars that were added, so that they are not stored. */
  async remove(bars: readonly { code: string; date: Day }[]): Promise<void> {
    if (bars.length === 0) return;
    await this.client.query(
      `delete from ${this.table}
       where (code, date) in (select * from unnest($1::text[], $2::date[]))`,
      [bars.map(({ code }) => code), bars.map(({ date }) => date)],
    );
  }

  /** `changed` counts the bars that were new or that changed a stored one. */
  async merge(origin: Origin): Promise<{ changed: number }> {
    await lockTransaction(this.client, LOCKS.bars);
    const changes = new StockChanges();
    const changed = await this.store(origin, changes);
    await changes.write(this.client, origin.source);
    return { changed };
  }

  /**
   * The part of `merge` that writes bars, for a caller that holds `LOCKS.bars` and writes `changes`
   * itself.
   *
   * @param allNew Whether the caller knows that none of the days is stored yet.
   */
  async store(
    { source, basis, authority, provisionalFrom }: Origin,
    changes: StockChanges,
    allNew = false,
  ): Promise<number> {
    for (const [code, { to }] of this.#ranges) changes.recordSeen(code, to);
    const adjustedThrough =
      basis !== "RAW" || this.#hasAdjustedRows
        ? "case when adjusted then max(date) filter (where adjusted) over (partition by code) end"
        : "null::date";
    const insert = `
      insert into daily_bars as old
        (code, date, adjusted, ${VALUE_COLUMNS}, basis, adjusted_through, source, authority)
      select code, date, adjusted, ${VALUE_COLUMNS}, coalesce(basis, $1),
        ${adjustedThrough} as adjusted_through, $2,
        case when provisional or date >= $4 then ${AUTHORITY.provisional} else $3::smallint end
      from (select *, coalesce(basis, $1) <> 'RAW' as adjusted from ${this.table}) as incoming
      order by code, date`;
    const values = [basis, source, authority, provisionalFrom];

    // A conflict clause doubles the cost of each row, even when nothing conflicts.
    if (allNew) {
      for (const [code, { from }] of this.#ranges) changes.recordChanged(code, from);
      return (await this.client.query(insert, values)).rowCount ?? 0;
    }
    const { rows } = await this.client.query<{ code: string; first: Day; bars: number }>(
      `with changed as (${insert} ${KEEP_BETTER_BAR} returning code, date)
       select code, to_char(min(date), 'YYYY-MM-DD') as first, count(*)::int as bars
       from changed group by code`,
      values,
    );
    for (const { code, first } of rows) changes.recordChanged(code, first);
    return rows.reduce((sum, { bars }) => sum + bars, 0);
  }

  #extendRange({ code, date, volume }: BarRow): void {
    const range = this.#ranges.get(code);
    if (!range) {
      this.#ranges.set(code, { from: date, to: date, firstVolume: volume });
    } else if (date > range.to) {
      range.to = date;
    } else if (date < range.from) {
      range.from = date;
    }
  }
}
