import { expect, test } from "vitest";
import { startApp, startKis } from "../../support/app.ts";
import { codesOf } from "../../support/clients.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { runSql } from "../../support/database.ts";
import { importRows } from "../../support/history.ts";
import {
  asKisStocks,
  finished,
  runPipeline,
  settle,
  startKrx,
  startRun,
  weekOfBars,
} from "../../support/pipelines.ts";

const DAY = "2025-06-10";
const QUICK = { RETRY_LIMIT: "1", RETRY_DELAY_SECONDS: "0", KIS_CALLS_PER_SECOND: "200" };

async function start({ withKis = false, withKrx = !withKis, environment = {} } = {}) {
  const bars = weekOfBars();
  const krx = withKrx ? await startKrx(bars) : undefined;
  const kis = withKis
    ? await startKis({ stocks: asKisStocks(bars, DAY), perSecond: 400 })
    : undefined;
  const settings = { ...QUICK, ...krx?.environment, ...kis?.environment, ...environment };
  return { bars, krx, kis, settings, app: await startApp(settings) };
}

const completeness = async (app) =>
  (await app.ask("{ completeness { nodes { date listed missing passed } } }")).nodes[0];
const storedBars = (app) =>
  runSql(
    app.DATABASE_URL,
    "select source, authority > 0 as final, count(*)::int from daily_bars group by 1, 2 order by 1, 2",
  );
const taskOf = (run, name) => run.tasks.find((task) => task.name === name);

test("a day goes from KRX through both pipelines into screens and the overview", async () => {
  const { app } = await start();
  await runPipeline(app, "2025-06-09");
  expect(await runPipeline(app, DAY)).toMatchObject({
    status: "SUCCEEDED",
    triggered: [{ status: "SUCCEEDED" }],
  });
  expect(await runSql(app.DATABASE_URL, "select * from stale_history")).toEqual([]);
  expect(await completeness(app)).toEqual({ date: DAY, listed: 40, missing: [], passed: true });
  expect(
    await app.ask(
      "{ screen(filter: { where: { metric: ROC_1, op: EQ, value: 1 } }) { asOf totalCount } }",
    ),
  ).toEqual({ asOf: DAY, totalCount: 40 });
  expect(
    await app.ask(
      "{ marketOverview { date breadth { advancing declining } gainers { changePercent } } }",
    ),
  ).toEqual({
    date: DAY,
    breadth: { advancing: 40, declining: 0 },
    gainers: Array(10).fill({ changePercent: 1 }),
  });
});

test("a holiday is skipped without a call, and an empty answer on an open day means not yet", async () => {
  const { app, krx } = await start();
  expect(await runPipeline(app, "2025-06-06")).toMatchObject({
    status: "SKIPPED",
    message: expect.stringContaining("closed"),
  });
  expect(krx.calls).toEqual([]);
  const run = await runPipeline(app, "2025-06-16");
  expect(taskOf(run, "fetch").attempts).toEqual(Array(2).fill({ error: { code: "NOT_YET" } }));
  expect(taskOf(run, "load").status).toBe("UPSTREAM_FAILED");
});

test("at 95% the run succeeds and lists what is missing; a bad row is kept with its reason", async () => {
  const { app, krx, bars } = await start();
  krx.hasTraded = ({ code }) => code !== "100000";
  bars.find(({ code, date }) => code === "100010" && date === DAY).close = 0;
  expect((await runPipeline(app, DAY)).status).toBe("SUCCEEDED");
  expect(await completeness(app)).toMatchObject({ missing: ["100000", "100010"], passed: true });
  expect(
    (await app.ask(`{ rejectedBars(date: "${DAY}") { nodes { code reason } } }`)).nodes,
  ).toEqual([{ code: "100010", reason: "the close 0 is not above 0" }]);
});

test("a half-missing day fails and alerts, and its retry asks only for the market that lacks rows", async () => {
  const { app, krx } = await start();
  krx.hasTraded = ({ code, market }) => market === "KOSPI" || code === "100200";
  const run = await runPipeline(app, DAY);
  expect(run).toMatchObject({
    status: "FAILED",
    message: expect.stringContaining("21 of the 40"),
    triggered: [],
  });
  expect((await app.ask("{ failureAlerts { nodes { task error { code } } } }")).nodes).toEqual([
    { task: "check_completeness", error: { code: "INCOMPLETE" } },
  ]);
  krx.hasTraded = () => true;
  krx.calls = [];
  await app.ask(`mutation { runRetry(id: "${run.id}") { run { id } } }`);
  expect((await finished(app, run.id)).status).toBe("SUCCEEDED");
  expect(krx.calls.filter((call) => !call.startsWith("knx"))).toEqual([`ksq_bydd_trd ${DAY}`]);
});

test("completeness counts the stocks listed on that day, not today's", async () => {
  const { app, krx, bars } = await start();
  krx.bars = bars.filter(({ code, date }) =>
    date === DAY ? code !== "100390" : code !== "100000",
  );
  await runPipeline(app, "2025-06-13");
  await runPipeline(app, DAY);
  const days = (await app.ask("{ completeness { nodes { listed missing } } }")).nodes;
  expect(days).toEqual(Array(2).fill({ listed: 39, missing: [] }));
});

test.each([
  ["a bad key", { KRX_API_KEY: "wrong" }, undefined, "KRX_API_KEY"],
  ["a spent quota", {}, () => ({ status: 429, body: {} }), "quota"],
  [
    "a service that is not approved",
    {},
    () => ({ status: 401, body: { respMsg: "Unauthorized API Call" } }),
    "not approved",
  ],
])("%s is not retried", async (_, environment, intercept, message) => {
  const { app, krx } = await start({ environment });
  krx.intercept = intercept;
  const run = await runPipeline(app, DAY);
  expect([run.message, taskOf(run, "fetch").attempts.length]).toEqual([
    expect.stringContaining(message),
    1,
  ]);
});

test("the evening stores provisional bars from KIS, and the morning makes them final and records what changed", async () => {
  setSeoulClock("2025-06-10 17:59");
  const { app, kis, bars } = await start({ withKis: true, withKrx: true });
  kis.stocks.set("999990", { ...kis.stock("100000"), code: "999990" });
  const scheduled = async (time) => {
    setSeoulClock(time);
    const latest = async () =>
      (
        await app.ask(
          '{ runs(pipeline: "daily_price_ingestion", first: 1) { nodes { id date trigger startedAt } } }',
        )
      ).nodes[0];
    await expect.poll(async () => Date.parse((await latest())?.startedAt)).toBe(Date.now());
    expect(await latest()).toMatchObject({ date: DAY, trigger: "SCHEDULE" });
    expect((await finished(app, (await latest()).id)).status).toBe("SUCCEEDED");
  };
  expect((await app.ask("{ pipelines { nextRunAt } }"))[0].nextRunAt).toBe(
    "2025-06-10T09:00:00.000Z",
  );
  await scheduled("2025-06-10 18:00");
  expect([await storedBars(app), kis.calls.length]).toEqual([
    [{ source: "KIS", final: false, count: 41 }],
    2,
  ]);

  bars.find(({ code, date }) => code === "100000" && date === DAY).volume = 90;
  await scheduled("2025-06-11 08:10");
  expect(await storedBars(app)).toContainEqual({ source: "KRX", final: true, count: 40 });
  expect(
    (await app.ask(`{ barDifferences(date: "${DAY}") { nodes { code field before after } } }`))
      .nodes,
  ).toEqual([{ code: "100000", field: "volume", before: 100, after: 90 }]);
});

test("with KRX down the morning's bars come from KIS", async () => {
  const { app, krx } = await start({ withKis: true, withKrx: true });
  krx.intercept = () => ({ status: 502, body: "" });
  expect((await runPipeline(app, DAY)).status).toBe("SUCCEEDED");
  expect(await storedBars(app)).toEqual([{ source: "KIS", final: true, count: 40 }]);
});

test("with KIS down in the evening, KRX is asked", async () => {
  setSeoulClock("2025-06-10 18:00");
  const { app, kis } = await start({ withKis: true, withKrx: true });
  kis.intercept = () => ({ status: 503, body: "" });
  expect((await runPipeline(app, DAY)).status).toBe("SUCCEEDED");
  expect(await storedBars(app)).toEqual([{ source: "KRX", final: true, count: 40 }]);
});

test("after an outage of KIS a retry fetches only the stocks that are missing", async () => {
  const { app, kis } = await start({ withKis: true });
  const failing = new Set(["100000", "100100", "100200", "100300"]);
  kis.intercept = ({ query }) =>
    failing.delete(query.FID_INPUT_ISCD) ? { status: 503, body: "" } : undefined;
  const run = await runPipeline(app, DAY);
  expect([run.status, taskOf(run, "fetch").attempts]).toEqual([
    "SUCCEEDED",
    [{ error: { code: "UPSTREAM_UNAVAILABLE" } }, { error: null }],
  ]);
  // The stand-in's list has one stock without bars, which is asked for both times.
  expect(kis.calls).toHaveLength(41 + 4 + 1);
});

test("a backfill from KIS takes each stock's days in one call, and calculates indicators once", async () => {
  const { app, kis } = await start({ withKis: true });
  await app.ask(
    'mutation { backfillStart(pipeline: "daily_price_ingestion", from: "2025-06-06", to: "2025-06-15") { backfill { id } } }',
  );
  const progress = async () =>
    (await app.ask("{ backfills { nodes { status doneDays totalDays } } }")).nodes[0];
  await expect
    .poll(progress, { timeout: 50_000 })
    .toEqual({ status: "SUCCEEDED", doneDays: 5, totalDays: 5 });
  expect(await storedBars(app)).toEqual([{ source: "KIS", final: true, count: 200 }]);
  expect(kis.calls.filter(({ query }) => query.FID_INPUT_ISCD === "100000")).toHaveLength(1);
  expect(
    (await app.ask('{ runs(pipeline: "indicator_calculation") { nodes { date } } }')).nodes,
  ).toEqual([{ date: "2025-06-13" }]);
});

test("trading days that were missed while the server was down are caught up, once", async () => {
  setSeoulClock("2025-06-10 12:00");
  const { app, settings } = await start();
  await app.stop();
  setSeoulClock("2025-06-15 12:00");
  const [restarted] = [
    await startApp({ ...settings, DATABASE_URL: app.DATABASE_URL }),
    await startApp({ ...settings, DATABASE_URL: app.DATABASE_URL }),
  ];
  const runs = async () =>
    (await restarted.ask('{ runs(pipeline: "daily_price_ingestion") { nodes { date status } } }'))
      .nodes;
  await expect
    .poll(runs, { timeout: 50_000 })
    .toEqual(["12", "11", "10"].map((day) => ({ date: `2025-06-${day}`, status: "SUCCEEDED" })));
});

test("with no source the simulated market runs the same graph, and its progress can be followed", async () => {
  const app = await startApp();
  const id = await startRun(app, DAY);
  const inbox = app
    .connect()
    .subscribe(`subscription { runProgress(id: "${id}") { status logs { nodes { message } } } }`);
  expect(await inbox.ended()).toBe("complete");
  expect(inbox.values.at(-1).status).toBe("SUCCEEDED");
  expect(inbox.values.at(-1).logs.nodes.map(({ message }) => message)).toContain(
    `50 of the 50 stocks listed on ${DAY} have a final bar (100.0%).`,
  );
});

test("steering takes the admin scope, and another subject's key sees no pipeline of the market", async () => {
  const app = await startApp();
  const id = await startRun(app, "2025-06-06");
  const [writer, outsider] = [
    (await app.createKey("market:write")).secret,
    (await app.createKey("imaging:admin")).secret,
  ];
  expect(
    codesOf(
      await app.query(
        'mutation { pipelinePause(pipeline: "daily_price_ingestion") { pipeline { paused } } }',
        {},
        writer,
      ),
    ),
  ).toEqual(["FORBIDDEN"]);
  expect(codesOf(await app.query(`{ run(id: "${id}") { status } }`, {}, outsider))).toEqual([
    "FORBIDDEN",
  ]);
  expect((await app.query("{ runs { totalCount } }", {}, outsider)).data.runs.totalCount).toBe(0);
});

test("the daily refresh learns a closure and a delisting from KIS, and keeps the operator's override", async () => {
  setSeoulClock("2025-06-10 07:00");
  const { app, kis } = await start({ withKis: true });
  await app.ask('mutation { calendarOverride(date: "2025-06-12", open: true) { day { open } } }');
  kis.closedDays = ["20250611", "20250612"];
  await app.market.stocks.list.whenLoaded();
  kis.stocks.delete("100000");
  setSeoulClock("2025-06-11 07:00");
  expect((await runPipeline(app, "2025-06-11", "reference_refresh")).status).toBe("SUCCEEDED");
  const { data } = await app.query(
    '{ a: marketDay(date: "2025-06-11") { open } b: marketDay(date: "2025-06-12") { open } stocks(first: 1) { nodes { code } } }',
  );
  expect(data).toEqual({
    a: { open: false },
    b: { open: true },
    stocks: { nodes: [{ code: "100010" }] },
  });
});

test("when KIS cannot give a quote, the last stored close is served and labelled", async () => {
  const { app, kis, bars } = await start({ withKis: true });
  await importRows(app, bars.slice(0, 2));
  kis.intercept = () => ({ status: 503, body: "" });
  expect(
    await app.ask(
      '{ quote(code: "100000") { price change changePercent stale via source tradingDay timestamp per halted } }',
    ),
  ).toEqual({
    ...{ price: 1010, change: 10, changePercent: 1, per: null, halted: null },
    ...{
      stale: true,
      via: "STORED",
      source: "FILE",
      tradingDay: DAY,
      timestamp: "2025-06-10T09:00:00.000Z",
    },
  });
});

test.each(["-", "0"])("KRX rows that are all %s do not count, so KIS stands in", async (blank) => {
  const { app, krx, bars } = await start({ withKis: true, withKrx: true });
  const figures = ["TDD_CLSPRC", "TDD_OPNPRC", "TDD_HGPRC", "TDD_LWPRC", "ACC_TRDVOL"].map(
    (name) => [name, blank],
  );
  const rows = bars
    .filter(({ date }) => date === DAY)
    .map(({ code }) => ({ BAS_DD: "20250610", ISU_CD: code, ...Object.fromEntries(figures) }));
  krx.intercept = (service) =>
    service === "stk_bydd_trd" ? { body: { OutBlock_1: rows.slice(0, 20) } } : undefined;
  bars.find(({ code, date }) => code === "100390" && date === DAY).shares = -1;
  expect((await runPipeline(app, DAY)).status).toBe("SUCCEEDED");
  expect(await storedBars(app)).toEqual([
    { source: "KIS", final: true, count: 21 },
    { source: "KRX", final: true, count: 19 },
  ]);
});

test("a day for which KRX was late is fetched by the next run, also when that one fails itself", async () => {
  setSeoulClock("2025-06-11 09:00");
  const { app, krx, bars } = await start();
  krx.bars = [];
  expect((await runPipeline(app, DAY)).status).toBe("FAILED");
  setSeoulClock("2025-06-12 08:05");
  krx.bars = bars.filter(({ date }) => date <= DAY);
  expect((await runPipeline(app, "2025-06-11")).status).toBe("FAILED");
  expect(await completeness(app)).toEqual({ date: DAY, listed: 40, missing: [], passed: true });
  expect(await storedBars(app)).toEqual([{ source: "KRX", final: true, count: 40 }]);
});

test.each([
  ["KIS", { withKis: true }],
  ["KRX", { withKrx: true }],
])(
  "a server that starts with old provisional bars reads them again from %s, and no others",
  async (source, sources) => {
    const { app, settings } = await start(sources);
    await runPipeline(app, DAY);
    await app.stop();
    await runSql(app.DATABASE_URL, "delete from daily_bars where code <> '100000'");
    await runSql(
      app.DATABASE_URL,
      "update daily_bars set authority = 0, source = 'KIS', close = 1005",
    );
    await settle(await startApp({ ...settings, DATABASE_URL: app.DATABASE_URL }));
    expect(
      await runSql(
        app.DATABASE_URL,
        "select close, source, authority > 0 as final from daily_bars",
      ),
    ).toEqual([{ close: 1010, source, final: true }]);
  },
);

test("with real history and no keys, a run says at once that keys are needed, and none is scheduled", async () => {
  const app = await startApp();
  await importRows(app, weekOfBars().slice(0, 2));
  const run = await runPipeline(app, DAY);
  expect([run.message, taskOf(run, "fetch").attempts]).toEqual([
    expect.stringContaining("KRX_API_KEY"),
    [{ error: { code: "KEYS_NEEDED" } }],
  ]);
  expect((await app.ask("{ pipelines { nextRunAt } }"))[0].nextRunAt).toBeNull();
});

test("with no keys, a day before the simulated market fails at once", async () => {
  const run = await runPipeline(await startApp(), "2005-06-10");
  expect(taskOf(run, "fetch").attempts).toEqual([{ error: { code: "KEYS_NEEDED" } }]);
});
