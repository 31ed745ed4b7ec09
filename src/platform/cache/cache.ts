import { randomBytes } from "node:crypto";
import type { MaybePromise } from "../async.ts";
import { toError } from "../errors.ts";
import type { CacheEntry, CacheStore } from "./store.ts";

export interface CacheOptions<Value> {
  /** Shown in statistics. */
  readonly name: string;
  /**
   * Separates values that share a store and must never mix, such as simulated and real prices.
   */
  readonly namespace: string;
  /**
   * Starts loading the keys, and returns one promise for each, in order. `background` is true for
   * `refreshEach`.
   */
  load(keys: readonly string[], background: boolean): readonly Promise<Value>[];
  /**
   * Epoch milliseconds until which a value that was current at `time` is served without asking
   * again.
   */
  freshUntil(value: Value, time: number): number;
  /**
   * Returns the value to serve when loading fails. If it returns undefined, the error is thrown.
   */
  fallback?(expired: Value | undefined, key: string): MaybePromise<Value | undefined>;
  /** Chooses between an expired value and the one just loaded. The default is the loaded one. */
  merge?(expired: Value, loaded: Value): Value;
}

export interface CacheStatistics {
  readonly name: string;
  hits: number;
  misses: number;
  /** Failed loads that were answered by `fallback`. */
  staleHits: number;
}

/** With `writeCount`, it makes `CacheEntry.writeId` unique across processes. */
const WRITE_ID_PREFIX = randomBytes(6).toString("base64url");
let writeCount = 0;

/** A read-through cache of one kind of value, in which concurrent misses share one load. */
export class Cache<Value> {
  readonly statistics: CacheStatistics;
  readonly #prefix: string;
  readonly #loading = new Map<string, Promise<Value>>();

  constructor(
    private readonly store: CacheStore,
    private readonly options: CacheOptions<Value>,
  ) {
    this.statistics = { name: options.name, hits: 0, misses: 0, staleHits: 0 };
    this.#prefix = `${options.namespace}:${options.name}:`;
  }

  /** Returns a fresh value if one is available without I/O. */
  peek(key: string): Value | undefined {
    const entry = this.store.peek(this.#prefix + key);
    if (!entry || entry.freshUntil <= Date.now()) return undefined;
    this.statistics.hits++;
    return entry.value as Value;
  }

  async get(key: string): Promise<Value> {
    const fresh = this.peek(key);
    return fresh === undefined ? (this.getEach([key])[0] as Promise<Value>) : fresh;
  }

  /** One promise for each key, so that neither a failure nor a slow load delays the others. */
  getEach(keys: readonly string[]): Promise<Value>[] {
    return this.#readOrLoad(keys, { refresh: false });
  }

  /** Reloads the keys even if they are fresh, at a lower priority than users' requests. */
  refreshEach(keys: readonly string[]): Promise<Value>[] {
    return this.#readOrLoad(keys, { refresh: true });
  }

  /** Stores a value that is current now. A load that is in progress will not overwrite it. */
  put(key: string, value: Value): void {
    this.store.write(this.#prefix + key, this.#createEntry(value, Date.now()));
  }

  /**
   * Stores a value that came in the response to another request, sent at `time`. Does nothing if a
   * fresh value is cached.
   */
  async putUnlessFresh(key: string, value: Value, time: number): Promise<void> {
    const [cached] = await this.store.read([this.#prefix + key]);
    if (!cached || cached.freshUntil <= time) {
      await this.store.replace(this.#prefix + key, this.#createEntry(value, time), cached?.writeId);
    }
  }

  /** Removes one key or all keys, and returns the number of entries removed. */
  clear(key?: string): Promise<number> {
    return key === undefined
      ? this.store.clear(this.#prefix)
      : this.store.delete([this.#prefix + key]);
  }

  #readOrLoad(keys: readonly string[], { refresh }: { refresh: boolean }): Promise<Value>[] {
    // A load that finishes while the store is being read is still used for this call.
    const loadingBefore = keys.map((key) => this.#loading.get(key));
    const results = this.store.read(keys.map((key) => this.#prefix + key)).then((entries) => {
      const cached = entries as (CacheEntry<Value> | undefined)[];
      const now = Date.now();
      const isFresh = (entry?: CacheEntry): boolean =>
        !refresh && entry !== undefined && entry.freshUntil > now;
      const toLoad = new Map<string, CacheEntry<Value> | undefined>();
      for (const [index, key] of keys.entries()) {
        if (!isFresh(cached[index]) && !loadingBefore[index] && !this.#loading.has(key)) {
          toLoad.set(key, cached[index]);
        }
      }
      if (toLoad.size > 0) this.#load(toLoad, refresh);
      return keys.map((key, index) => {
        const entry = cached[index];
        if (entry && isFresh(entry)) {
          this.statistics.hits++;
          return entry.value;
        }
        if (!refresh) this.statistics.misses++;
        const loading = (this.#loading.get(key) ?? loadingBefore[index]) as Promise<Value>;
        return loading.catch((error: unknown) =>
          this.#fallBack(key, entry?.writeId, error, refresh),
        );
      });
    });
    return keys.map(async (_, index) => (await results)[index] as Value);
  }

  #load(toLoad: ReadonlyMap<string, CacheEntry<Value> | undefined>, background: boolean): void {
    const keys = [...toLoad.keys()];
    const startedAt = Date.now();
    const loads = this.options.load(keys, background);
    for (const [index, key] of keys.entries()) {
      const expired = toLoad.get(key);
      const stored = (loads[index] as Promise<Value>).then(async (loaded) => {
        const value =
          expired && this.options.merge ? this.options.merge(expired.value, loaded) : loaded;
        // Age is counted from the start of the request. Otherwise a value requested just before the
        // market opens would be cached as if the market were closed.
        const entry = this.#createEntry(value, startedAt);
        return (await this.store.replace(this.#prefix + key, entry, expired?.writeId))
          .value as Value;
      });
      this.#loading.set(
        key,
        stored.finally(() => this.#loading.delete(key)),
      );
    }
  }

  /**
   * Handles a failed load. Returns a fresh value that was stored meanwhile, or else the fallback.
   */
  async #fallBack(
    key: string,
    knownWriteId: string | undefined,
    error: unknown,
    refresh: boolean,
  ): Promise<Value> {
    const [cached] = (await this.store.read([this.#prefix + key])) as (
      | CacheEntry<Value>
      | undefined
    )[];
    if (cached && cached.writeId !== knownWriteId && cached.freshUntil > Date.now()) {
      return cached.value;
    }
    const value = await this.options.fallback?.(cached?.value, key);
    if (value === undefined) throw toError(error);
    if (!refresh) this.statistics.staleHits++;
    return value;
  }

  #createEntry(value: Value, time: number): CacheEntry<Value> {
    const freshUntil = this.options.freshUntil(value, time);
    return { value, freshUntil, writeId: `${WRITE_ID_PREFIX}${writeCount++}` };
  }
}

export function hitRateOf({ hits, misses }: CacheStatistics): number | null {
  return hits + misses === 0 ? null : hits / (hits + misses);
}
