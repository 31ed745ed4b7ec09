export interface CacheEntry<Value = unknown> {
  readonly value: Value;
  /** Epoch milliseconds. Past this the value is served only when its source fails. */
  readonly freshUntil: number;
  /** Unique to this write, so that a slow load can detect that a newer value was stored. */
  readonly writeId: string;
}

/** How long an expired value is kept. It is longer than the longest market closure. */
export const KEEP_EXPIRED_MS = 14 * 24 * 3_600_000;

/**
 * Storage for a `Cache`. Values are JSON (`bigint` is allowed) and are never modified after a
 * write. Only `delete` and `clear` can fail.
 */
export interface CacheStore {
  readonly kind: "memory" | "redis";
  /** Returns the entry if it is available without I/O. */
  peek(key: string): CacheEntry | undefined;
  read(keys: readonly string[]): Promise<(CacheEntry | undefined)[]>;
  /** Visible to this process at once. */
  write(key: string, entry: CacheEntry): void;
  /**
   * Compare-and-set: writes unless the stored entry has a `writeId` other than `expectedWriteId`.
   * Returns the entry that is stored afterwards.
   */
  replace(key: string, entry: CacheEntry, expectedWriteId: string | undefined): Promise<CacheEntry>;
  /** Returns how many of the keys existed. */
  delete(keys: readonly string[]): Promise<number>;
  /** Deletes the keys that start with `prefix`, and returns how many there were. */
  clear(prefix: string): Promise<number>;
  close(): Promise<void>;
}
