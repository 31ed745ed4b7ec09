import { coalesced } from "../../platform/async.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { ColumnSet, ColumnStore } from "./column-store.ts";

/** After a failure, such as a full disk, cache misses are ignored for this long. */
const PAUSE_AFTER_FAILURE_MS = 60_000;

/**
 * When a screen needs a column (one metric of all stocks on one day) that is not cached, caches
 * that column for every day in the background. So only the metrics in use need disk space, and
 * imports and daily runs do no extra work.
 */
export function fillColumnsOnMiss(store: ColumnStore, log: Logger, lifetime: Lifetime): void {
  const stop = new AbortController();
  let pending: ColumnSet | undefined;
  let pausedUntil = 0;
  let running = Promise.resolve();

  // `coalesced` runs one call at a time, and merges the calls that arrive meanwhile into one.
  const fill = coalesced(async () => {
    const columnSet = pending;
    pending = undefined;
    if (!columnSet || stop.signal.aborted) return;
    try {
      await store.fill(columnSet, { signal: stop.signal });
    } catch (err) {
      if (stop.signal.aborted) return;
      pausedUntil = performance.now() + PAUSE_AFTER_FAILURE_MS;
      log.warn({ err }, "Could not cache the screener's columns. Screens still work, more slowly");
    }
  });

  store.onMiss = ({ simulated, names }) => {
    if (performance.now() < pausedUntil) return;
    // `simulated` says whether the market data is generated or real. One fill never mixes the two.
    const earlier = pending?.simulated === simulated ? pending.names : [];
    pending = { simulated, names: [...new Set([...earlier, ...names])] };
    running = fill();
  };
  lifetime.defer(() => {
    stop.abort();
    return running;
  });
}
