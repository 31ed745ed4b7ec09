import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { readIndexBars } from "../../../src/market/indices/read-bars.ts";
import { readFrame } from "../../../src/market/sources/kis/frames.ts";
import { readIndexChart, readIndexQuote } from "../../../src/market/sources/kis/indices.ts";
import { readIndexBar } from "../../../src/market/sources/krx/indices.ts";
import { startApp, startKis, startKisApp } from "../../support/app.ts";
import { upload } from "../../support/clients.ts";
import { seoul, setSeoulClock } from "../../support/clock.ts";
import { indexFrame, inventIndexBar } from "../../support/kis/indices.ts";
import { failure } from "../../support/kis/stand-in.ts";
import { finished, runPipeline, startKrx, weekOfBars } from "../../support/pipelines.ts";
import { startRedis } from "../../support/process.ts";
import { describeWith, sharedPath } from "../../support/requirements.ts";

const calendar = new TradingCalendar();
const FAST = { MODULES: "market", KIS_CALLS_PER_SECOND: "500", RETRY_LIMIT: "0" };
const WATCH = "subscription { indexQuotes(codes: [KOSPI]) { level via source } }";
const barsQuery = (args, code = "KOSPI") =>
  `{ index(code: ${code}) { bars(${args}) { nodes { date close source final } } } }`;
const storedBars = (app, code) =>
  readIndexBars(app.platform.db, { code, from: "2000-01-01", to: "2999-01-01", simulated: false });
const warningsOf = async (app, { id }) =>
  (await app.ask(`{ run(id: "${id}") { logs { nodes { level message } } } }`)).logs.nodes
    .filter(({ level }) => level === "WARN")
    .map(({ message }) => message);

test("the simulated indices are labelled, and give way to real ones for good", async () => {
  setSeoulClock("2024-03-05 12:00");
  const app = await startApp({ ...FAST, POLL_OPEN_SECONDS: "0.1" });
  const query =
    "{ indices { name simulated quote { level change source via } bars(last: 2) { nodes { date close source } } } }";
  const [kospi] = await app.ask(query);
  expect(kospi).toMatchObject({
    name: "모의 코스피",
    simulated: true,
    quote: { source: "SIMULATED" },
  });
  expect(kospi.bars.nodes).toMatchObject([
    { date: "2024-02-29", source: "SIMULATED" },
    { date: "2024-03-04", source: "SIMULATED" },
  ]);
  expect(kospi.quote.level - kospi.quote.change).toBeCloseTo(kospi.bars.nodes[1].close, 6);
  const watch = app.connect().subscribe(WATCH);
  expect(await watch.count(1)).toMatchObject({ 0: { source: "SIMULATED" } });

  const file =
    "Date,Close\n2024-01-04,2587.02\n2024-01-05,2578.09\n2024-01-10,2541.1\n2024-01-11,2540.27";
  const mutation =
    "mutation ($files: [Upload!]!) { pricesImport(files: $files, index: KOSPI) { files { kind stored } } }";
  const { data } = await upload(app.url, mutation, [["levels.csv", file]]);
  expect(data.pricesImport.files).toEqual([{ kind: "INDEX", stored: 4 }]);
  expect(await app.ask(query)).toMatchObject([
    {
      name: "코스피",
      simulated: false,
      quote: { level: 2540.27, change: -0.83, source: "FILE", via: "STORED" },
    },
    { simulated: false, quote: null, bars: { nodes: [] } },
    { simulated: false, quote: null, bars: { nodes: [] } },
  ]);
  await expect
    .poll(() => watch.values.at(-1))
    .toEqual({ level: 2540.27, via: "STORED", source: "FILE" });
  expect((await app.query(barsQuery("first: 9"))).extensions.warnings).toMatchObject([
    { code: "HISTORY_GAP", message: expect.stringContaining("2024-01-08 to 2024-01-09") },
  ]);
  expect(await app.ask('{ stockSearch(text: "KOSPI") { code } }')).toEqual([]);
});

test("with KIS, an index is cached, streamed, polled without a slot, and its history is fetched once", async () => {
  setSeoulClock("2026-10-16 10:00");
  const stocks = Array.from({ length: 41 }, (_, index) => String(100_000 + 10 * index));
  const { app, kis } = await startKisApp(FAST, { stocks, perSecond: 1000 });
  const today = inventIndexBar("KOSDAQ", "2026-10-16");
  for (let times = 0; times < 2; times++) {
    expect(
      await app.ask(
        "{ index(code: KOSDAQ) { quote { level change volume tradedValue tradingDay } } }",
      ),
    ).toEqual({
      quote: {
        level: today.close,
        change: -1.61,
        volume: "287654000",
        tradedValue: "11222333000000",
        tradingDay: "2026-10-16",
      },
    });
  }
  expect(kis.indexCalls).toHaveLength(1);

  // The second page fails. The first is kept, and later only the rest is fetched.
  const year = barsQuery('from: "2026-01-01", first: 300');
  kis.interceptIndex = ({ query }) =>
    query.FID_INPUT_DATE_2 < "20261001" ? failure(200, "OPSQ2001") : undefined;
  const partial = await app.query(year);
  expect(partial.data.index.bars.nodes).toHaveLength(50);
  expect(partial.extensions.warnings).toMatchObject([{ code: "INCOMPLETE_HISTORY" }]);
  kis.interceptIndex = () => ({ body: { rt_cd: "0", output2: [{}] } });
  expect((await app.query(barsQuery("last: 3", "KOSPI200"))).errors).toMatchObject([
    { message: expect.stringContaining("no valid bar of KOSPI200 for 2026-10-15") },
  ]);
  kis.interceptIndex = undefined;
  const expected = [];
  for (let date = "2026-01-02"; date < "2026-10-16"; date = calendar.nextOpenDay(date)) {
    expected.push({ date, close: inventIndexBar("KOSPI", date).close, source: "KIS", final: true });
  }
  expect((await app.ask(year)).bars.nodes).toEqual(expected);
  kis.indexCalls = [];
  expect((await app.ask(barsQuery("last: 3"))).bars.nodes).toEqual(expected.slice(-3));
  expect(kis.indexCalls).toEqual([]);

  const client = app.connect();
  const watch = client.subscribe(WATCH);
  await expect.poll(() => app.market.live.slots.isLive("index", "KOSPI")).toBe(true);
  expect([...kis.socket.registered]).toEqual(["H0UPCNT0:0001"]);
  kis.socket.send(indexFrame("0001", "2624.54"));
  await expect
    .poll(() => watch.values)
    .toContainEqual({ level: 2624.54, via: "STREAM", source: "KIS" });

  // Trades cannot be polled, so they take the index's slot.
  const trades = client.subscribe(
    `subscription { trades(codes: ${JSON.stringify(stocks)}) { price } }`,
  );
  await expect.poll(() => kis.socket.registered.has("H0UPCNT0:0001")).toBe(false);
  setSeoulClock("2026-10-16 10:02");
  await expect.poll(() => watch.values.at(-1).via).toBe("POLL");
  trades.stop();
  await expect.poll(() => [...kis.socket.registered]).toEqual(["H0UPCNT0:0001"]);

  // However often the indices fail, the stocks' calls are not paused.
  kis.interceptIndex = () => ({ status: 502, body: "" });
  for (let times = 0; times < 6; times++) {
    await Promise.all(app.market.indices.quotes.refreshEach(["KOSDAQ"]));
  }
  expect(app.market.source.callStatistics().breaker).toBe("closed");
});

test("a paper key polls the chart, and a run takes the closes that the next morning makes final", async () => {
  setSeoulClock("2026-10-16 15:45");
  const { app, kis } = await startKisApp(FAST, { paper: true, perSecond: 1000 });
  const { close } = inventIndexBar("KOSPI", "2026-10-16");
  const watch = app.connect().subscribe(WATCH);
  expect(await watch.count(1)).toMatchObject({ 0: { level: close } });
  expect(kis.socket.connections).toBe(0);
  watch.stop();

  await runPipeline(app, "2026-10-16", "closing_prices");
  expect(await storedBars(app, "KOSPI")).toMatchObject([{ close, final: false }]);
  setSeoulClock("2026-10-17 08:10");
  expect((await app.ask(barsQuery('from: "2026-10-16"'))).bars.nodes).toEqual([
    { date: "2026-10-16", close, source: "KIS", final: true },
  ]);
});

test("a backfill from KRX stores the indices; a failure is a warning, and a later run repairs it", async () => {
  const krx = await startKrx(weekOfBars());
  const app = await startApp({ ...krx.environment, ...FAST });
  krx.interceptIndex = (service) =>
    service === "kosdaq_dd_trd"
      ? { status: 401, body: { respMsg: "Unauthorized API Call" } }
      : undefined;
  const backfill = await app.ask(
    'mutation { backfillStart(pipeline: "daily_price_ingestion", from: "2025-06-09", to: "2025-06-10") { userErrors { message } } }',
  );
  expect(backfill.userErrors).toEqual([]);
  const runsOf = async (date) =>
    (await app.ask(`{ runs(pipeline: "daily_price_ingestion", date: "${date}") { nodes { id } } }`))
      .nodes;
  await expect.poll(() => runsOf("2025-06-10")).toHaveLength(1);
  const run = await finished(app, (await runsOf("2025-06-10"))[0].id);
  expect(run.status).toBe("SUCCEEDED");
  expect(await warningsOf(app, run)).toEqual([
    expect.stringContaining("not approved for kosdaq_dd_trd"),
    expect.stringContaining("KOSDAQ has no final bar for 2025-06-10 and 1 earlier"),
  ]);

  krx.interceptIndex = undefined;
  krx.indexCalls = [];
  expect(await warningsOf(app, await runPipeline(app, "2025-06-11"))).toEqual([]);
  expect(krx.indexCalls).toHaveLength(4);
  for (const code of ["KOSPI", "KOSDAQ", "KOSPI200"]) {
    const bars = ["2025-06-09", "2025-06-10", "2025-06-11"].map((date) => {
      const { volume, tradedValue, ...levels } = inventIndexBar(code, date);
      return {
        ...levels,
        volume: BigInt(volume),
        tradedValue: BigInt(tradedValue),
        source: "KRX",
        final: true,
      };
    });
    expect(await storedBars(app, code)).toEqual(bars);
  }
  expect((await app.ask("{ screen { totalCount } }")).totalCount).toBe(40);
});

test("before the open, yesterday's levels keep yesterday's date", () => {
  setSeoulClock("2026-10-16 08:45");
  const dayOf = (open, volume) => {
    const levels = {
      bstp_nmix_prpr: "857.61",
      bstp_nmix_oprc: open,
      acml_vol: volume,
      acml_tr_pbmn: volume,
    };
    const output = { ...levels, bstp_nmix_prdy_vrss: "0.00", bstp_nmix_prdy_ctrt: "0.00" };
    return readIndexQuote(output, "KOSDAQ", calendar).tradingDay;
  };
  expect([dayOf("860.00", "5"), dayOf("0.00", "0")]).toEqual(["2026-10-15", "2026-10-16"]);
});

describeWith("redis", "two servers", () => {
  test("share the socket's one slot for an index", async () => {
    const [kis, redis] = [await startKis(), await startRedis()];
    const environment = { ...kis.environment, ...FAST, REDIS_URL: redis.url };
    const leader = await startApp(environment);
    const follower = await startApp({ ...environment, DATABASE_URL: leader.DATABASE_URL });
    const watches = [follower, leader].map((app) => app.connect().subscribe(WATCH));
    await expect.poll(() => follower.market.live.slots.isLive("index", "KOSPI")).toBe(true);
    for (const watch of watches) await watch.count(1);
    kis.socket.send(indexFrame("0001", "2624.54"));
    for (const watch of watches) {
      await expect
        .poll(() => watch.values)
        .toContainEqual({ level: 2624.54, via: "STREAM", source: "KIS" });
    }
    expect(kis.socket.requests).toEqual(["1:H0UPCNT0:0001"]);
  });
});

describeWith("shared", "recorded answers about indices", () => {
  const text = (path) => readFileSync(sharedPath(`market/wire/${path}`), "utf8");
  const json = (path) => JSON.parse(text(path));

  test("are read", () => {
    expect(
      readIndexQuote(json("kis-rest/index-price-1001.doc.json").output, "KOSDAQ", calendar),
    ).toMatchObject({ level: 857.6, change: -1.61 });
    const chart = json("kis-rest/index-chart-0001.doc.json");
    expect(readIndexQuote(chart.output1, "KOSPI", calendar).level).toBe(2642.07);
    expect(readIndexChart(chart)).toMatchObject([{ date: "2022-05-09", close: 2610.81 }]);
    const frame = readFrame(
      text("kis-ws/index-30.doc.txt").trim(),
      +seoul("2024-01-05 09:13"),
      calendar,
    );
    expect(frame.indexQuotes).toMatchObject([
      {
        code: "KOSPI",
        level: 2624.54,
        change: 32.68,
        changePercent: 1.26,
        low: 2610,
        tradingDay: "2024-01-05",
      },
    ]);
    const { OutBlock_1: rows } = json("krx-api/kospi_dd_trd-20240105.recorded.json");
    expect(
      ["KOSPI", "KOSPI200", "KOSDAQ"].map((code) => readIndexBar(rows, code, "2024-01-05")?.close),
    ).toEqual([2578.08, 347.22, undefined]);
    expect(readIndexBar(rows, "KOSPI", "2024-01-08")).toBeUndefined();
  });
});
