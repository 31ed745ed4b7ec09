import { LRUCache } from "lru-cache";
import { type CacheEntry, type CacheStore, KEEP_MS } from "./store.ts";

/** Room for every kind of entry for each of the 4,500 listed securities, twice over. */
const MAX_ENTRIES = 50_000;

export class MemoryStore implements CacheStore {
  readonly kind = "memory";
  readonly #entries = new LRUCache<string, CacheEntry>({ max: MAX_ENTRIES });

  peek(key: string): CacheEntry | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.freshUntil + KEEP_MS > Date.now() ? entry : undefined;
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
    expectedStamp: string | undefined,
  ): Promise<CacheEntry> {
    const held = this.peek(key);
    if (held && held.stamp !== expectedStamp) return held;
    this.write(key, entry);
    return entry;
  }

  async delete(keys: readonly string[]): Promise<number> {
    return keys.filter((key) => this.#entries.delete(key)).length;
  }

  clear(prefix: string): Promise<number> {
    return this.delete([...this.#entries.keys()].filter((key) => key.startsWith(prefix)));
  }

  async close(): Promise<void> {
    this.#entries.clear();
  }
}
