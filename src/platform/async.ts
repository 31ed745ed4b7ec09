import { setImmediate } from "node:timers";

export type MaybePromise<T> = T | Promise<T>;

/** Calls `next` at once if the value is not a promise, which avoids a microtask. */
export function andThen<T, U>(
  value: MaybePromise<T>,
  next: (value: T) => MaybePromise<U>,
): MaybePromise<U> {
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
export function coalesced(work: () => Promise<void>): () => Promise<void> {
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

/** Rejects if `work` has not settled in time. The work itself is not cancelled. */
export function withTimeout<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`no answer in ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * A time slice: the time that all long tasks together may use in one event loop iteration. After
 * it, they pause so that other requests are served.
 */
const SLICE_MS = 10;
let sliceEnd: number | undefined;
const waitingForSlice: (() => void)[] = [];

/** A long task calls this between its steps, and awaits `nextSlice` if it returns true. */
export function sliceIsOver(): boolean {
  const now = performance.now();
  if (sliceEnd === undefined) {
    sliceEnd = now + SLICE_MS;
    setImmediate(startSlice);
  }
  return now >= sliceEnd;
}

/** Resolves in a later event loop iteration. Callers resume in order, so each gets a turn. */
export function nextSlice(): Promise<void> {
  // This call schedules the next slice, if none is scheduled yet.
  sliceIsOver();
  return new Promise((resolve) => waitingForSlice.push(resolve));
}

async function startSlice(): Promise<void> {
  sliceEnd = undefined;
  for (let count = waitingForSlice.length; count > 0 && !sliceIsOver(); count--) {
    waitingForSlice.shift()?.();
    // Lets the woken task run before the clock is read again.
    await undefined;
  }
}

/**
 * Like `map`, but yields to the event loop after each time slice, so that live prices are not
 * delayed.
 */
export async function mapInSlices<T, U>(
  items: readonly T[],
  work: (item: T, index: number) => U,
): Promise<U[]> {
  const results: U[] = [];
  for (const item of items) {
    if (sliceIsOver()) await nextSlice();
    results.push(work(item, results.length));
  }
  return results;
}

/** Makes a function that runs at most `concurrency` tasks at once. The others wait in order. */
export function limitConcurrency(concurrency: number): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = concurrency;
  return async (task) => {
    if (free > 0) {
      free--;
    } else {
      await new Promise<void>((resolve) => waiting.push(resolve));
    }
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) {
        next();
      } else {
        free++;
      }
    }
  };
}
