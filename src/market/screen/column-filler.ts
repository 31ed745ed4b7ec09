import { coalesced } from "../../platform/async.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { ColumnSet, ColumnStore } from "./column-store.ts";

/** After a failure, such as a full disk, misses are ignored for this long. */
const PAUSE_AFTER_FAILURE_MS = 60_000;

/**
 * When a screen needs a column that is not cached, caches that column for every day in the
 * background. So only the metrics that people use take up disk, and imports and daily runs do no
 * extra work.
 */
export function fillColumnsOnMiss(store: ColumnStore, log: Logger, lifetime: Lifetime): void {
  const stop = new AbortController();
  let wanted: ColumnSet | undefined;
  let pausedUntil = 0;
  let running = Promise.resolve();

  const fill = coalesced(async () => {
    const set = wanted;
    wanted = undefined;
    if (!set || stop.signal.aborted) return;
    try {
      await store.fill(set, { signal: stop.signal });
    } catch (err) {
      if (stop.signal.aborted) return;
      pausedUntil = performance.now() + PAUSE_AFTER_FAILURE_MS;
      log.warn({ err }, "Could not cache the screener's columns. Screens still work, more slowly");
    }
  });

  store.onMiss = ({ simulated, names }) => {
    if (performance.now() < pausedUntil) return;
    const earlier = wanted?.simulated === simulated ? wanted.names : [];
    wanted = { simulated, names: [...new Set([...earlier, ...names])] };
    running = fill();
  };
  lifetime.defer(() => {
    stop.abort();
    return running;
  });
}
