// After an upgrade has changed the rules that detect splits and similar events, checks every stored
// stock again.
import { setTimeout as sleep } from "node:timers/promises";
import { count, desc, inArray, not, sum } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import { chunks } from "../../platform/lists.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { refreshDerived } from "./refresh.ts";
import { adjustmentEvents, historyRechecks, metricDays } from "./tables.ts";

/** A batch is small, because a query for one of its stocks waits for the whole batch. */
const BARS_PER_BATCH = 25_000;
/**
 * A database with up to this many bars is checked in seconds, so the server waits for the check
 * before it starts to answer.
 */
const MAX_BARS_TO_WAIT_FOR = 500_000;
const MAX_START_WAIT_MS = 30_000;
const RETRY_MS = 30_000;

export async function countRechecks(db: Database): Promise<number> {
  return db.$count(historyRechecks);
}

/**
 * Corrects data that an earlier release derived by other rules. Returns how many stocks were
 * checked.
 */
export async function recheckHistory(
  db: Database,
  calendar: TradingCalendar,
  signal?: AbortSignal,
): Promise<number> {
  // Stocks with events are the likeliest to be wrong.
  const withEvents = db.select({ code: adjustmentEvents.code }).from(adjustmentEvents);
  const rows = await db
    .select()
    .from(historyRechecks)
    .orderBy(desc(inArray(historyRechecks.code, withEvents)), historyRechecks.code);
  const codes = rows.map(({ code }) => code);
  if (codes.length === 0) return 0;
  const { days } = await countStored(db);
  for (const batch of chunks(codes, Math.ceil(BARS_PER_BATCH / Math.max(days, 1)))) {
    await refreshDerived(db, calendar, { codes: batch, signal });
  }
  return codes.length;
}

/**
 * Starts `recheckHistory` in the background, and stops it when `lifetime` ends. Waits for it only
 * if few bars are stored.
 */
export async function startRecheck(
  db: Database,
  calendar: TradingCalendar,
  log: Logger,
  lifetime: Lifetime,
): Promise<void> {
  if ((await countRechecks(db)) === 0) return;
  const { bars } = await countStored(db);
  const stop = new AbortController();
  const { signal } = stop;
  const run = async (): Promise<void> => {
    while (!signal.aborted) {
      try {
        const stocks = await recheckHistory(db, calendar, signal);
        if (stocks > 0) log.info({ stocks }, "Adjustment events were checked after the upgrade");
        return;
      } catch (error) {
        if (!signal.aborted) {
          log.warn({ err: error }, "Checking adjustment events failed, and will be tried again");
        }
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
  };
  const running = run();
  lifetime.defer(() => {
    stop.abort();
    return running;
  });
  if (bars <= MAX_BARS_TO_WAIT_FOR) {
    await Promise.race([running, sleep(MAX_START_WAIT_MS, undefined, { ref: false })]);
  }
}

async function countStored(db: Database): Promise<{ days: number; bars: number }> {
  const [size] = await db
    .select({ days: count(), bars: sum(metricDays.stocks).mapWith(Number) })
    .from(metricDays)
    .where(not(metricDays.simulated));
  return { days: size?.days ?? 0, bars: size?.bars ?? 0 };
}
