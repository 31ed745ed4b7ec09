import type pg from "pg";
import { copyIn, RowWriter } from "../../platform/database/copy.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { lockTransaction } from "../../platform/database/transaction.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { Source } from "../types.ts";
import type { BarRow, Basis } from "./bar-row.ts";
import { markStale } from "./refresh.ts";
import { AUTHORITY } from "./stored-bar.ts";

export interface Origin {
  readonly source: Source;
  readonly basis: Basis;
  readonly authority: number;
  /** Bars of this day and later are provisional, whatever `authority` says. */
  readonly provisionalFrom: Day;
}

export interface Merged {
  /** Bars that were new or that changed a stored one. */
  readonly changed: number;
  /** Bars whose prices or volume differ from a stored final bar of the same basis, whichever was kept. */
  readonly conflicts: number;
  readonly firstConflict: string | null;
}

const FIGURES = "open, high, low, close, volume";
const EXTRAS = ["change", "traded_value", "listed_shares", "market_cap", "market"];

/** A total order on a day's bars, so that the one that is kept does not depend on which came first. */
const rankOf = (bar: string): string =>
  `(${bar}.authority, coalesce(${bar}.adjusted_through, ${bar}.date), ${bar}.basis, ${bar}.volume, ${bar}.close,
    coalesce(${bar}.open, 0), coalesce(${bar}.high, 0), coalesce(${bar}.low, 0))`;
const SAME = `${rankOf("excluded")} = ${rankOf("old")}`;
/** The exchange and an explicit correction also replace what they themselves said before. */
const WINS = `(${rankOf("excluded")} > ${rankOf("old")} or (excluded.authority = old.authority and old.authority >= ${AUTHORITY.exchange} and not ${SAME}))`;
/** Two copies of one bar pool what each knows besides. */
const pooled = (column: string): string =>
  `case when ${SAME} then greatest(old.${column}, excluded.${column}) else excluded.${column} end`;

/** Gathers bars inside a transaction, and then merges them into the stored ones in one step. */
export class BarIntake {
  readonly #rows = new RowWriter();
  #lastDay = { text: "", number: 0 };

  private constructor(private readonly client: pg.ClientBase) {}

  static async open(client: pg.ClientBase): Promise<BarIntake> {
    await client.query(`create temporary table incoming_bars (
      code text, date date, open float8, high float8, low float8, close float8, volume bigint, change float8,
      traded_value bigint, listed_shares bigint, market_cap bigint, market text) on commit drop`);
    return new BarIntake(client);
  }

  /** The bars must be valid, and no stock's day may come twice. */
  async add(bars: readonly BarRow[]): Promise<void> {
    const rows = this.#rows;
    for (const bar of bars) {
      if (bar.date !== this.#lastDay.text) this.#lastDay = { text: bar.date, number: dayNumber(bar.date) };
      // Sources write a day without trades as zeros or as a flat bar. Both are stored as nulls.
      const flat = bar.volume === 0 && bar.high === bar.low;
      rows.row(12).ascii(bar.code).date(this.#lastDay.number);
      for (const price of [bar.open, bar.high, bar.low]) rows.double(flat ? null : price || null);
      rows.double(bar.close).bigint(bar.volume).double(bar.change);
      rows.bigint(bar.tradedValue).bigint(bar.listedShares).bigint(bar.marketCap).ascii(bar.market);
    }
    await copyIn(this.client, "incoming_bars", [rows.take()]);
  }

  async merge({ source, basis, authority, provisionalFrom }: Origin): Promise<Merged> {
    const adjusted = basis !== "RAW";
    await lockTransaction(this.client, LOCKS.bars);
    await this.client.query(
      `insert into stocks (code, simulated, last_seen_on) select code, $1, max(date) from incoming_bars group by code order by code
       on conflict (code) do update set last_seen_on = excluded.last_seen_on
       where stocks.last_seen_on is null or stocks.last_seen_on < excluded.last_seen_on`,
      [source === "SIMULATED"],
    );
    const through = adjusted ? "max(date) over (partition by code)" : "null::date";
    const { rows } = await this.client.query<Merged>(
      `with conflicts as (
         select new.code || ' on ' || to_char(new.date, 'YYYY-MM-DD') as label from incoming_bars new
         cross join lateral (
           select from daily_bars old
           where not $1 and old.code = new.code and old.date = new.date and not old.adjusted
             and old.authority > ${AUTHORITY.provisional}
             and (old.close, old.volume, coalesce(old.open, new.open), coalesce(old.high, new.high), coalesce(old.low, new.low))
               is distinct from (new.close, new.volume, coalesce(new.open, old.open), coalesce(new.high, old.high), coalesce(new.low, old.low))
           limit 1) as differing
       ), changed as (
         insert into daily_bars as old (code, date, adjusted, ${FIGURES}, ${EXTRAS}, basis, adjusted_through, source, authority)
         select code, date, $1, ${FIGURES}, ${EXTRAS}, $2, ${through}, $3,
           case when date >= $5 then ${AUTHORITY.provisional} else $4::smallint end
         from incoming_bars order by 1, 2
         on conflict (code, date, adjusted) do update
         set (${FIGURES}, basis, adjusted_through, authority) = (excluded.open, excluded.high, excluded.low, excluded.close,
             excluded.volume, excluded.basis, excluded.adjusted_through, excluded.authority),
           ${[...EXTRAS, "source"].map((column) => `${column} = ${pooled(column)}`)}
         where ${WINS} or (${SAME} and (${[...EXTRAS, "source"].map((column) => `old.${column}`)})
           is distinct from (${[...EXTRAS, "source"].map(pooled)}))
         returning code, date
       ), marked as (${markStale("select code, min(date) from changed group by code")})
       select (select count(*) from changed)::int as changed, count(*)::int as conflicts, min(label) as "firstConflict" from conflicts`,
      [adjusted, basis, source, authority, provisionalFrom],
    );
    return rows[0] as Merged;
  }
}
