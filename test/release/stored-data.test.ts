import { cpSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import { filesIn } from "../imaging/support.ts";
import { startApp, startPlatform } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { runCli, temporaryFolder } from "../support/process.ts";
import { loadDatabase, rowsIn } from "./support/database.ts";
import { releases } from "./support/fixtures.ts";
import { expectedAnswer, expectedRows } from "./support/intended-changes.ts";
import { migrationsOf } from "./support/migrations.ts";
import { answerOf, responseOf } from "./support/requests.ts";

/** The rows that are gone or changed. New tables, columns and rows do not count. */
function lostRows(before, after) {
  return Object.entries(expectedRows(before)).flatMap(([table, rows]) => {
    const isKept = (row) =>
      after[table]?.some((kept) =>
        Object.keys(row).every((key) => isDeepStrictEqual(kept[key], row[key])),
      );
    return rows.filter((row) => !isKept(row)).map((row) => ({ table, row }));
  });
}

describe.each(releases())("what $name stored", { timeout: 120_000 }, (release) => {
  const { now, keys, routes } = release.json("server.json");
  const answers = release.json("answers.json.gz");

  /** Starts today's server at the time of the recording. */
  async function start(environment) {
    onTestFinished(() => vi.useRealTimers());
    vi.setSystemTime(now);
    const app = await startApp(environment);
    return { ...app, answer: (query) => answerOf(app.url, keys.admin, query) };
  }

  function copyOfImages() {
    const folder = temporaryFolder();
    cpSync(release.path("images"), folder, { recursive: true });
    return folder;
  }

  async function expectSameAnswers(app) {
    for (const { query, data } of answers) {
      expect(await app.answer(query), query).toMatchObject(expectedAnswer(data));
    }
  }

  async function expectSameRoutes(app, expected = routes) {
    for (const { response, ...route } of expected) {
      const metrics = response.metrics && { metrics: expect.arrayContaining(response.metrics) };
      expect(await responseOf(app.url, keys.admin, route), route.path).toEqual({
        ...response,
        ...metrics,
      });
    }
  }

  async function expectWorking(environment) {
    const app = await start({ ...environment, WORKER: "off" });
    await expectSameAnswers(app);
    await expectSameRoutes(app);
    expect((await app.query("{ viewer { scopes } }", {}, keys.reader)).data.viewer.scopes).toEqual([
      "market:read",
    ]);
    expect(codesOf(await app.query("{ version }", {}, keys.revoked))).toEqual(["UNAUTHENTICATED"]);
    const [queued] = (await app.answer("{ runs(status: RUNNING) { nodes { id pipeline } } }")).runs
      .nodes;
    expect(queued.pipeline).toBe("imaging_verify");
    await app.stop();

    // The queued run hashes every image. A new run shows that ids go on where they stopped.
    const worker = await start(environment);
    const { runStart } = await worker.answer(
      'mutation { runStart(pipeline: "imaging_rebuild") { run { id } } }',
    );
    expect(Number(runStart.run.id)).toBeGreaterThan(Number(queued.id));
    for (const { id } of [queued, runStart.run]) {
      await expect
        .poll(async () => (await worker.answer(`{ run(id: "${id}") { status } }`)).run.status)
        .toBe("SUCCEEDED");
    }
  }

  test("was made by migrations that are unchanged", () => {
    const { migrations } = release.json("surface.json");
    expect(migrationsOf(packagePath(".")).slice(0, migrations.length)).toEqual(migrations);
  });

  test("has bars of every source, authority and basis", async () => {
    const bars = (await rowsIn(await loadDatabase(release))).daily_bars;
    const kindsOf = (column) => [...new Set(bars.map((bar) => bar[column]))].sort();
    expect(["source", "authority", "basis"].map(kindsOf)).toEqual([
      ["FILE", "KIS", "KRX", "SIMULATED"],
      [0, 1, 2, 3],
      ["ADJUSTED", "PRICE_ADJUSTED", "RAW"],
    ]);
  });

  test("opens whole as a database with its image store", async () => {
    const DATABASE_URL = await loadDatabase(release);
    const before = await rowsIn(DATABASE_URL);
    await startPlatform({ DATABASE_URL });
    expect(lostRows(before, await rowsIn(DATABASE_URL))).toEqual([]);
    await expectWorking({ DATABASE_URL, IMAGE_DIR: copyOfImages() });
  });

  test("opens whole as a backup, which also holds a table of the operator's", async () => {
    const env = {
      DATABASE_URL: await createDatabase(),
      DATA_DIR: temporaryFolder(),
      IMAGE_DIR: temporaryFolder(),
    };
    expect(await runCli(["restore", release.path("backup")], { env })).toMatchObject({ code: 0 });
    const before = await rowsIn(await loadDatabase(release));
    expect(lostRows(before, await rowsIn(env.DATABASE_URL))).toEqual([]);
    const contents = (folder) =>
      filesIn(folder)
        .sort()
        .map((path) => readFileSync(path));
    expect(contents(env.IMAGE_DIR)).toEqual(contents(release.path("images")));
    await expectWorking(env);
  });

  test("is seen to be harmed when a row, a value, a file or a route is", async () => {
    const DATABASE_URL = await loadDatabase(release);
    const before = await rowsIn(DATABASE_URL);
    await startPlatform({ DATABASE_URL });
    await runSql(
      DATABASE_URL,
      `delete from alert_events; update api_keys set rate_per_second = null;
       update daily_bars set volume = volume + 1 where code = '100000' and date = '2026-08-03'`,
    );
    const tables = lostRows(before, await rowsIn(DATABASE_URL)).map(({ table }) => table);
    expect(new Set(tables)).toEqual(new Set(["alert_events", "api_keys", "daily_bars"]));

    const app = await start({ DATABASE_URL, WORKER: "off", IMAGE_DIR: temporaryFolder() });
    await expect(expectSameAnswers(app)).rejects.toThrow('stock(code: "100000")');
    await expect(expectSameRoutes(app)).rejects.toThrow("/dicomweb/");
    await expect(expectSameRoutes(app, [{ ...routes[1], path: "/gone" }])).rejects.toThrow("/gone");
  });
});
