import type { Redis } from "ioredis";
import { PublicError } from "../errors.ts";
import { fromExactJson, toExactJson } from "../json.ts";
import { REDIS_NAMESPACE as NAMESPACE } from "../redis.ts";
import { MemoryStore } from "./memory-store.ts";
import { type CacheEntry, type CacheStore, KEEP_EXPIRED_MS } from "./store.ts";

/**
 * Compare-and-set. A stored value is the write id, a space and the JSON, so the script does not
 * have to parse JSON.
 */
const REPLACE_SCRIPT = `
  local stored = redis.call('GET', KEYS[1])
  if stored and string.match(stored, '^%S+') ~= ARGV[3] then return stored end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])`;

/** Shares entries between servers. While Redis is down, a local copy is used instead. */
export class RedisStore implements CacheStore {
  readonly kind = "redis";
  readonly #local = new MemoryStore();
  /**
   * Writes that Redis has not confirmed. Only the newest write of each key is kept, so price ticks
   * cannot accumulate.
   */
  readonly #unsent = new Map<string, CacheEntry>();
  #sending: Promise<void> | undefined;

  constructor(private readonly redis: Redis) {
    redis.on("ready", () => this.#send());
  }

  peek(key: string): CacheEntry | undefined {
    return this.#unsent.get(key);
  }

  async read(keys: readonly string[]): Promise<(CacheEntry | undefined)[]> {
    const unsentBefore = keys.map((key) => this.#unsent.get(key));
    try {
      const texts = await this.redis.mget(keys.map((key) => NAMESPACE + key));
      return keys.map((key, index) => {
        const entry = this.#unsent.get(key) ?? unsentBefore[index] ?? decode(texts[index]);
        if (entry) this.#local.write(key, entry);
        return entry;
      });
    } catch {
      return this.#local.read(keys);
    }
  }

  write(key: string, entry: CacheEntry): void {
    this.#local.write(key, entry);
    this.#unsent.set(key, entry);
    this.#send();
  }

  async replace(
    key: string,
    entry: CacheEntry,
    expectedWriteId: string | undefined,
  ): Promise<CacheEntry> {
    const unsent = this.#unsent.get(key);
    if (!unsent) {
      try {
        const args = [NAMESPACE + key, encode(entry), ttlMs(entry), expectedWriteId ?? ""];
        const conflicting = decode(
          (await this.redis.eval(REPLACE_SCRIPT, 1, ...args)) as string | null,
        );
        const current = this.#unsent.get(key) ?? conflicting ?? entry;
        this.#local.write(key, current);
        return current;
      } catch {
        // Redis failed, so the code below compares with the local copy.
      }
    }
    const current = this.#unsent.get(key) ?? this.#local.peek(key);
    if (current && current.writeId !== expectedWriteId) return current;
    this.write(key, entry);
    return entry;
  }

  async delete(keys: readonly string[]): Promise<number> {
    await this.#sending;
    for (const key of keys) this.#unsent.delete(key);
    await this.#local.delete(keys);
    return keys.length === 0
      ? 0
      : this.redis.del(keys.map((key) => NAMESPACE + key)).catch(throwUnreachable);
  }

  async clear(prefix: string): Promise<number> {
    await this.#sending;
    for (const key of this.#unsent.keys()) if (key.startsWith(prefix)) this.#unsent.delete(key);
    await this.#local.clear(prefix);
    const match = `${(NAMESPACE + prefix).replaceAll(/[*?[\]\\]/g, "\\$&")}*`;
    let deleted = 0;
    try {
      for await (const keys of this.redis.scanStream({ match, count: 1000 })) {
        if (keys.length > 0) deleted += await this.redis.del(keys);
      }
    } catch {
      throwUnreachable();
    }
    return deleted;
  }

  async close(): Promise<void> {
    await this.#sending;
  }

  #send(): void {
    if (this.#sending || this.#unsent.size === 0 || this.redis.status !== "ready") return;
    const sends = [...this.#unsent].map(async ([key, entry]) => {
      await this.redis.set(NAMESPACE + key, encode(entry), "PX", ttlMs(entry));
      if (this.#unsent.get(key) === entry) this.#unsent.delete(key);
    });
    this.#sending = Promise.allSettled(sends).then((results) => {
      this.#sending = undefined;
      // After a failure, the next write or reconnection retries. Retrying now would be a busy loop.
      if (results.every(({ status }) => status === "fulfilled")) this.#send();
    });
  }
}

function throwUnreachable(): never {
  throw new PublicError(
    "UPSTREAM_UNAVAILABLE",
    "Redis did not answer, so the shared cache was not cleared.",
  );
}

function ttlMs(entry: CacheEntry): number {
  return Math.max(1, Math.ceil(entry.freshUntil + KEEP_EXPIRED_MS - Date.now()));
}

function encode({ writeId, ...rest }: CacheEntry): string {
  return `${writeId} ${toExactJson(rest)}`;
}

function decode(text: string | null | undefined): CacheEntry | undefined {
  if (!text) return undefined;
  const space = text.indexOf(" ");
  return { ...fromExactJson<CacheEntry>(text.slice(space + 1)), writeId: text.slice(0, space) };
}
