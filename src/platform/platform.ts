import { MemoryStore } from "./cache/memory-store.ts";
import type { CacheStore } from "./cache/store.ts";
import { Bus } from "./database/bus.ts";
import { type Database, openDatabase } from "./database/database.ts";
import type { Lifetime } from "./lifetime.ts";
import type { Logger } from "./log.ts";
import { Scratch } from "./scratch.ts";
import type { PlatformSettings } from "./settings.ts";
import { TimerWheel } from "./timer-wheel.ts";

/** What every subject builds on. */
export interface Platform {
  readonly log: Logger;
  readonly timers: TimerWheel;
  readonly db: Database;
  readonly bus: Bus;
  readonly cacheStore: CacheStore;
  readonly scratch: Scratch;
}

export async function openPlatform(
  settings: PlatformSettings,
  log: Logger,
  lifetime: Lifetime,
): Promise<Platform> {
  const timers = lifetime.own(new TimerWheel((err) => log.error({ err }, "A timer's work failed")));
  const db = await openDatabase(settings, log, lifetime);
  const bus = lifetime.own(new Bus(db, timers, log));
  const scratch = new Scratch(settings.DATA_DIR);
  await scratch.sweep();
  return { log, timers, db, bus, scratch, cacheStore: lifetime.own(await openCacheStore(settings, log)) };
}

async function openCacheStore({ REDIS_URL }: PlatformSettings, log: Logger): Promise<CacheStore> {
  if (!REDIS_URL) return new MemoryStore();
  const { RedisStore } = await import("./cache/redis-store.ts");
  return RedisStore.open(REDIS_URL, log);
}
