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
