export interface CacheEntry<Value = unknown> {
  readonly value: Value;
  /** Epoch milliseconds. Past this the value is served only when its source fails. */
  readonly freshUntil: number;
  /** Unique to this write, so that a slow load can tell that it was overtaken. */
  readonly stamp: string;
}

/** How long a value outlives its freshness: longer than the longest market closure. */
export const KEEP_MS = 14 * 24 * 3_600_000;

/** Values are JSON, `bigint` allowed, and are never changed once written. Only `delete` and `clear` can fail. */
export interface CacheStore {
  readonly kind: "memory" | "redis";
  /** The entry, when the store can tell without I/O. */
  peek(key: string): CacheEntry | undefined;
  read(keys: readonly string[]): Promise<(CacheEntry | undefined)[]>;
  /** Visible to this process at once. */
  write(key: string, entry: CacheEntry): void;
  /** Writes unless an entry other than the one with `expectedStamp` is held. Returns what is held after. */
  replace(key: string, entry: CacheEntry, expectedStamp: string | undefined): Promise<CacheEntry>;
  /** Returns how many of the keys were held. */
  delete(keys: readonly string[]): Promise<number>;
  /** Deletes the keys that start with `prefix`, and returns how many there were. */
  clear(prefix: string): Promise<number>;
  close(): Promise<void>;
}
