import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bytesOf, image, pathOf, store, web } from "../imaging/support.ts";
import { startApp } from "../support/app.ts";
import { post } from "../support/clients.ts";
import { importRows, wanderingBars } from "../support/history.ts";
import { startRun } from "../support/pipelines.ts";
import { runCli, startServer, temporaryFolder } from "../support/process.ts";

test("a backup of a running server restores into a new directory, with its keys, history, images and unfinished run", {
  timeout: 180_000,
}, async () => {
  const app = await startApp({ WORKER: "off" });
  await importRows(app, wanderingBars("100000", "2025-01-02", 100, [50]));
  const runId = await startRun(app, "2025-05-02", "indicator_calculation");
  const query =
    '{ stock(code: "100000") { bars { nodes { date close volume rsi } } } screen { nodes { value(metric: SMA_20) } } }';
  const before = await app.query(query);
  await store(app, [image()]);
  const headers = { authorization: `Bearer ${(await app.createKey("market:admin", "imaging:read")).secret}` };

  const [first, second, middle, dataDir] = [1, 2, 3, 4].map(() => join(temporaryFolder(), "new"));
  expect(
    (await runCli(["backup", first], { env: { DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR } }))
      .code,
  ).toBe(0);
  // Through an embedded database and out of it again.
  for (const args of [
    ["restore", first, "--data-dir", middle],
    ["backup", second, "--data-dir", middle],
    ["restore", second, "--data-dir", dataDir],
  ]) {
    expect(await runCli(args)).toMatchObject({ code: 0, stderr: "" });
  }
  const { url } = await startServer(["--data-dir", dataDir]);
  const ask = async (text) => (await post(url, { query: text }, headers)).body;
  expect(await ask(query)).toEqual(before);
  const accept = "application/dicom; transfer-syntax=*";
  expect(await bytesOf(fetch(web({ url }, pathOf("1.1.1.1")), { headers: { ...headers, accept } }))).toEqual(
    image(),
  );
  await expect
    .poll(async () => (await ask(`{ run(id: "${runId}") { status } }`)).data.run.status)
    .toBe("SUCCEEDED");
  expect(
    (await ask('mutation { runStart(pipeline: "reference_refresh") { run { id } } }')).data.runStart.run.id,
  ).toBe(String(Number(runId) + 1));

  expect(await runCli(["restore", first, "--data-dir", dataDir])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("already in use"),
  });
  appendFileSync(join(first, "daily_bars.copy.gz"), "x");
  expect(await runCli(["restore", first, "--data-dir", temporaryFolder()])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("damaged"),
  });
});
