import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { from as copyFrom, to as copyTo } from "pg-copy-streams";
import { expect, onTestFinished, test, vi } from "vitest";
import { copyOut } from "../../src/platform/database/copy.ts";
import { inTransaction, lockTransaction } from "../../src/platform/database/transaction.ts";
import { describeDatabaseFailure, publicErrorFor } from "../../src/platform/database-failures.ts";
import { startApp, startPlatform } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { startJobs } from "../support/pipelines.ts";
import { startDatabaseProxy } from "../support/proxy.ts";

const WITHIN_30_S = { timeout: 30_000, interval: 100 };
/** Longer than it takes to close a dead connection. */
const LONG_SECONDS = 7;

const behindProxy = async () => {
  const directUrl = await createDatabase("migrated");
  return { directUrl, proxy: await startDatabaseProxy(directUrl) };
};
const readiness = async (app) => (await fetch(new URL("/readyz", app.url))).status;
const revokeKeys = (url) =>
  runSql(url, "update api_keys set revoked_at = now(); notify tickscan, 'api-keys'");

/** Each case sets itself up and returns its check. The checks mostly wait, so they share that time. */
const CASES = {
  async "every kind of wait ends with DATABASE_UNAVAILABLE, and its locks are freed"() {
    const { directUrl, proxy } = await behindProxy();
    const { db } = await startPlatform({ DATABASE_URL: proxy.url });
    await db.$client.query("create table notes (text text)");
    const silenced = deferred();
    let ready = 0;
    async function* rowsAroundSilence(count) {
      yield "first\n";
      ready++;
      await silenced.promise;
      for (let row = 0; row < count; row++) yield `${"x".repeat(100_000)}\n`;
    }
    const afterSilence = (work) => async (client) => {
      ready++;
      await silenced.promise;
      return work(client);
    };
    const copyIn = (client) => client.query(copyFrom("copy notes from stdin"));
    const waits = [
      afterSilence((client) => client.query("select")),
      afterSilence((client) => copyOut(client, "select 1")),
      afterSilence((client) => pipeline(["row\n"], copyIn(client))),
      (client) => pipeline(rowsAroundSilence(1), copyIn(client)),
      (client) => pipeline(rowsAroundSilence(1000), copyIn(client)),
      // This one waits for its commit.
      (client) => lockTransaction(client, 1).then(afterSilence(() => {})),
    ].map((work) =>
      inTransaction(db, work).catch((error) => publicErrorFor(describeDatabaseFailure(error)).code),
    );
    await expect.poll(() => ready).toBe(waits.length);
    return async () => {
      proxy.silence();
      silenced.resolve();
      expect(await Promise.all(waits)).toEqual(waits.map(() => "DATABASE_UNAVAILABLE"));
      await inTransaction(db, (client) => lockTransaction(client, 1));
      expect(await runSql(directUrl, "table notes")).toEqual([]);
    };
  },

  async "long statements, lock waits, and slow writers and readers of COPY all finish"() {
    const { db, logLines } = await startPlatform();
    await db.$client.query("create table notes (text text)");
    async function* slowRows() {
      yield "first\n";
      await sleep(LONG_SECONDS * 1000);
      yield "second\n";
    }
    const readSlowly = async (client) => {
      const rows = client.query(
        copyTo("copy (select repeat('x', 999) from generate_series(1, 5000)) to stdout"),
      );
      let bytes = 0;
      for await (const chunk of rows) {
        if (bytes === 0) await sleep(LONG_SECONDS * 1000);
        bytes += chunk.length;
      }
      return bytes;
    };
    return async () => {
      const [bytes] = await Promise.all([
        inTransaction(db, readSlowly, "read only"),
        db.$client.query(`select pg_sleep(${LONG_SECONDS})`),
        inTransaction(db, (client) =>
          pipeline(slowRows, client.query(copyFrom("copy notes from stdin"))),
        ),
        inTransaction(db, (client) => copyOut(client, `select 1 from pg_sleep(${LONG_SECONDS})`)),
        ...[1, 2].map(() =>
          inTransaction(db, async (client) => {
            await lockTransaction(client, 1);
            if (logLines.push("locked") === 1) await sleep(LONG_SECONDS * 1000);
          }),
        ),
      ]);
      expect([bytes, (await db.$client.query("table notes")).rowCount]).toEqual([5_000_000, 2]);
      expect(logLines).toEqual(["locked", "locked"]);
    };
  },

  async "a server says that it is not ready, logs it, recovers, and learns of a revoked key"() {
    const { directUrl, proxy } = await behindProxy();
    const app = await startApp({ DATABASE_URL: proxy.url });
    await app.market.stocks.list.whenLoaded();
    const { secret } = await app.createKey("market:read");
    const stream = app
      .connect(secret)
      .subscribe('subscription { quotes(codes: ["SIM001"]) { price } }');
    await stream.count(1);
    return async () => {
      proxy.silence();
      await revokeKeys(directUrl);
      expect(await readiness(app)).toBe(503);
      await expect.poll(() => stream.end, WITHIN_30_S).toBeDefined();
      expect(codesOf(await app.query("{ version }", {}, secret))).toEqual(["UNAUTHENTICATED"]);
      await expect.poll(() => readiness(app), WITHIN_30_S).toBe(200);
      expect(app.logLines.join()).toMatch(
        /PostgreSQL stopped answering.*notifications arrive again/s,
      );
    };
  },

  async "a task that was interrupted runs again without a retry, and schedules go on"() {
    const { proxy } = await behindProxy();
    let attempts = 0;
    let firings = 0;
    const define = (jobs) => {
      const run = () => ++attempts === 1 && proxy.silence();
      jobs.addPipeline({
        name: "test",
        subject: "market",
        queue: "test",
        tasks: { only: { run } },
      });
      jobs.scheduler.add({ name: "often", timing: { everyMs: 1000 }, fire: async () => firings++ });
    };
    const jobs = await startJobs(define, {
      DATABASE_URL: proxy.url,
      schedule: true,
      environment: { RETRY_LIMIT: "0" },
    });
    return async () => {
      const { run } = await jobs.startRun("test", "2025-06-09");
      await expect.poll(() => attempts, WITHIN_30_S).toBe(2);
      await expect
        .poll(async () => (await jobs.records.runs([run.id]))[0].status)
        .toBe("SUCCEEDED");
      const before = firings;
      await expect.poll(() => firings).toBeGreaterThan(before);
    };
  },

  async "while new connections get no answer either, waits still end, and the server can stop"() {
    const { proxy } = await behindProxy();
    const app = await startApp({ DATABASE_URL: proxy.url, MODULES: "imaging", WORKER: "off" });
    return async () => {
      proxy.isDown = true;
      proxy.silence();
      expect(codesOf(await app.query("{ runs { totalCount } }"))).toEqual(["DATABASE_UNAVAILABLE"]);
      await app.stop();
    };
  },
};

function deferred() {
  let resolve;
  return { promise: new Promise((given) => (resolve = given)), resolve };
}

test("connections that go silent are told from those that are slow", {
  timeout: 120_000,
}, async () => {
  const checks = [];
  for (const [name, setUp] of Object.entries(CASES)) checks.push([name, await setUp()]);
  const outcomes = checks.map(async ([name, check]) => [
    name,
    await check().catch((error) => error),
  ]);
  expect((await Promise.all(outcomes)).filter(([, error]) => error)).toEqual([]);
});

test("keys that could not be checked for 25 seconds are refused until the database is back", async () => {
  const DATABASE_URL = await createDatabase("migrated");
  const app = await startApp({ DATABASE_URL, WORKER: "off" });
  const { secret } = await app.createKey("market:read");
  const ask = async () => codesOf(await app.query("{ version }", {}, secret));
  await runSql(DATABASE_URL, "alter table api_keys rename to unreachable");
  expect(await ask()).toBeUndefined();

  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 26_000);
  onTestFinished(() => clock.mockRestore());
  expect(await ask()).toEqual(["DATABASE_UNAVAILABLE"]);
  await runSql(DATABASE_URL, "alter table unreachable rename to api_keys");
  await expect.poll(ask).toBeUndefined();
  await app.stop();
});
