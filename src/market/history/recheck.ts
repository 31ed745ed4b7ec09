import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "../../platform/database/database.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import { chunks } from "../../platform/lists.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { refreshDerived } from "./refresh.ts";

/** Few, because a read that must catch up waits for the batch that is under way. */
const STOCKS_PER_BATCH = 10;
/** A small store is done within this time, so that its first answers are already the corrected ones. */
const START_WAIT_MS = 5000;
const RETRY_MS = 30_000;

/** Corrects what an earlier release derived by other rules, and returns how many stocks were checked. */
export async function recheckHistory(
  db: Database,
  calendar: TradingCalendar,
  signal?: AbortSignal,
): Promise<number> {
  // Stocks with events are the likeliest to be wrong.
  const { rows } = await db.$client.query<{ code: string }>(
    "select code from history_rechecks order by code in (select code from adjustment_events) desc, code",
  );
  const codes = rows.map(({ code }) => code);
  for (const batch of chunks(codes, STOCKS_PER_BATCH))
    await refreshDerived(db, calendar, { codes: batch, signal });
  return codes.length;
}

/** Starts `recheckHistory`, waits a short while for it, and leaves the rest to run until `lifetime` ends. */
export async function startRecheck(
  db: Database,
  calendar: TradingCalendar,
  log: Logger,
  lifetime: Lifetime,
): Promise<void> {
  const stop = new AbortController();
  const { signal } = stop;
  const run = async (): Promise<void> => {
    while (!signal.aborted) {
      try {
        const stocks = await recheckHistory(db, calendar, signal);
        if (stocks > 0) log.info({ stocks }, "Adjustment events were checked after the upgrade");
        return;
      } catch (error) {
        if (!signal.aborted)
          log.warn({ err: error }, "Checking adjustment events failed, and will be tried again");
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
  };
  const running = run();
  lifetime.defer(() => {
    stop.abort();
    return running;
  });
  await Promise.race([running, sleep(START_WAIT_MS, undefined, { ref: false })]);
}
