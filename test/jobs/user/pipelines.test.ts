import { expect, test } from "vitest";
import { JobFailure } from "../../../src/jobs/index.ts";
import { post } from "../../support/clients.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { runSql } from "../../support/database.ts";
import { DAY, errorsOf, linesOf, pipelineOf, startOwnServer } from "./support.ts";

const runsOf = async (server, pipeline) =>
  (
    await server.ask(`{ runs(pipeline: "${pipeline}") { nodes { date status trigger } } }`)
  ).nodes.toReversed();

test("a function gets the date, a log and the API of its own subject; closed days can be skipped", async () => {
  let seen;
  const tasks = {
    read: {
      async run({ date, query, log }) {
        seen = await query("query ($code: StockCode!) { stock(code: $code) { code } }", {
          code: "SIM001",
        });
        log({ date });
        log("Careful", "WARN");
      },
    },
    patients: { run: ({ query }) => query("{ studies { totalCount } }") },
    typo: { retry: { limit: 5, delayMs: 0 }, run: ({ query }) => query("{ stok }") },
    stream: { run: ({ query }) => query('subscription { quotes(codes: ["SIM001"]) { price } }') },
  };
  const server = await startOwnServer({
    settings: { MODULES: "market,imaging" },
    pipelines: [pipelineOf("mine", tasks, { subject: "market", tradingDaysOnly: true })],
  });
  const run = await server.run("mine");
  expect(seen).toStrictEqual({ stock: { code: "SIM001" } });
  expect(run.definition).toEqual({ name: "mine", subject: "MARKET", after: [] });
  expect(run.logs.nodes.filter(({ task }) => task === "read")).toMatchObject([
    { level: "INFO", message: `{ date: '${DAY}' }` },
    { level: "WARN", message: "Careful" },
  ]);
  expect(errorsOf(run)).toMatchObject({
    read: null,
    patients: { code: "FORBIDDEN" },
    typo: { code: "GRAPHQL_VALIDATION_FAILED", message: expect.stringContaining("stok") },
    stream: { code: "NOT_SUPPORTED" },
  });
  expect(run.tasks.map(({ attempts }) => attempts.length)).toEqual([1, 1, 1, 1]);
  expect((await server.ask("{ failureAlerts { totalCount } }")).totalCount).toBe(3);
  expect((await server.run("mine", "2025-06-08")).status).toBe("SKIPPED");
});

test("tasks are retried and timed out, and SQL takes the date and leaves its connection as it was", async () => {
  let attempts = 0;
  const tasks = {
    flaky: {
      retry: { limit: 2, delayMs: 0 },
      run: () => ++attempts < 3 && new JobFailure("NOT_YET", "Wait."),
    },
    slow: { timeoutMs: 50, run: () => new Promise(() => {}) },
    slowSql: { timeoutMs: 1000, sql: "select pg_sleep(60)" },
    badSql: { sql: "select from absent" },
    untidy: {
      sql: "create table days (day date); create temp table scratch (); set search_path = nowhere",
    },
    insert: { after: ["untidy"], sql: "insert into days values ($1)" },
  };
  const server = await startOwnServer({ pipelines: [pipelineOf("mine", tasks)] });
  expect(errorsOf(await server.run("mine"))).toMatchObject({
    flaky: null,
    slow: { code: "TIMEOUT" },
    slowSql: { code: "TIMEOUT" },
    badSql: { code: "SQL_FAILED", message: expect.stringContaining('"absent" does not exist') },
    insert: null,
  });
  expect(await runSql(server.DATABASE_URL, "select day::text from days")).toEqual([{ day: DAY }]);
  expect(
    await runSql(server.DATABASE_URL, "select from pg_class where relname = 'scratch'"),
  ).toEqual([]);
});

test("cancelling a run stops its SQL in PostgreSQL", async () => {
  const sql = "select pg_sleep(600)";
  const server = await startOwnServer({ pipelines: [pipelineOf("mine", { wait: { sql } })] });
  const running = () =>
    runSql(
      server.DATABASE_URL,
      "select from pg_stat_activity where query = $1 and state = 'active'",
      [sql],
    );
  const id = await server.begin("mine");
  await expect.poll(running).toHaveLength(1);
  await server.cancel(id);
  await expect.poll(running).toHaveLength(0);
  expect((await server.read(id)).tasks).toMatchObject([{ status: "CANCELLED" }]);
});

test("a schedule starts a run for its day in Seoul", async () => {
  setSeoulClock("2026-03-09 23:00");
  const schedules = [{ name: "early", timing: { cron: "30 0 * * *" } }];
  const server = await startOwnServer({
    pipelines: [pipelineOf("mine", { only: { run() {} } }, { schedules })],
  });
  setSeoulClock("2026-03-10 00:30");
  await expect
    .poll(() => runsOf(server, "mine"))
    .toEqual([{ date: "2026-03-10", status: "SUCCEEDED", trigger: "SCHEDULE" }]);
});

test("a worker that lacks a pipeline leaves its jobs alone, and its runs are still followed once each", async () => {
  const leader = pipelineOf("leader", {
    only: { run: ({ date }) => date === "2025-06-11" && new Error("no") },
  });
  const follower = pipelineOf("follower", { only: { run() {} } }, { after: ["leader"] });
  const lacking = await startOwnServer({ pipelines: [leader] });
  const settings = { DATABASE_URL: lacking.DATABASE_URL };
  // This run is older than the follower, so it is not followed.
  await lacking.run("leader", "2025-06-02");
  const api = await startOwnServer({
    settings: { ...settings, WORKER: "off" },
    pipelines: [leader, follower],
  });
  const manual = await api.begin("follower");
  for (const date of [DAY, "2025-06-10", "2025-06-11"]) await lacking.run("leader", date);
  expect((await api.read(manual)).tasks).toMatchObject([{ status: "QUEUED", attempts: [] }]);

  const steer = (mutation) =>
    api.ask(`mutation { ${mutation}(pipeline: "follower") { pipeline { paused } } }`);
  expect(await steer("pipelinePause")).toEqual({ pipeline: { paused: true } });
  await Promise.all([1, 2].map(() => startOwnServer({ settings, pipelines: [leader, follower] })));
  await api.ended(manual);
  expect(await runsOf(api, "follower")).toHaveLength(1);
  await steer("pipelineResume");
  await expect
    .poll(() => runsOf(api, "follower"))
    .toEqual([
      { date: DAY, status: "SUCCEEDED", trigger: "MANUAL" },
      { date: DAY, status: "SUCCEEDED", trigger: "PIPELINE" },
      { date: "2025-06-10", status: "SUCCEEDED", trigger: "PIPELINE" },
    ]);
  const { nodes } = await lacking.ask("{ runs { nodes { triggered { tasks { name } } } } }");
  expect(nodes.flatMap(({ triggered }) => triggered)).toEqual([]);
});

test("a run whose tasks a worker's version of the pipeline lacks fails, rather than passing or hanging", async () => {
  const task = { run() {} };
  const old = pipelineOf("mine", { kept: task, first: task, later: { ...task, after: ["kept"] } });
  const api = await startOwnServer({ settings: { WORKER: "off" }, pipelines: [old] });
  await startOwnServer({
    settings: { DATABASE_URL: api.DATABASE_URL },
    pipelines: [pipelineOf("mine", { kept: task })],
  });
  const run = await api.run("mine");
  expect([run.status, errorsOf(run)]).toMatchObject([
    "FAILED",
    { kept: null, first: { code: "UNKNOWN_TASK" }, later: { code: "UNKNOWN_TASK" } },
  ]);
  expect(linesOf(run)).toContain("This worker's version of mine has no task named later.");
});

test("a hundred pipelines are listed with a few statements", async () => {
  const schedules = [{ name: "daily", timing: { cron: "0 9 * * *" } }];
  const pipelines = Array.from({ length: 100 }, (_, n) =>
    pipelineOf(`mine_${n}`, { only: { run() {} } }, { schedules }),
  );
  const server = await startOwnServer({
    settings: { WORKER: "off", DB_POOL_SIZE: 8, DB_POOL_QUEUE: 8 },
    pipelines,
  });
  await server.begin("mine_7");
  const id = await server.begin("mine_7", "2025-06-10");
  const listed = await server.ask(
    "{ pipelines { name paused nextRunAt schedules { name } lastRun { id } } }",
  );
  expect(listed.filter(({ lastRun }) => lastRun)).toMatchObject([
    { name: "mine_7", paused: false, schedules: [{ name: "mine_7.daily" }], lastRun: { id } },
  ]);
});

test("a request that pauses and resumes a pipeline shows each state", async () => {
  const server = await startOwnServer();
  const steer = (mutation) => `${mutation}(pipeline: "imaging_verify") { pipeline { paused } }`;
  const { body } = await post(server.url, {
    query: `mutation { ${steer("pipelinePause")} ${steer("pipelineResume")} }`,
  });
  expect(Object.values(body.data).map(({ pipeline }) => pipeline.paused)).toEqual([true, false]);
});
