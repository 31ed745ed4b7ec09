import DataLoader from "dataloader";
import { limitConcurrency, nextSlice } from "../platform/async.ts";
import type { Access } from "./access.ts";

/** What resolvers call. Each module adds its own entry by augmenting this interface. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Services {}

/** docs/api.md says what each means. */
export const WARNING_CODES = [
  "ASSUMED_DELISTING",
  "DICOM_IRREGULAR",
  "ESTIMATED_FILING_DATE",
  "HISTORY_GAP",
  "INCOMPLETE_HISTORY",
  "LATEST_ATTRIBUTES",
  "MISSING_VALUES",
  "NO_DATA",
  "NO_DIVIDENDS",
  "NOT_FINAL",
  "NOT_RAW",
  "SIMULATED",
  "SURVIVORS_ONLY",
  "SUSPECTED_EVENT",
  "UPGRADING",
] as const;

export type WarningCode = (typeof WARNING_CODES)[number];

/** Tells the client that a result is usable but could mislead. */
export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
}

/** The limit is per code, so that many warnings of one kind cannot hide another kind. */
const MAX_WARNINGS_PER_CODE = 100;
const BATCHES_AT_ONCE = 2;

/**
 * The resolver context. It lasts for one request or one subscription event, so loaders never return
 * old data.
 */
export class Context {
  /** Sent as the result's `extensions.warnings`. */
  warnings: Warning[] | undefined;
  #messages: Map<string, Set<string>> | undefined;
  #loaders: Map<object, unknown> | undefined;

  constructor(
    readonly services: Services,
    readonly access: Access,
    /**
     * Whether the caller has stopped waiting for the response. Long work checks this between its
     * steps.
     */
    readonly isCancelled: () => boolean = () => false,
  ) {}

  /** Adds a warning, unless the response has it already. */
  warn(code: WarningCode, message: string): void {
    this.#messages ??= new Map();
    const messages = this.#messages.get(code) ?? new Set();
    if (messages.size > MAX_WARNINGS_PER_CODE || messages.has(message)) return;
    this.#messages.set(code, messages.add(message));
    this.warnings ??= [];
    const isTooMany = messages.size > MAX_WARNINGS_PER_CODE;
    this.warnings.push({
      code,
      message: isTooMany ? "More warnings of this kind are left out." : message,
    });
  }

  /**
   * A context for another event of the same batch. It shares the loaders and has its own warnings.
   */
  fork(): Context {
    const fork = new Context(this.services, this.access);
    this.#loaders ??= new Map();
    fork.#loaders = this.#loaders;
    return fork;
  }

  /**
   * Yields to the event loop. Loaders do not dispatch during the pause, so that it does not split a
   * batch.
   */
  async pause(): Promise<void> {
    const pauses = this.once(createPauseCounter);
    pauses.count++;
    await nextSlice();
    pauses.count--;
  }

  /** Calls `create` once per context, and returns the cached value after that. */
  once<T>(create: (context: Context) => T): T {
    this.#loaders ??= new Map();
    if (!this.#loaders.has(create)) this.#loaders.set(create, create(this));
    return this.#loaders.get(create) as T;
  }
}

const createPauseCounter = (): { count: number } => ({ count: 0 });

/** A DataLoader batch scheduler that dispatches when the request has no more work ready. */
function dispatchWhenIdle(context: Context): (dispatch: () => void) => void {
  const pauses = context.once(createPauseCounter);
  const check = (dispatch: () => void): void => {
    // A `nextTick` that is scheduled from a microtask runs after all other microtasks.
    process.nextTick(() =>
      pauses.count > 0 ? nextSlice().then(() => check(dispatch)) : dispatch(),
    );
  };
  return (dispatch) => {
    void Promise.resolve(dispatch).then(check);
  };
}

/** Creates a batching loader. Calls made together in one context become one call of `loadMany`. */
export function batched<Key, Value>(
  loadMany: (
    services: Services,
    keys: readonly Key[],
  ) => Promise<Value>[] | Promise<readonly Value[]>,
): (context: Context, key: Key) => Promise<Value> {
  const create = (context: Context): DataLoader<Key, Value> =>
    // A loader resolves each key with its entry, so an entry that is a promise settles on its own.
    new DataLoader(async (keys) => (await loadMany(context.services, keys)) as readonly Value[], {
      batchScheduleFn: dispatchWhenIdle(context),
    });
  return (context, key) => context.once(create).load(key);
}

const createBatchQueue = (): ReturnType<typeof limitConcurrency> =>
  limitConcurrency(BATCHES_AT_ONCE);

/**
 * Like `batched`, for large values and for loads with parameters. Calls with equal parameters form
 * a batch. A context runs only a few batches at once and caches nothing, which limits its memory.
 */
export function batchedBy<Params extends object, Key, Value>(
  loadMany: (services: Services, params: Params, keys: readonly Key[]) => Promise<readonly Value[]>,
  batchSize: (params: Params) => number,
): (context: Context, params: Params, key: Key) => Promise<Value> {
  const create = (): Map<string, DataLoader<Key, Value>> => new Map();
  return (context, params, key) => {
    const loaders = context.once(create);
    const text = JSON.stringify(params);
    const load = (keys: readonly Key[]): Promise<readonly Value[]> => {
      // A DataLoader keeps its last batch in memory, even without a cache.
      loaders.delete(text);
      return context.once(createBatchQueue)(() => loadMany(context.services, params, keys));
    };
    const loader =
      loaders.get(text) ??
      new DataLoader(load, {
        cache: false,
        maxBatchSize: batchSize(params),
        batchScheduleFn: dispatchWhenIdle(context),
      });
    loaders.set(text, loader);
    return loader.load(key);
  };
}
