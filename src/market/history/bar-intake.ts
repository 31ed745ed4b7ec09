import type pg from "pg";
import { copyIn, RowWriter } from "../../platform/database/copy.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { lockTransaction } from "../../platform/database/transaction.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { Source } from "../types.ts";
import type { BarRow, Basis } from "./bar-row.ts";
import { KEEP_BETTER_BAR } from "./precedence.ts";
import { markStale } from "./refresh.ts";
import { AUTHORITY } from "./stored-bar.ts";

export interface Origin {
  readonly source: Source;
  /** Of the bars that do not state their own. */
  readonly basis: Basis;
  readonly authority: number;
  /** Bars of this day and later are provisional, whatever `authority` says. */
  readonly provisionalFrom: Day;
}

const FIGURES = `open, high, low, close, volume, volume_rounded, change, change_percent, traded_value, listed_shares,
  market_cap, market`;

/** Gathers bars in the temporary table `incoming_bars`, and then merges them into the stored ones in one step. */
export class BarIntake {
  readonly #rows = new RowWriter();
  #lastDay = { text: "", number: 0 };
  #hasAdjustedRows = false;

  private constructor(private readonly client: pg.ClientBase) {}

  /** `client` must be inside a transaction. */
  static async open(client: pg.ClientBase): Promise<BarIntake> {
    await client.query(`create temporary table incoming_bars (
      code text, date date, open float8, high float8, low float8, close float8, volume bigint, volume_rounded boolean,
      change float8, change_percent float8, traded_value bigint, listed_shares bigint, market_cap bigint, market text,
      basis text, provisional boolean) on commit drop`);
    return new BarIntake(client);
  }

  /** The bars must be valid, and no stock's day may come twice. */
  async add(bars: readonly BarRow[]): Promise<void> {
    const rows = this.#rows;
    for (const bar of bars) {
      if (bar.date !== this.#lastDay.text) this.#lastDay = { text: bar.date, number: dayNumber(bar.date) };
      if (bar.basis && bar.basis !== "RAW") this.#hasAdjustedRows = true;
      // Sources write a day without trades as zeros or as a flat bar. Both are stored as nulls.
      const flat = bar.volume === 0 && bar.high === bar.low;
      rows.row(16).ascii(bar.code).date(this.#lastDay.number);
      for (const price of [bar.open, bar.high, bar.low]) rows.double(flat ? null : price || null);
      rows
        .double(bar.close)
        .bigint(bar.volume)
        .boolean(bar.volumeRounded ?? false);
      rows.double(bar.change).double(bar.change === null ? (bar.changePercent ?? null) : null);
      rows.bigint(bar.tradedValue).bigint(bar.listedShares).bigint(bar.marketCap).ascii(bar.market);
      rows.ascii(bar.basis ?? null).boolean(bar.provisional ?? false);
    }
    await copyIn(this.client, "incoming_bars", [rows.take()]);
  }

  /** `changed` counts the bars that were new or that changed a stored one. */
  async merge({ source, basis, authority, provisionalFrom }: Origin): Promise<{ changed: number }> {
    await lockTransaction(this.client, LOCKS.bars);
    await this.client.query(
      `insert into stocks (code, simulated, last_seen_on)
       select code, $1, max(date) from incoming_bars group by code order by code
       on conflict (code) do update set last_seen_on = excluded.last_seen_on
       where stocks.last_seen_on is null or stocks.last_seen_on < excluded.last_seen_on`,
      [source === "SIMULATED"],
    );
    const adjustedThrough =
      basis !== "RAW" || this.#hasAdjustedRows
        ? "case when adjusted then max(date) filter (where adjusted) over (partition by code) end"
        : "null::date";
    const { rows } = await this.client.query<{ changed: number }>(
      `with incoming as (
         select *, coalesce(basis, $1) <> 'RAW' as adjusted from incoming_bars
       ), changed as (
         insert into daily_bars as old (code, date, adjusted, ${FIGURES}, basis, adjusted_through, source, authority)
         select code, date, adjusted, ${FIGURES}, coalesce(basis, $1), ${adjustedThrough} as adjusted_through, $2,
           case when provisional or date >= $4 then ${AUTHORITY.provisional} else $3::smallint end
         from incoming order by code, date
         ${KEEP_BETTER_BAR}
         returning code, date
       ), marked as (${markStale("select code, min(date) from changed group by code")})
       select count(*)::int as changed from changed`,
      [basis, source, authority, provisionalFrom],
    );
    return { changed: rows[0]?.changed ?? 0 };
  }
}
