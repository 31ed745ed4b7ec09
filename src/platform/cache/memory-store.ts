import { LRUCache } from "lru-cache";
import { type CacheEntry, type CacheStore, KEEP_EXPIRED_MS } from "./store.ts";

/** Twice the number needed for every kind of entry for all 4,500 listed securities. */
const MAX_ENTRIES = 50_000;

/** A cache store in this process's memory. When full, it evicts the least recently used entry. */
export class MemoryStore implements CacheStore {
  readonly kind = "memory";
  readonly #entries = new LRUCache<string, CacheEntry>({ max: MAX_ENTRIES });

  peek(key: string): CacheEntry | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.freshUntil + KEEP_EXPIRED_MS > Date.now() ? entry : undefined;
  }

  async read(keys: readonly string[]): Promise<(CacheEntry | undefined)[]> {
    return keys.map((key) => this.peek(key));
  }

  write(key: string, entry: CacheEntry): void {
    this.#entries.set(key, entry);
  }

  async replace(
    key: string,
    entry: CacheEntry,
    expectedWriteId: string | undefined,
  ): Promise<CacheEntry> {
    const current = this.peek(key);
    if (current && current.writeId !== expectedWriteId) return current;
    this.write(key, entry);
    return entry;
  }

  async delete(keys: readonly string[]): Promise<number> {
    let count = 0;
    for (const key of keys) {
      const wasDeleted = this.#entries.delete(key);
      if (wasDeleted) count++;
    }
    return count;
  }

  clear(prefix: string): Promise<number> {
    return this.delete([...this.#entries.keys()].filter((key) => key.startsWith(prefix)));
  }

  async close(): Promise<void> {
    this.#entries.clear();
  }
}
