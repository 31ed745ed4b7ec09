import type pg from "pg";
import { LOCKS } from "../../platform/database/locks.ts";
import { lockTransaction } from "../../platform/database/transaction.ts";
import { type DayNumber, dayOf } from "../../platform/dates.ts";

/** Counts, for each day, the rows of `daily_metrics` that one transaction adds or deletes. */
export class DayTotals {
  /** Keyed by twice the day number, plus 1 for simulated stocks. */
  readonly #counts = new Map<number, number>();

  add(day: DayNumber, simulated: boolean, rows: number): void {
    const key = 2 * day + Number(simulated);
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + rows);
  }

  /**
   * Updates the days' counts. A day is written even if its count stays the same, because that makes
   * the screener's cache of the day invalid. All stocks share these rows, so this takes
   * `LOCKS.derivation`. Call it just before the commit.
   */
  async write(client: pg.ClientBase): Promise<void> {
    await lockTransaction(client, LOCKS.derivation);
    const keys = [...this.#counts.keys()];
    await client.query(
      `insert into metric_days (simulated, date, stocks)
       select * from unnest($1::bool[], $2::date[], $3::int[])
       on conflict (simulated, date) do update set stocks = metric_days.stocks + excluded.stocks`,
      [
        keys.map((key) => (key & 1) === 1),
        keys.map((key) => dayOf(key >> 1)),
        [...this.#counts.values()],
      ],
    );
  }
}
