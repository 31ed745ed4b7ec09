import { and, eq, ne, not, type SQL, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { transact } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import { toStorableJson } from "../../platform/json.ts";
import type { BarRow, Candidate } from "../bar-row.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { Source } from "../types.ts";
import { type MergeCounts, mergeStaged } from "./merge-staged.ts";
import { fetchedBars } from "./tables.ts";
import { validateStaged } from "./validate-staged.ts";

/**
 * Manages the staged rows: bars that were fetched into `fetched_bars`, and are not yet validated
 * and stored.
 */
export class Staging {
  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
    private readonly simulated: boolean,
  ) {}

  async add(
    source: Source,
    rows: readonly { date: Day; bar: Candidate }[],
    { final }: { final: boolean },
  ): Promise<void> {
    await this.db.$client.query(
      `insert into fetched_bars (date, code, source, final, bar)
       select date, coalesce(bar->>'code', ''), $2, $3, bar
       from jsonb_to_recordset($1) as given (date date, bar jsonb)`,
      [toStorableJson(rows), source, final],
    );
  }

  /** The codes that have a staged row: a final one if `final` is true, else a provisional one. */
  async codes(date: Day, { final }: { final: boolean }): Promise<string[]> {
    const rows = await this.db
      .select({ code: fetchedBars.code })
      .from(fetchedBars)
      .where(and(this.#isStaged(date), eq(fetchedBars.final, final)));
    return rows.map(({ code }) => code);
  }

  async hasRows(date: Day): Promise<boolean> {
    return (await this.db.$count(fetchedBars, this.#isStaged(date))) > 0;
  }

  /**
   * Deletes the staged provisional rows, except those of `closesTaken`: the stocks whose bar was
   * fetched after the closing auction.
   */
  async dropIntraday(date: Day, closesTaken: readonly string[]): Promise<void> {
    const isClose = sql`${fetchedBars.code} = any(${sql.param(closesTaken)}::text[])`;
    await this.db
      .delete(fetchedBars)
      .where(and(this.#isStaged(date), eq(fetchedBars.final, false), not(isClose)));
  }

  /** Moves the rows that fail into `rejected_bars`, and marks the others valid. */
  validate(date: Day): Promise<void> {
    return transact(this.db, async (tx) => {
      const rows = await tx
        .select()
        .from(fetchedBars)
        .where(and(this.#isStaged(date), eq(fetchedBars.valid, false)))
        .for("update");
      if (rows.length > 0) await validateStaged(tx, date, rows, this.calendar);
    });
  }

  /**
   * Merges the valid rows into the stored bars, and records the values that a final bar changes.
   */
  async load(date: Day): Promise<MergeCounts> {
    const isValid = and(this.#isStaged(date), eq(fetchedBars.valid, true));
    const groups = await this.db
      .selectDistinct({ source: fetchedBars.source, final: fetchedBars.final })
      .from(fetchedBars)
      .where(isValid)
      .orderBy(fetchedBars.final, fetchedBars.source);
    const totals = { changed: 0, differences: 0 };
    for (const { source, final } of groups) {
      await transact(this.db, async (tx) => {
        const rows = await tx
          .delete(fetchedBars)
          .where(and(isValid, eq(fetchedBars.source, source), eq(fetchedBars.final, final)))
          .returning();
        const newest = new Map(
          rows.sort((a, b) => a.id - b.id).map(({ code, bar }) => [code, bar as BarRow]),
        );
        const counts = await mergeStaged(tx, [...newest.values()], source, final);
        totals.changed += counts.changed;
        totals.differences += counts.differences;
      });
    }
    return totals;
  }

  #isStaged(date: Day): SQL | undefined {
    return and(
      eq(fetchedBars.date, date),
      (this.simulated ? eq : ne)(fetchedBars.source, "SIMULATED"),
    );
  }
}
