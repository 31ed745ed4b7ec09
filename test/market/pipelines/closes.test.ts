import { expect, test } from "vitest";
import { startApp, startKis } from "../../support/app.ts";
import { codesOf } from "../../support/clients.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { runSql } from "../../support/database.ts";
import { failure, testCodes } from "../../support/kis/stand-in.ts";
import { inventTruth, MarketReplay } from "../../support/market-replay.ts";
import { runPipeline, settle } from "../../support/pipelines.ts";

const [THURSDAY, FRIDAY, SATURDAY] = ["2026-10-15", "2026-10-16", "2026-10-17"];
const CODE = "100000";

async function start(time, { first = THURSDAY, last = "2026-10-20" } = {}) {
  setSeoulClock(time);
  const truth = testCodes(3).flatMap((code) =>
    inventTruth({ code, market: code === CODE ? "KOSDAQ" : "KOSPI", first, last }),
  );
  const kis = await startKis({ stocks: [], perSecond: 1000 });
  const replay = new MarketReplay(truth, { kis });
  replay.moveTo(time);
  const environment = {
    ...kis.environment,
    KIS_CALLS_PER_SECOND: "500",
    RETRY_LIMIT: "0",
    MODULES: "market",
  };
  const app = await startApp(environment);
  return {
    app,
    kis,
    replay,
    restart: () => startApp({ ...environment, DATABASE_URL: app.DATABASE_URL }),
    trueBar: (date) => truth.find((bar) => bar.code === CODE && bar.date === date),
    live: (later, server = app) => {
      replay.moveTo(later);
      return settle(server);
    },
  };
}

const barsQuery = (from) =>
  `{ stock(code: "${CODE}") { bars(from: "${from}") { nodes { close final } } } }`;
const storedOn = (app, date) =>
  runSql(
    app.DATABASE_URL,
    `select close, authority > 0 as final from daily_bars where code = '${CODE}' and date = '${date}'`,
  );

test("the evening has Friday's close with its market cap, and Saturday morning makes it final", async () => {
  const { app, live, trueBar } = await start(`${FRIDAY} 09:30`);
  const { close, afterMarket, shares } = trueBar(FRIDAY);
  const cap = async () =>
    (await app.ask("{ screen(first: 1) { nodes { value(metric: MARKET_CAP) } } }")).nodes[0].value;
  await live(`${FRIDAY} 15:40`);
  await live(`${FRIDAY} 18:00`);
  expect(await storedOn(app, FRIDAY)).toEqual([{ close, final: false }]);
  expect(await cap()).toBe(close * 5_000_000);
  expect(await app.ask(`{ quote(code: "${CODE}") { price session } }`)).toEqual({
    price: afterMarket,
    session: "AFTER_MARKET",
  });
  await live(`${SATURDAY} 08:10`);
  expect(await storedOn(app, FRIDAY)).toEqual([{ close, final: true }]);
  expect(await cap()).toBe(close * shares);
});

test("on the day of the college entrance exam the closes are taken an hour later", async () => {
  const day = "2026-11-19";
  const { app, live } = await start(`${day} 11:00`, { first: day, last: day });
  const runs = async () =>
    (await app.ask('{ runs(pipeline: "closing_prices") { totalCount } }')).totalCount;
  await live(`${day} 15:40`);
  expect(await runs()).toBe(0);
  await live(`${day} 16:40`);
  expect(await runs()).toBe(1);
});

test("a server that was down at the close stores nothing that evening, and says so", async () => {
  const { app, live, restart, replay, trueBar } = await start(`${FRIDAY} 11:00`);
  await app.ask(barsQuery(FRIDAY));
  expect(await storedOn(app, FRIDAY)).toEqual([{ close: trueBar(FRIDAY).open + 1, final: false }]);
  await app.stop();
  replay.moveTo(`${FRIDAY} 17:00`);
  const again = await restart();
  await live(`${FRIDAY} 18:00`, again);
  expect(await storedOn(app, FRIDAY)).toEqual([]);
  const [run] = (
    await again.ask(
      '{ runs(pipeline: "daily_price_ingestion") { nodes { status logs { nodes { message } } } } }',
    )
  ).nodes;
  expect(run.status).toBe("SUCCEEDED");
  expect(await again.ask('{ runs(pipeline: "indicator_calculation") { totalCount } }')).toEqual({
    totalCount: 0,
  });
  expect(run.logs.nodes).toContainEqual({ message: expect.stringContaining("next morning's run") });
  await live(`${SATURDAY} 08:10`, again);
  expect(await storedOn(app, FRIDAY)).toEqual([{ close: trueBar(FRIDAY).close, final: true }]);
});

test("bars asked for in the night leave the day out with a warning, and have it from 06:00", async () => {
  const { app, replay, trueBar } = await start(`${SATURDAY} 00:30`);
  const bar = (date) => ({ close: trueBar(date).close, final: true });
  for (const time of ["00:30", "05:59"]) {
    replay.moveTo(`${SATURDAY} ${time}`);
    expect(await app.query(barsQuery(THURSDAY))).toEqual({
      data: { stock: { bars: { nodes: [bar(THURSDAY)] } } },
      extensions: {
        warnings: [
          { code: "INCOMPLETE_HISTORY", message: expect.stringContaining("after-market") },
        ],
      },
    });
  }
  replay.moveTo(`${SATURDAY} 06:00`);
  expect(await app.query(barsQuery(THURSDAY))).toEqual({
    data: { stock: { bars: { nodes: [bar(THURSDAY), bar(FRIDAY)] } } },
  });
});

test("an answer that was asked for before 16:00 and came after it is not stored", async () => {
  const { app, kis, replay } = await start(`${FRIDAY} 15:58`);
  kis.intercept = () => replay.moveTo(`${FRIDAY} 16:00:01`);
  await app.query(barsQuery(FRIDAY));
  replay.moveTo(`${FRIDAY} 15:58`);
  await runPipeline(app, FRIDAY, "closing_prices");
  expect([kis.calls.length, await storedOn(app, FRIDAY)]).toEqual([2, []]);
});

test("a run at 07:00 takes the day from the chart", async () => {
  const { app, trueBar } = await start(`${FRIDAY} 07:00`);
  expect((await runPipeline(app, THURSDAY)).status).toBe("SUCCEEDED");
  expect(await storedOn(app, THURSDAY)).toEqual([{ close: trueBar(THURSDAY).close, final: true }]);
});

test("a paper key on the real host fails the run after a few calls, naming KIS_ENV", async () => {
  const { app, kis } = await start(`${FRIDAY} 07:00`);
  for (const code of testCodes(100)) kis.add(code);
  kis.masters = undefined;
  await app.market.stocks.list.refresh();
  kis.intercept = () => failure(500, "EGW02004");
  expect(await runPipeline(app, THURSDAY)).toMatchObject({
    status: "FAILED",
    message: expect.stringContaining("KIS_ENV"),
  });
  expect(kis.calls.length).toBeLessThan(20);
});

const EMPTY_PAGE = { body: { rt_cd: "0", output1: { stck_prpr: "100" }, output2: [{}] } };
const YEAR = { first: "2025-10-27" };
const count = async (app) =>
  await app.query(
    `{ stock(code: "${CODE}") { bars(from: "2025-01-02", first: 1000) { nodes { date } } } }`,
  );

test.each([1, 2, 3])("one empty answer in the place of page %i loses no bar", async (page) => {
  const { app, kis } = await start(`${SATURDAY} 07:00`, YEAR);
  kis.intercept = () => (kis.calls.length === page ? EMPTY_PAGE : undefined);
  const { data, extensions } = await count(app);
  expect([data.stock.bars.nodes.length, extensions]).toEqual([
    kis.stock(CODE).bars.length,
    undefined,
  ]);
});

test.each([1, 2])(
  "empty answers from page %i on are an error, and the next request gets every bar",
  async (page) => {
    const { app, kis } = await start(`${SATURDAY} 07:00`, YEAR);
    kis.intercept = () => (kis.calls.length >= page ? EMPTY_PAGE : undefined);
    expect(codesOf(await count(app))).toEqual(["UPSTREAM_UNAVAILABLE"]);
    kis.intercept = undefined;
    expect((await count(app)).data.stock.bars.nodes).toHaveLength(kis.stock(CODE).bars.length);
  },
);

test("a day that KIS keeps leaving out is warned of each time, but not asked for each time", async () => {
  const { app, kis, replay } = await start(`${SATURDAY} 07:00`, YEAR);
  const [{ date }] = kis.stock(CODE).bars.splice(50, 1);
  for (let request = 0; request < 20; request++) {
    expect((await count(app)).extensions.warnings).toContainEqual({
      code: "INCOMPLETE_HISTORY",
      message: expect.stringContaining(date),
    });
  }
  expect(kis.calls.length).toBeLessThan(10);
  replay.moveTo(`${SATURDAY} 07:05`);
  expect((await count(app)).extensions).toBeUndefined();
});

test("days before a stock's first bar are asked for once, and are no fault", async () => {
  const { app, kis } = await start(`${SATURDAY} 07:00`);
  for (const from of [FRIDAY, THURSDAY, "2026-09-01", "2024-01-02", "2024-01-02"]) {
    expect((await app.query(barsQuery(from))).extensions).toBeUndefined();
  }
  const asked = kis.calls.length;
  await app.ask(barsQuery("2025-01-02"));
  expect(kis.calls).toHaveLength(asked);
});
