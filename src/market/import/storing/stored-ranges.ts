import type pg from "pg";
import type { Day } from "../../../platform/dates.ts";
import type { DayRange } from "../../history/bar-intake.ts";

/** Caches the first and last stored day of each stock. Valid only while `LOCKS.bars` is held. */
export class StoredRanges {
  /** Null for a stock that has no bars. */
  readonly #byCode = new Map<string, DayRange | null>();

  constructor(private readonly client: pg.ClientBase) {}

  async overlaps(ranges: ReadonlyMap<string, DayRange>): Promise<boolean> {
    await this.#load([...ranges.keys()].filter((code) => !this.#byCode.has(code)));
    for (const [code, { from, to }] of ranges) {
      const stored = this.#byCode.get(code);
      if (stored && from <= stored.to && to >= stored.from) return true;
    }
    return false;
  }

  /** Whether the day is within the range of a stock that `overlaps` has loaded. */
  includes(code: string, day: Day): boolean {
    const stored = this.#byCode.get(code);
    return Boolean(stored && day >= stored.from && day <= stored.to);
  }

  /** Updates the cache after new bars are stored. */
  extend(ranges: ReadonlyMap<string, DayRange>): void {
    for (const [code, added] of ranges) {
      let { from, to } = this.#byCode.get(code) ?? added;
      if (added.from < from) from = added.from;
      if (added.to > to) to = added.to;
      this.#byCode.set(code, { from, to });
    }
  }

  async #load(codes: readonly string[]): Promise<void> {
    if (codes.length === 0) return;
    const { rows } = await this.client.query<DayRange & { code: string }>(
      `select code, to_char(first, 'YYYY-MM-DD') as "from", to_char(last, 'YYYY-MM-DD') as "to"
       from unnest($1::text[]) as stock (code)
       cross join lateral (select date from daily_bars where code = stock.code order by date limit 1)
         as oldest (first)
       cross join lateral (select date from daily_bars where code = stock.code order by date desc limit 1)
         as newest (last)`,
      [codes],
    );
    for (const code of codes) this.#byCode.set(code, null);
    for (const { code, from, to } of rows) this.#byCode.set(code, { from, to });
  }
}
