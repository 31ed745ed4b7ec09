export type MaybePromise<T> = T | Promise<T>;

/** Continues without a trip through the microtask queue when the value is already there. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Wraps `work` so that callers who arrive while it runs share that run. */
export function singleFlight<T>(work: () => Promise<T>): () => Promise<T> {
  let running: Promise<T> | undefined;
  return () => {
    running ??= work().finally(() => {
      running = undefined;
    });
    return running;
  };
}

/** Wraps `work` so that every caller gets a run that starts after the call. Runs never overlap. */
export function freshFlight(work: () => Promise<void>): () => Promise<void> {
  let previous: Promise<void> = Promise.resolve();
  let queued: Promise<void> | undefined;
  const start = (): Promise<void> => {
    queued = undefined;
    return work();
  };
  return () => {
    if (!queued) {
      queued = previous.then(start, start);
      previous = queued;
    }
    return queued;
  };
}

/** Rejects if `work` has not settled in time. The work itself goes on. */
export function withinMs<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${timeoutMs / 1000} s`)), timeoutMs);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

const SLICE_MS = 10;

/** Like `map`, but gives the event loop a turn now and then, so that long work does not hold up live prices. */
export async function mapInSlices<T, U>(items: readonly T[], work: (item: T) => U): Promise<U[]> {
  const results: U[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const item of items) {
    results.push(work(item));
    if (performance.now() < sliceEnd) continue;
    await new Promise(setImmediate);
    sliceEnd = performance.now() + SLICE_MS;
  }
  return results;
}
