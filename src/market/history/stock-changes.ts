import type pg from "pg";
import type { Day } from "../../platform/dates.ts";
import type { Source } from "../types.ts";
import { markStale } from "./refresh.ts";

/**
 * Collects each stock's last seen day and first changed day while bars are stored, so that an
 * import of many files updates each stock only once.
 */
export class StockChanges {
  readonly #lastSeen = new Map<string, Day>();
  readonly #changedFrom = new Map<string, Day>();

  recordSeen(code: string, date: Day): void {
    const known = this.#lastSeen.get(code);
    if (!known || date > known) this.#lastSeen.set(code, date);
  }

  recordChanged(code: string, date: Day): void {
    const known = this.#changedFrom.get(code);
    if (!known || date < known) this.#changedFrom.set(code, date);
  }

  /** Must be called in the transaction that stored the bars. */
  async write(client: pg.ClientBase, source: Source): Promise<void> {
    await client.query(
      `insert into stocks (code, last_seen_on, simulated)
       select *, $3 from unnest($1::text[], $2::date[]) order by 1
       on conflict (code) do update set last_seen_on = excluded.last_seen_on
       where stocks.last_seen_on is null or stocks.last_seen_on < excluded.last_seen_on`,
      [[...this.#lastSeen.keys()], [...this.#lastSeen.values()], source === "SIMULATED"],
    );
    await client.query(markStale("select * from unnest($1::text[], $2::date[])"), [
      [...this.#changedFrom.keys()],
      [...this.#changedFrom.values()],
    ]);
  }
}
