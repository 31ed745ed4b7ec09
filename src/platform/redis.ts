import { Redis } from "ioredis";
import { describeError } from "./errors.ts";
import type { Logger } from "./logging/log.ts";

const COMMAND_TIMEOUT_MS = 500;
const MAX_RECONNECT_PAUSE_MS = 1000;

/**
 * The key prefix. Increase the number when the format of any value or message in Redis changes, so
 * that releases never misread each other's data.
 */
export const REDIS_NAMESPACE = "tickscan:1:";

/** Creates a client that keeps reconnecting. Its commands fail at once while Redis is down. */
export async function connectRedis(url: string, log: Logger): Promise<Redis> {
  const redis = new Redis(url, {
    lazyConnect: true,
    // By default commands would wait for the reconnection.
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    commandTimeout: COMMAND_TIMEOUT_MS,
    socketTimeout: 4 * COMMAND_TIMEOUT_MS,
    connectTimeout: 4 * COMMAND_TIMEOUT_MS,
    retryStrategy: (attempt) => Math.min(attempt * 100, MAX_RECONNECT_PAUSE_MS),
    enableAutoPipelining: true,
  });
  let reported = false;
  redis.on("error", (error) => {
    if (!reported) {
      log.warn(
        `Redis is unreachable (${describeError(error)}); going on without it. Check REDIS_URL.`,
      );
    }
    reported = true;
  });
  redis.on("ready", () => {
    if (reported) log.info("Redis is reachable again");
    reported = false;
  });
  // The listener above reports the failure.
  await redis.connect().catch(() => {});
  return redis;
}
