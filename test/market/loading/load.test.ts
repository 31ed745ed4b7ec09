import { describe, expect, test } from "vitest";
import { addDays, seoulDay } from "../../../src/platform/dates.ts";
import { startApp, startKis } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { createDatabase, runSql } from "../../support/database.ts";
import { barsOf, tradingDays } from "../../support/history.ts";
import { testCodes } from "../../support/kis/stand-in.ts";
import { finished, runPipeline, startKrx, startRun } from "../../support/pipelines.ts";
import { runCli } from "../../support/process.ts";

const PLAN = "source total done calls quotaWaits quotaUsedUp includesDelisted";
const progressOf = async (app) =>
  (await app.ask(`{ historyLoad { progress { ${PLAN} } } }`)).progress;
const logOf = async (app, { id }) =>
  (await app.ask(`{ run(id: "${id}") { logs { nodes { message } } } }`)).logs.nodes
    .map(({ message }) => message)
    .join("\n");

describe("a load from KRX", () => {
  const DAYS = tradingDays("2025-06-09", 21);
  const [FIRST] = DAYS;
  const stock = (code, market, first, count) =>
    barsOf(code, first, Array(count).fill(1000)).map((bar) => ({ ...bar, market }));
  // 100020 is delisted after five days, and 100030 is listed on the eleventh.
  const BARS = [
    ...stock("100000", "KOSPI", FIRST, 21),
    ...stock("100010", "KOSDAQ", FIRST, 21),
    ...stock("100020", "KOSDAQ", FIRST, 5),
    ...stock("100030", "KOSDAQ", DAYS[10], 11),
  ];

  async function start() {
    setSeoulClock("2025-07-08 12:00");
    const krx = await startKrx(BARS);
    return { krx, app: await startApp({ ...krx.environment, RETRY_LIMIT: "0" }) };
  }

  test("stores every day with its delisted stocks, despite failed calls, and then calls no more", async () => {
    const { krx, app } = await start();
    const failsOnce = new Set([DAYS[2]]);
    let isBroken = true;
    krx.intercept = (service, date) =>
      service === "ksq_bydd_trd" &&
      (failsOnce.delete(date) || (isBroken && date === DAYS[15])) && { status: 500, body: {} };

    const first = await runPipeline(app, FIRST, "history_load");
    expect(first.status).toBe("SUCCEEDED");
    expect(await logOf(app, first)).toContain(`20 of 21 days are loaded. Missing: ${DAYS[15]}.`);
    expect(await progressOf(app)).toMatchObject({ source: "KRX", total: 21, done: 20, calls: 4 });
    expect(krx.calls.filter((call) => call.startsWith("stk_isu"))).toHaveLength(1);

    isBroken = false;
    krx.calls = [];
    krx.indexCalls = [];
    await runPipeline(app, FIRST, "history_load");
    expect(new Set([...krx.calls, ...krx.indexCalls].map((call) => call.slice(-10)))).toEqual(
      new Set([DAYS[15]]),
    );
    const codesOn = async (day) =>
      (await app.ask(`{ screen(asOf: "${day}") { nodes { stock { code } } } }`)).nodes
        .map(({ stock }) => stock.code)
        .join();
    expect([await codesOn(DAYS[2]), await codesOn(DAYS[15])]).toEqual([
      "100000,100010,100020",
      "100000,100010,100030",
    ]);
    expect(
      await runSql(
        app.DATABASE_URL,
        "select code, missing_since::text from stocks where missing_since is not null",
      ),
    ).toEqual([{ code: "100020", missing_since: DAYS[5] }]);
    expect(
      await runSql(app.DATABASE_URL, "select from daily_bars where source = 'KRX'"),
    ).toHaveLength(BARS.length);
    const { bars } = await app.ask("{ index(code: KOSDAQ) { bars { totalCount } } }");
    expect(bars.totalCount).toBe(21);
  });

  test("leaves calls for the daily run, and goes on at midnight", async () => {
    const { app } = await start();
    await runSql(app.DATABASE_URL, "insert into krx_calls values ('2025-07-08', 9795)");
    const plan = await app.ask(`{ historyLoadPlan(years: 10) { ${PLAN} } }`);
    expect(plan).toMatchObject({ done: 0, calls: plan.total * 6, quotaWaits: 2 });
    expect(plan.total).toBeGreaterThan(2400);

    const id = await startRun(app, DAYS[17], "history_load");
    await expect.poll(() => logOf(app, { id })).toContain("goes on at midnight");
    expect(await progressOf(app)).toMatchObject({ done: 1, total: 4, quotaUsedUp: true });
    const second = await app.ask("mutation { historyLoadStart { userErrors { code } } }");
    expect(second.userErrors).toEqual([{ code: "CONFLICT" }]);
    expect((await runPipeline(app, DAYS[20])).status).toBe("SUCCEEDED");

    setSeoulClock("2025-07-09 00:00");
    expect((await finished(app, id)).status).toBe("SUCCEEDED");
    expect(await progressOf(app)).toMatchObject({ done: 4, calls: 0 });
  });

  test("stops at once when the key is refused", async () => {
    const { krx, app } = await start();
    krx.key = "another";
    const run = await runPipeline(app, FIRST, "history_load");
    expect([run.status, run.message]).toEqual(["FAILED", expect.stringContaining("KRX_API_KEY")]);
    expect(krx.calls).toHaveLength(3);
  });
});

describe("tickscan load", () => {
  test("with KIS alone says what it needs and lacks, goes stock by stock, and resumes", async () => {
    const first = tradingDays(addDays(seoulDay(Date.now()), -400), 2)[1];
    // The stand-in always lists 999990 too.
    const stocks = [...testCodes(2), "999990"].map((code) => ({
      code,
      bars: barsOf(code, first, Array(300).fill(1000)).filter(
        ({ date }) => date <= seoulDay(Date.now()),
      ),
    }));
    const kis = await startKis({ stocks, perSecond: 1000 });
    const DATABASE_URL = await createDatabase("migrated");
    const env = { ...kis.environment, KIS_CALLS_PER_SECOND: "500", DATABASE_URL };
    const load = (...flags) => runCli(["load", "--years", "1", ...flags], { env });
    const storedStocks = () => runSql(DATABASE_URL, "select distinct code from daily_metrics");

    const dryRun = await load("--dry-run");
    expect(dryRun.stdout).toMatch(
      /From KIS: 3 stocks.* 0 are loaded.*about 27 calls.*no delisted stocks/s,
    );
    expect(await storedStocks()).toEqual([]);

    expect(await load()).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("3 of 3 stocks are loaded"),
    });
    expect(await storedStocks()).toHaveLength(3);
    expect((await load("--dry-run")).stdout).toMatch(/3 are loaded already.*about 0 calls/s);
  });

  test("without keys names them, and the API has no plan", async () => {
    const app = await startApp();
    expect(await app.ask("{ historyLoadPlan { calls } }")).toBeNull();
    const { code, stderr } = await runCli(["load"], { env: { DATABASE_URL: app.DATABASE_URL } });
    expect([code, stderr]).toEqual([1, expect.stringContaining("needs KRX_API_KEY")]);
  });
});
