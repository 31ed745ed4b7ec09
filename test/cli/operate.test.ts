import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bytesOf, image, pathOf, store, web } from "../imaging/support.ts";
import { startApp, startKis } from "../support/app.ts";
import { post } from "../support/clients.ts";
import { createDatabase } from "../support/database.ts";
import { importRows, wanderingBars } from "../support/history.ts";
import { startRecipients } from "../support/mail.ts";
import { startKrx, startRun } from "../support/pipelines.ts";
import { freePort, runCli, startServer, temporaryFolder } from "../support/process.ts";

test("doctor passes what works, and names the setting behind each thing that does not", async () => {
  const [kis, krx, recipients] = [await startKis(), await startKrx([]), await startRecipients()];
  const good = {
    DATABASE_URL: await createDatabase(),
    DATA_DIR: temporaryFolder(),
    ...kis.environment,
    ...krx.environment,
    ...recipients.environment,
  };
  const healthy = await runCli(["doctor"], { env: good });
  expect([healthy.code, healthy.stdout.match(/^ok/gm).length]).toEqual([0, 14]);
  const nowhere = `127.0.0.1:${await freePort()}`;
  const bad = {
    REDIS_URL: `redis://${nowhere}`,
    KIS_APP_SECRET: "wrong",
    KIS_WS_URL: `ws://${nowhere}`,
    KIS_MASTER_URL: `http://${nowhere}`,
    KRX_API_KEY: "wrong",
    SMTP_URL: good.SMTP_URL.replace("mail-password", "wrong"),
    ALERT_WEBHOOK_URL: `http://${nowhere}`,
  };
  const ill = await runCli(["doctor"], { env: { ...good, ...bad } });
  expect(ill.code).toBe(1);
  for (const setting of Object.keys(bad)) expect(ill.stdout).toMatch(new RegExp(`^FAIL.*${setting}`, "m"));
  expect([recipients.mails, recipients.posts, kis.socket.connections]).toEqual([[], [], 0]);
});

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
