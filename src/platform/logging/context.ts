import { AsyncLocalStorage } from "node:async_hooks";

export interface LogIds {
  readonly requestId?: string;
  keyId?: string;
  readonly jobId?: string;
  readonly runId?: number;
  readonly task?: string;
}

const storage = new AsyncLocalStorage<LogIds | undefined>();

/** Every line logged by `work`, and by whatever it starts or awaits, carries these ids. */
export function withLogIds<T>(ids: LogIds, work: () => T): T {
  return storage.run(ids, work);
}

/**
 * Runs `work` without log ids. Use it for shared or long-lived work, which does not belong to the
 * request that started it.
 */
export function withoutLogIds<T>(work: () => T): T {
  return storage.getStore() ? storage.run(undefined, work) : work();
}

export function currentLogIds(): LogIds | undefined {
  return storage.getStore();
}
