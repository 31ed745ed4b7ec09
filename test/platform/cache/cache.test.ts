import { describe, expect, onTestFinished, test } from "vitest";
import { Cache } from "../../../src/platform/cache/cache.ts";
import { MemoryStore } from "../../../src/platform/cache/memory-store.ts";
import { RedisStore } from "../../../src/platform/cache/redis-store.ts";
import { Logging } from "../../../src/platform/logging/log.ts";
import { connectRedis } from "../../../src/platform/redis.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { startRedis } from "../../support/process.ts";
import { describeWith } from "../../support/requirements.ts";

async function openRedisStore(url) {
  const redis = await connectRedis(url, Logging.forCommand("fatal").log);
  onTestFinished(() => redis.disconnect());
  return new RedisStore(redis);
}

/** A cache with a life of ten seconds, whose loads the test settles by hand. */
function cacheOn(store, name = "things") {
  const loads = [];
  const cache = new Cache(store, {
    name,
    namespace: "test[1]",
    load: (keys) =>
      keys.map((key) => new Promise((resolve, reject) => loads.push({ key, resolve, reject }))),
    freshUntil: (_, time) => time + 10_000,
    fallback: (value) => value && { ...value, stale: true },
  });
  const load = async (number) => {
    await expect.poll(() => loads.length).toBe(number);
    return loads.at(-1);
  };
  return { cache, loads, load };
}

function contract(openStore) {
  test("concurrent misses share one load, and later reads hit", async () => {
    const { cache, loads, load } = cacheOn(await openStore());
    const reads = Array.from({ length: 50 }, () => cache.get("a"));
    (await load(1)).resolve({ n: 1 });
    expect(await Promise.all(reads)).toEqual(Array(50).fill({ n: 1 }));
    expect(await cache.get("a")).toEqual({ n: 1 });
    expect(loads).toHaveLength(1);
    expect(cache.statistics).toMatchObject({ hits: 1, misses: 50 });
  });

  test("a slow load never overwrites a value that was put meanwhile", async () => {
    const { cache, load } = cacheOn(await openStore());
    const read = cache.get("a");
    const slow = await load(1);
    cache.put("a", { from: "tick" });
    slow.resolve({ from: "rest" });
    expect(await read).toEqual({ from: "tick" });
    expect(await cache.get("a")).toEqual({ from: "tick" });
  });

  test("an expired value is loaded again, and stands in when that fails", async () => {
    const { cache, load } = cacheOn(await openStore());
    setSeoulClock("2026-03-10 10:00:00");
    cache.put("a", { n: 1 });
    setSeoulClock("2026-03-10 10:00:11");
    const known = cache.get("a");
    (await load(1)).reject(new Error("down"));
    expect(await known).toEqual({ n: 1, stale: true });
    const unknown = cache.get("b");
    (await load(2)).reject(new Error("down"));
    await expect(unknown).rejects.toThrow("down");
    const recovered = cache.get("a");
    (await load(3)).resolve({ n: 2 });
    expect(await recovered).toEqual({ n: 2 });
  });

  test("clearing removes one key or all, and spares other caches", async () => {
    const store = await openStore();
    const [things, others] = [cacheOn(store), cacheOn(store, "others")];
    for (const key of ["a", "b", "c"]) things.cache.put(key, { key });
    others.cache.put("a", { kept: true });
    await things.cache.get("c");
    expect(await things.cache.clear("a")).toBe(1);
    expect(await things.cache.clear()).toBe(2);
    expect(await store.read(["test[1]:things:b"])).toEqual([undefined]);
    expect(await others.cache.get("a")).toEqual({ kept: true });
  });
}

describe("in process", () => contract(async () => new MemoryStore()));

describeWith("redis", "in Redis", () => {
  contract(async () => openRedisStore((await startRedis()).url));

  test("another server reads the same value, 64-bit numbers exactly", async () => {
    const { url } = await startRedis();
    const [writer, reader] = [await openRedisStore(url), await openRedisStore(url)];
    const value = { volumes: [0n, 2n ** 31n, 2n ** 53n + 1n], name: "똠 방", none: null };
    cacheOn(writer).cache.put("a", value);
    await expect
      .poll(async () => (await reader.read(["test[1]:things:a"]))[0]?.value)
      .toEqual(value);
  });

  test("a slow load never overwrites what another server put", async () => {
    const { url } = await startRedis();
    const store = await openRedisStore(url);
    const [slow, other] = [cacheOn(store), cacheOn(await openRedisStore(url))];
    const read = slow.cache.get("a");
    const load = await slow.load(1);
    other.cache.put("a", { from: "tick" });
    await expect.poll(async () => (await store.read(["test[1]:things:a"]))[0]).toBeDefined();
    load.resolve({ from: "rest" });
    expect(await read).toEqual({ from: "tick" });
  });

  test("with Redis gone values are still cached, and reach it when it is back", async () => {
    const redis = await startRedis();
    const { cache, loads, load } = cacheOn(await openRedisStore(redis.url));
    await redis.stop();
    const read = cache.get("a");
    (await load(1)).resolve({ n: 1 });
    expect([await read, await cache.get("a")]).toEqual([{ n: 1 }, { n: 1 }]);
    expect(loads).toHaveLength(1);
    await expect(cache.clear("b")).rejects.toMatchObject({ code: "UPSTREAM_UNAVAILABLE" });
    const reader = await openRedisStore((await startRedis(redis.port)).url);
    await expect
      .poll(async () => (await reader.read(["test[1]:things:a"]))[0]?.value)
      .toEqual({ n: 1 });
  });

  test("a Redis that hangs does not hang reads", async () => {
    const redis = await startRedis();
    const { cache, load } = cacheOn(await openRedisStore(redis.url));
    redis.child.kill("SIGSTOP");
    const read = cache.get("a");
    (await load(1)).resolve({ n: 1 });
    expect(await read).toEqual({ n: 1 });
  });
});
