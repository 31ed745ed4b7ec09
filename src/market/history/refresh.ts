import type pg from "pg";
import { mapInSlices } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction, lockTransaction } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { derive } from "./derivation.ts";
import { readHistories, type StaleStock } from "./read-histories.ts";
import { writeAggregates } from "./write-aggregates.ts";
import { writeMetrics } from "./write-metrics.ts";

const STOCKS_PER_BATCH = 100;

export interface RefreshOptions {
  /** Only these stocks. */
  readonly codes?: readonly string[];
  /** Only stocks with a change on or before this day. */
  readonly through?: Day;
  /** Stop after events, links and periods, and leave the indicators for a later call. */
  readonly aggregatesOnly?: boolean;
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
     where ($1::text[] is null or code = any($1)) and ($2::date is null or from_date <= $2) and not (aggregated and $3)
     order by code`,
    [options.codes ?? null, options.through ?? null, options.aggregatesOnly ?? false],
  );
  let done = 0;
  for (const batch of chunks(
    rows.map(({ code }) => code),
    STOCKS_PER_BATCH,
  )) {
    options.signal?.throwIfAborted();
    await inTransaction(db, (client) =>
      refreshBatch(client, calendar, batch, options.aggregatesOnly ?? false),
    );
    done += batch.length;
    options.onProgress?.(done, rows.length);
  }
  return done;
}

/** A statement noting that derived data is outdated. `changes` selects codes, each with its first changed day. */
export const markStale = (changes: string): string =>
  `insert into stale_history (code, from_date) ${changes} order by 1
   on conflict (code) do update set from_date = least(stale_history.from_date, excluded.from_date), aggregated = false`;

async function refreshBatch(
  client: pg.ClientBase,
  calendar: TradingCalendar,
  codes: readonly string[],
  aggregatesOnly: boolean,
): Promise<void> {
  await lockTransaction(client, LOCKS.derivation);
  // Locked before the bars are read: a change that comes later waits, and then leaves a mark of its own.
  const { rows: stale } = await client.query<StaleStock & { aggregated: boolean }>(
    `select code, simulated, aggregated, from_date - date '1970-01-01' as "changedFrom"
     from stale_history join stocks using (code) where code = any($1) order by code for update of stale_history`,
    [codes],
  );
  if (stale.length === 0) return;
  const resumed = await mapInSlices(await readHistories(client, stale, true), (history) =>
    derive(history, calendar),
  );
  const unfinished = stale.filter((_, index) => !resumed[index]);
  const whole = unfinished.length > 0 ? await readHistories(client, unfinished, false) : [];
  const derived = [...resumed, ...(await mapInSlices(whole, (history) => derive(history, calendar)))].filter(
    (stock) => stock !== undefined,
  );

  const aggregated = new Set(stale.filter((stock) => stock.aggregated).map(({ code }) => code));
  if (aggregated.size < stale.length)
    await writeAggregates(
      client,
      derived.filter(({ code }) => !aggregated.has(code)),
    );
  if (!aggregatesOnly)
    await writeMetrics(client, await mapInSlices(derived, (stock) => ({ ...stock, ...stock.calculate() })));
  const statement = aggregatesOnly
    ? "update stale_history set aggregated = true"
    : "delete from stale_history";
  await client.query(`${statement} where code = any($1)`, [stale.map(({ code }) => code)]);
}
