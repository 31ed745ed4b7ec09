import { expect, test } from "vitest";
import { startApp } from "../support/app.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { startRecipients } from "../support/mail.ts";
import { finished, startKrx, startRun, weekOfBars } from "../support/pipelines.ts";
import { runCli, startCli } from "../support/process.ts";

async function start(more = {}) {
  const krx = await startKrx(weekOfBars());
  const env = { DATABASE_URL: await createDatabase(), ...krx.environment, ...more };
  return { krx, env, run: (...args) => runCli(["run", "daily_price_ingestion", ...args], { env }) };
}

test("a backfill shows its progress, and exits 0 once the indicators are there", async () => {
  const { env, run } = await start();
  const { code, stdout } = await run("--date", "2025-06-06", "--to", "2025-06-10");
  expect(code).toBe(0);
  expect(stdout.match(/^\S.*/gm)).toEqual([
    "Day 1 of 2",
    "daily_price_ingestion for 2025-06-09: succeeded",
    "Day 2 of 2",
    "daily_price_ingestion for 2025-06-10: succeeded",
    "indicator_calculation for 2025-06-10: succeeded",
  ]);
  expect(await runSql(env.DATABASE_URL, "select count(*)::int from daily_metrics")).toEqual([
    { count: 80 },
  ]);
  expect((await run("--date", "2025-06-06")).code).toBe(0);
});

test("a failure exits 1, after its mail has arrived", async () => {
  const recipients = await startRecipients();
  const { krx, env, run } = await start(recipients.environment);
  krx.hasTraded = ({ code }) => code.at(-2) < "5";
  expect(await run("--date", "2025-06-09", "--no-retry")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("20 of the 40"),
  });
  expect(recipients.mails.map(({ body }) => body)).toEqual([
    expect.stringContaining("Task: check_completeness"),
  ]);
  expect(await runCli(["run", "nonsense"], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("There are: daily_price_ingestion"),
  });
});

test("when a worker is killed in the middle of a task, another finishes the run and nothing is doubled", {
  timeout: 120_000,
}, async () => {
  const { krx, env } = await start();
  const app = await startApp({ ...env, WORKER: "off" });
  krx.intercept = (service) => service === "ksq_bydd_trd" && new Promise(() => {});
  const doomed = startCli(["worker"], { env });
  const id = await startRun(app, "2025-06-09");
  await expect
    .poll(() => runSql(env.DATABASE_URL, "select from fetched_bars"), { timeout: 40_000 })
    .toHaveLength(20);
  doomed.child.kill("SIGKILL");
  krx.intercept = undefined;
  for (const _ of [1, 2]) startCli(["worker"], { env });
  const run = await finished(app, id);
  expect(run).toMatchObject({ status: "SUCCEEDED", triggered: [{ status: "SUCCEEDED" }] });
  expect(run.tasks.map(({ attempts }) => attempts.map(({ error }) => error?.code))).toEqual([
    [undefined],
    ["WORKER_LOST", undefined],
    ...Array(7).fill([undefined]),
  ]);
  expect(krx.calls.filter((call) => call.startsWith("stk_bydd"))).toHaveLength(1);
  expect(await runSql(env.DATABASE_URL, "select count(*)::int from daily_bars")).toEqual([
    { count: 40 },
  ]);
});
