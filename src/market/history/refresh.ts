// Keeps the data that is derived from bars up to date. A stock is "stale" when its bars changed
// after the last refresh. Its "aggregates" are its events (such as splits), adjustment factors, and
// weekly and monthly bars. A "recheck" calculates them again after an upgrade changed the rules.
import { inArray } from "drizzle-orm";
import type pg from "pg";
import { mapInSlices } from "../../platform/async.ts";
import { mapConcurrently } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import { inTransaction, withDrizzle } from "../../platform/database/transaction.ts";
import { type Day, dayOf } from "../../platform/dates.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { DayTotals } from "./day-totals.ts";
import { deriveStockData } from "./derivation.ts";
import { findOutdated } from "./outdated.ts";
import { readHistories, type StaleStock } from "./read-histories.ts";
import { historyRechecks, staleHistory } from "./tables.ts";
import { writeAggregates } from "./write-aggregates.ts";
import { writeMetrics } from "./write-metrics.ts";

const STOCKS_PER_BATCH = 100;

export interface RefreshOptions {
  /**
   * Only these stocks. Any of them that is waiting for a recheck after an upgrade is rechecked now.
   */
  readonly codes?: readonly string[];
  /** Only stocks with a change on or before this day. */
  readonly through?: Day;
  /** Stop after the aggregates, and leave the indicators for a later call. */
  readonly aggregatesOnly?: boolean;
  /** Work on two batches at once, so that one is calculated while PostgreSQL writes the other. */
  readonly overlapped?: boolean;
  readonly signal?: AbortSignal;
  onProgress?(done: number, total: number): void;
}

/**
 * Brings events, aggregates and indicators up to date with the bars, and returns how many stocks
 * were refreshed. Each batch commits separately, so after a crash the next call does only the rest.
 */
export async function refreshDerived(
  db: Database,
  calendar: TradingCalendar,
  options: RefreshOptions = {},
): Promise<number> {
  // This runs before every read of bars, so it is plain SQL.
  const { rows } = await db.$client.query<{ code: string }>(
    `select code from stale_history
     where ($1::text[] is null or code = any($1)) and ($2::date is null or from_date <= $2)
       and not (aggregated and $3)
     union select code from history_rechecks where code = any($1)
     order by code`,
    [options.codes ?? null, options.through ?? null, options.aggregatesOnly ?? false],
  );
  const batches = chunks(
    rows.map(({ code }) => code),
    STOCKS_PER_BATCH,
  );
  const refresh = async (batch: readonly string[]): Promise<number> => {
    options.signal?.throwIfAborted();
    await inTransaction(db, async (client) => {
      if (options.codes) await recheckBatch(client, calendar, batch);
      await refreshBatch(client, calendar, batch, options.aggregatesOnly ?? false);
    });
    return batch.length;
  };
  let done = 0;
  for await (const count of mapConcurrently(batches, options.overlapped ? 2 : 1, refresh)) {
    done += count;
    options.onProgress?.(done, rows.length);
  }
  return done;
}

/** SQL that marks stocks as stale. `changes` selects codes, each with its first changed day. */
export const markStale = (changes: string): string =>
  `insert into stale_history (code, from_date) ${changes} order by 1
   on conflict (code) do update set from_date = least(stale_history.from_date, excluded.from_date),
     aggregated = false`;

/** Marks a stock as stale if an earlier release derived different events or adjustments for it. */
async function recheckBatch(
  client: pg.ClientBase,
  calendar: TradingCalendar,
  codes: readonly string[],
): Promise<void> {
  const tx = withDrizzle(client);
  const locked = tx
    .select()
    .from(historyRechecks)
    .where(inArray(historyRechecks.code, codes))
    .orderBy(historyRechecks.code)
    .for("update");
  const rows = await tx
    .delete(historyRechecks)
    .where(inArray(historyRechecks.code, locked))
    .returning();
  if (rows.length === 0) return;
  const outdated = await findOutdated(
    client,
    calendar,
    rows.map(({ code }) => code),
  );
  // The batch's existing stale rows are included, so that all rows are locked in the same order as
  // an import locks them. This prevents a deadlock.
  await client.query(
    markStale(`select code, min(from_date) from (
      select * from unnest($1::text[], $2::date[])
      union all select code, from_date from stale_history where code = any($3)
    ) as mark (code, from_date) group by code`),
    [[...outdated.keys()], [...outdated.values()].map(dayOf), codes],
  );
}

async function refreshBatch(
  client: pg.ClientBase,
  calendar: TradingCalendar,
  codes: readonly string[],
  aggregatesOnly: boolean,
): Promise<void> {
  // Locking a stock's stale row blocks other refreshes of it. The lock is taken before the bars are
  // read, so a later change waits, and then marks the stock as stale again.
  const { rows: stale } = await client.query<StaleStock>(
    `select code, simulated, aggregated, from_date - date '1970-01-01' as "changedFrom"
     from stale_history join stocks using (code) where code = any($1)
     order by code for update of stale_history`,
    [codes],
  );
  if (stale.length === 0) return;
  const fromCheckpoints = await mapInSlices(
    await readHistories(client, stale, { resume: true }),
    (history) => deriveStockData(history, calendar),
  );
  // `deriveStockData` returns undefined if the checkpoint was not enough.
  const needWholeHistory = stale.filter((_, index) => !fromCheckpoints[index]);
  const wholeHistories =
    needWholeHistory.length > 0 ? await readHistories(client, needWholeHistory) : [];
  const derived = [
    ...fromCheckpoints,
    ...(await mapInSlices(wholeHistories, (history) => deriveStockData(history, calendar))),
  ].filter((stock) => stock !== undefined);

  // Counts the metric rows that are added or deleted for each day.
  const totals = new DayTotals();
  const aggregated = new Set(stale.filter((stock) => stock.aggregated).map(({ code }) => code));
  const unaggregated = derived.filter(({ code }) => !aggregated.has(code));
  if (unaggregated.length > 0) await writeAggregates(client, unaggregated, totals);
  const derivedCodes = derived.map(({ code }) => code);
  if (aggregatesOnly) {
    await client.query(
      `update stale_history set aggregated = true, from_date = done.from_date
       from unnest($1::text[], $2::date[]) as done (code, from_date)
       where stale_history.code = done.code`,
      [derivedCodes, derived.map(({ from }) => dayOf(from))],
    );
  } else {
    await writeMetrics(
      client,
      await mapInSlices(derived, (stock) => ({ ...stock, ...stock.calculateIndicators() })),
      totals,
    );
    await withDrizzle(client).delete(staleHistory).where(inArray(staleHistory.code, derivedCodes));
  }
  await totals.write(client);
  await client.query(
    "insert into history_version default values on conflict (id) do update set version = default",
  );
}
