import { describe, expect, it, onTestFinished } from "vitest";
import { PublicError } from "../../src/platform/errors.ts";
import { ThreadPool } from "../../src/platform/threads.ts";

function openPool(options = {}) {
  const pool = new ThreadPool({ file: "test/platform/fixtures/worker.mjs", ...options });
  onTestFinished(() => pool.close());
  return pool;
}

describe("a thread pool", () => {
  it("keeps an error's class, code and details", async () => {
    const error = await openPool()
      .run("refuse", null)
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PublicError);
    expect(error).toMatchObject({ code: "NOT_FOUND", details: { code: "000000" } });
  });

  it("replaces a thread that exits or is aborted, and runs the tasks that waited", async () => {
    const pool = openPool();
    const results = await Promise.allSettled([
      pool.run("exit", null),
      pool.run("loop", null, { signal: AbortSignal.timeout(1000) }),
      pool.run("threadIdAfter", 0),
    ]);
    expect(results).toMatchObject([
      { reason: { message: "worker exited with code: 3" } },
      { reason: { name: "TimeoutError" } },
      { status: "fulfilled" },
    ]);
  });

  it("stops a task at its timeout", async () => {
    const pool = openPool({ timeout: { ms: 100, error: () => new Error("Too slow") } });
    await expect(pool.run("loop", null)).rejects.toThrow("Too slow");
  });

  it("runs several tasks in one thread at once", async () => {
    const pool = openPool({ tasksPerThread: 2 });
    pool.run("threadIdAfter", 600_000).catch(() => {});
    expect(await pool.run("threadIdAfter", 0)).toBeGreaterThan(0);
  });

  it("starts all its threads before it shares one", async () => {
    const pool = openPool({ threads: 3, tasksPerThread: 16 });
    const ids = await Promise.all([1, 2, 3].map(() => pool.run("threadIdAfter", 300)));
    expect(new Set(ids).size).toBe(3);
  });

  it("streams every chunk, then the failure, and survives a reader that leaves", async () => {
    const pool = openPool();
    const seen = [];
    const read = async (input) => {
      for await (const number of pool.stream("count", input)) {
        seen.push(number);
        if (number === 3) break;
      }
    };
    await read({ to: 1000 });
    await read({ to: 2 });
    await expect(read({ to: 1, fail: true })).rejects.toMatchObject({ code: "EIO" });
    expect(seen).toEqual([1, 2, 3, 1, 2, 1]);
  });

  it("fails running, waiting and later tasks when it closes", async () => {
    const pool = openPool();
    await pool.run("threadIdAfter", 0);
    const tasks = Promise.allSettled([pool.run("loop", null), pool.run("loop", null)]);
    await pool.close();
    const overloaded = { code: "OVERLOADED" };
    expect(await tasks).toMatchObject([{ reason: overloaded }, { reason: overloaded }]);
    await expect(pool.run("loop", null)).rejects.toMatchObject(overloaded);
  });

  it("fails a task whose module does not load", async () => {
    await expect(openPool({ file: "dist/missing.js" }).run("any", null)).rejects.toThrow("missing");
  });
});
