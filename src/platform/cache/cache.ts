import { randomBytes } from "node:crypto";
import type { MaybePromise } from "../async.ts";
import { toError } from "../errors.ts";
import type { CacheEntry, CacheStore } from "./store.ts";

export interface CacheOptions<Value> {
  /** Shown in statistics. */
  readonly name: string;
  /** Keeps apart values that share a store and must never mix, such as simulated and real prices. */
  readonly namespace: string;
  /** Starts loading the keys, and returns one promise for each, in order. */
  load(keys: readonly string[], background: boolean): readonly Promise<Value>[];
  /** Epoch milliseconds until which a value that was current at `time` is served without asking again. */
  freshUntil(value: Value, time: number): number;
  /** What to serve when loading fails, given the expired value if any. Returning nothing passes the failure on. */
  fallback?(expired: Value | undefined, key: string): MaybePromise<Value | undefined>;
  /** Chooses between an expired value and the one just loaded. The default is the one just loaded. */
  merge?(expired: Value, loaded: Value): Value;
}

export interface CacheStatistics {
  readonly name: string;
  hits: number;
  misses: number;
  staleHits: number;
}

const PROCESS_STAMP = randomBytes(6).toString("base64url");
let stampCount = 0;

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

  /** A fresh value, if there is one to be had without waiting. */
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

  /** One promise for each key, so that neither a failure nor a slow load holds up the others. */
  getEach(keys: readonly string[]): Promise<Value>[] {
    return this.#each(keys, false);
  }

  /** Loads the keys anew, fresh or not, behind whatever users are waiting for. */
  refreshEach(keys: readonly string[]): Promise<Value>[] {
    return this.#each(keys, true);
  }

  /** Stores a value that is current now. It wins over any load that is under way. */
  put(key: string, value: Value): void {
    this.store.write(this.#prefix + key, this.#entry(value, Date.now()));
  }

  /** Stores a value that came with another answer, asked for at `time`, unless a fresh one is held. */
  async offer(key: string, value: Value, time: number): Promise<void> {
    const [held] = await this.store.read([this.#prefix + key]);
    if (!held || held.freshUntil <= time) {
      await this.store.replace(this.#prefix + key, this.#entry(value, time), held?.stamp);
    }
  }

  /** Forgets one key or all, and returns how many entries that removed. */
  clear(key?: string): Promise<number> {
    return key === undefined
      ? this.store.clear(this.#prefix)
      : this.store.delete([this.#prefix + key]);
  }

  #each(keys: readonly string[], refresh: boolean): Promise<Value>[] {
    // A load that ends while the store is being read is still this caller's answer.
    const loadingBefore = keys.map((key) => this.#loading.get(key));
    const answers = this.store.read(keys.map((key) => this.#prefix + key)).then((entries) => {
      const held = entries as (CacheEntry<Value> | undefined)[];
      const now = Date.now();
      const isFresh = (entry?: CacheEntry): boolean =>
        !refresh && entry !== undefined && entry.freshUntil > now;
      const wanted = new Map<string, CacheEntry<Value> | undefined>();
      for (const [index, key] of keys.entries()) {
        if (!isFresh(held[index]) && !loadingBefore[index] && !this.#loading.has(key)) {
          wanted.set(key, held[index]);
        }
      }
      if (wanted.size > 0) this.#load(wanted, refresh);
      return keys.map((key, index) => {
        const entry = held[index];
        if (entry && isFresh(entry)) {
          this.statistics.hits++;
          return entry.value;
        }
        if (!refresh) this.statistics.misses++;
        const loading = (this.#loading.get(key) ?? loadingBefore[index]) as Promise<Value>;
        return loading.catch((error: unknown) => this.#fallBack(key, entry?.stamp, error, refresh));
      });
    });
    return keys.map(async (_, index) => (await answers)[index] as Value);
  }

  #load(wanted: ReadonlyMap<string, CacheEntry<Value> | undefined>, background: boolean): void {
    const keys = [...wanted.keys()];
    const startedAt = Date.now();
    const loads = this.options.load(keys, background);
    for (const [index, key] of keys.entries()) {
      const expired = wanted.get(key);
      const stored = (loads[index] as Promise<Value>).then(async (loaded) => {
        const value =
          expired && this.options.merge ? this.options.merge(expired.value, loaded) : loaded;
        // Age counts from the question, so an answer that straddles the open is not kept as a closed one.
        const entry = this.#entry(value, startedAt);
        return (await this.store.replace(this.#prefix + key, entry, expired?.stamp)).value as Value;
      });
      this.#loading.set(
        key,
        stored.finally(() => this.#loading.delete(key)),
      );
    }
  }

  /** A value that was put while the load was failing is as good as a loaded one. */
  async #fallBack(
    key: string,
    knownStamp: string | undefined,
    error: unknown,
    refresh: boolean,
  ): Promise<Value> {
    const [held] = (await this.store.read([this.#prefix + key])) as (
      | CacheEntry<Value>
      | undefined
    )[];
    if (held && held.stamp !== knownStamp && held.freshUntil > Date.now()) return held.value;
    const value = await this.options.fallback?.(held?.value, key);
    if (value === undefined) throw toError(error);
    if (!refresh) this.statistics.staleHits++;
    return value;
  }

  #entry(value: Value, time: number): CacheEntry<Value> {
    const freshUntil = this.options.freshUntil(value, time);
    return { value, freshUntil, stamp: `${PROCESS_STAMP}${stampCount++}` };
  }
}

export function hitRateOf({ hits, misses }: CacheStatistics): number | null {
  return hits + misses === 0 ? null : hits / (hits + misses);
}
