import { setImmediate as nextTurn } from "node:timers/promises";
import type pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction, lockTransaction } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { type Derived, derive } from "./derivation.ts";
import { readHistories, type StaleStock } from "./read-histories.ts";
import { writeDerived } from "./write-derived.ts";

export const STOCKS_PER_BATCH = 100;
/** How long derivation may keep the event loop before live prices get a turn. */
const SLICE_MS = 10;

export interface RefreshOptions {
  /** Only these stocks. */
  readonly codes?: readonly string[];
  /** Only stocks with a change on or before this day. */
  readonly through?: Day;
  readonly signal?: AbortSignal;
  onProgress?(done: number, total: number): void;
}

/**
 * Brings events, aggregates and indicators up to date with the bars, and returns how many stocks that
 * took. Each batch commits by itself, so a crash loses no work and the next call finishes the rest.
 */
export async function refreshDerived(
  db: Database,
  calendar: TradingCalendar,
  options: RefreshOptions = {},
): Promise<number> {
  const { rows } = await db.$client.query<{ code: string }>(
    `select code from stale_history
     where ($1::text[] is null or code = any($1)) and ($2::date is null or from_date <= $2) order by code`,
    [options.codes ?? null, options.through ?? null],
  );
  let done = 0;
  for (const batch of chunks(
    rows.map(({ code }) => code),
    STOCKS_PER_BATCH,
  )) {
    options.signal?.throwIfAborted();
    await inTransaction(db, (client) => refreshBatch(client, calendar, batch));
    done += batch.length;
    options.onProgress?.(done, rows.length);
  }
  return done;
}

/** A statement noting that derived data is outdated. `changes` selects codes, each with its first changed day. */
export const markStale = (changes: string): string =>
  `insert into stale_history (code, from_date) ${changes} order by 1
   on conflict (code) do update set from_date = least(stale_history.from_date, excluded.from_date)`;

async function refreshBatch(
  client: pg.ClientBase,
  calendar: TradingCalendar,
  codes: readonly string[],
): Promise<void> {
  await lockTransaction(client, LOCKS.derivation);
  // Taken before the bars are read: a change that commits later leaves a mark of its own.
  const { rows: stale } = await client.query<StaleStock>(
    `with taken as (
       delete from stale_history
       where code in (select code from stale_history where code = any($1) order by code for update) returning *
     )
     select code, simulated, from_date - date '1970-01-01' as "changedFrom" from taken join stocks using (code) order by code`,
    [codes],
  );
  const derived: Derived[] = [];
  const deriveAll = async (stocks: readonly StaleStock[], resume: boolean): Promise<StaleStock[]> => {
    const unfinished: StaleStock[] = [];
    const histories = stocks.length > 0 ? await readHistories(client, stocks, resume) : [];
    let sliceEnd = performance.now() + SLICE_MS;
    for (const history of histories) {
      const result = derive(history, calendar);
      if (result) derived.push(result);
      else unfinished.push(history);
      if (performance.now() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = performance.now() + SLICE_MS;
    }
    return unfinished;
  };
  await deriveAll(await deriveAll(stale, true), false);
  if (derived.length > 0) await writeDerived(client, derived);
}
