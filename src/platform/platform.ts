import type { Redis } from "ioredis";
import { MemoryStore } from "./cache/memory-store.ts";
import type { CacheStore } from "./cache/store.ts";
import { Bus } from "./database/bus.ts";
import { type Database, openDatabase } from "./database/database.ts";
import type { Lifetime } from "./lifetime.ts";
import type { Logger, Logging } from "./logging/log.ts";
import { Scratch } from "./scratch.ts";
import type { PlatformSettings } from "./settings.ts";
import { TimerWheel } from "./timer-wheel.ts";

/** The shared services that every module uses. */
export interface Platform {
  readonly logging: Logging;
  readonly log: Logger;
  readonly timers: TimerWheel;
  readonly db: Database;
  /** Notifications between the processes that share the database. */
  readonly bus: Bus;
  /** Defined if `REDIS_URL` is set, even while Redis is unreachable. */
  readonly redis: Redis | undefined;
  readonly cacheStore: CacheStore;
  /** Temporary folders. */
  readonly scratch: Scratch;
}

export async function openPlatform(
  settings: PlatformSettings,
  logging: Logging,
  lifetime: Lifetime,
): Promise<Platform> {
  const { log } = logging;
  const timers = lifetime.own(new TimerWheel((err) => log.error({ err }, "A timer's work failed")));
  const db = await openDatabase(settings, log, lifetime);
  const bus = lifetime.own(new Bus(db, timers, log));
  const scratch = new Scratch(settings.DATA_DIR);
  await scratch.removeAbandoned();
  const redis = settings.REDIS_URL
    ? await (await import("./redis.ts")).connectRedis(settings.REDIS_URL, log)
    : undefined;
  lifetime.defer(() => redis?.disconnect());
  const cacheStore = lifetime.own(
    redis ? new (await import("./cache/redis-store.ts")).RedisStore(redis) : new MemoryStore(),
  );
  return { logging, log, timers, db, bus, redis, cacheStore, scratch };
}
