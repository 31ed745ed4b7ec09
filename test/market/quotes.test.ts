import { expect, test } from "vitest";
import { startApp, startKisApp } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { setSeoulClock } from "../support/clock.ts";
import { tradeFrame } from "../support/kis/payloads.ts";
import { testCodes } from "../support/kis/stand-in.ts";
import { startRedis } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";

const quoteOf = async (app, fields = "price") =>
  (await app.query(`{ quote(code: "100000") { ${fields} } }`)).data.quote;
const outage = () => ({ status: 503, body: "" });

test.each([
  [
    "seconds while the market trades",
    "2026-03-10 10:00:00",
    "2026-03-10 10:00:01",
    "2026-03-10 10:00:03",
  ],
  ["30 minutes while it is closed", "2026-03-14 10:00", "2026-03-14 10:29", "2026-03-14 10:31"],
  ["30 minutes on a holiday", "2026-03-02 10:00", "2026-03-02 10:29", "2026-03-02 10:31"],
  ["no longer than the next open", "2026-03-10 08:20", "2026-03-10 08:29", "2026-03-10 08:30"],
])("a price is kept %s", async (_, fetched, stillFresh, expired) => {
  setSeoulClock(fetched);
  const { kis, app } = await startKisApp();
  await quoteOf(app);
  kis.stock("100000").price = 10_150;
  setSeoulClock(stillFresh);
  expect(await quoteOf(app)).toEqual({ price: 10_100 });
  setSeoulClock(expired);
  expect(await quoteOf(app)).toEqual({ price: 10_150 });
});

test("Friday's price on a Sunday carries Friday's time", async () => {
  setSeoulClock("2026-12-20 12:00");
  const { app } = await startKisApp();
  expect(await quoteOf(app, "tradingDay timestamp receivedAt")).toEqual({
    tradingDay: "2026-12-18",
    timestamp: "2026-12-18T11:00:00.000Z",
    receivedAt: "2026-12-20T03:00:00.000Z",
  });
});

test("figures that KIS has cleared before the open belong to the new day", async () => {
  setSeoulClock("2026-03-10 08:10");
  const { app } = await startKisApp(
    {},
    { stocks: [{ code: "100000", price: 10_000, open: 0, high: 0, low: 0, volume: 0 }] },
  );
  expect(await quoteOf(app, "tradingDay open high low")).toEqual({
    tradingDay: "2026-03-10",
    open: null,
    high: null,
    low: null,
  });
});

test("a hundred concurrent misses make one call", async () => {
  setSeoulClock("2026-03-10 10:00");
  const { kis, app } = await startKisApp();
  await Promise.all(Array.from({ length: 100 }, () => quoteOf(app)));
  expect(kis.calls).toHaveLength(1);
});

test("the quotes of one request are batched, however it asks for them", async () => {
  const codes = testCodes(60);
  const { kis, app } = await startKisApp({}, { stocks: codes });
  const aliases = codes.slice(40).map((code) => `q${code}: quote(code: "${code}") { code }`);
  const { data } = await app.query(
    `query ($codes: [StockCode!]!) { quotes(codes: $codes) { code } ${aliases.join(" ")} }`,
    {
      codes: codes.slice(0, 40),
    },
  );
  expect(
    Object.values(data)
      .flat()
      .map(({ code }) => code),
  ).toEqual(codes);
  expect(kis.calls).toHaveLength(2);
});

test("what the 30-code call lacks is fetched when selected, and follows the quote's price", async () => {
  setSeoulClock("2026-03-10 10:00:00");
  const { kis, app } = await startKisApp(
    {},
    { stocks: ["100000", { code: "100010", halted: true, eps: -50 }] },
  );
  const query = '{ quotes(codes: ["100000", "100010"]) { per marketCap halted } }';
  await app.query(query);
  kis.stock("100000").price = 11_000;
  kis.stock("100010").halted = false;
  setSeoulClock("2026-03-10 10:00:05");
  expect((await app.query(query)).data.quotes).toEqual([
    { per: 22, marketCap: "33000000000000", halted: false },
    { per: null, marketCap: "30300000000000", halted: true },
  ]);
  expect(kis.callsTo("inquire-price")).toHaveLength(2);
  setSeoulClock("2026-03-10 10:01:05");
  expect((await app.query(query)).data.quotes[1].halted).toBe(false);
});

test("an unknown code is null everywhere, never a price of 0", async () => {
  const { app } = await startKisApp();
  const result =
    await app.query(`{ quote(code: "777777") { price } quotes(codes: ["777778", "100000"]) { price }
    orderBook(code: "777777") { spread } stock(code: "777777") { code } }`);
  expect(result).toEqual({
    data: { quote: null, quotes: [null, { price: 10_100 }], orderBook: null, stock: null },
  });
});

test("with KIS down the last value is served as stale with its true time, and the unknown is an error", async () => {
  setSeoulClock("2026-03-10 10:00");
  const { kis, app } = await startKisApp();
  await app.query('{ quote(code: "100000") { price } orderBook(code: "100000") { stale } }');
  kis.intercept = outage;
  setSeoulClock("2026-03-10 14:00");
  const result = await app.query(
    '{ quotes(codes: ["100000", "100010"]) { price stale timestamp } orderBook(code: "100000") { stale } }',
  );
  expect(result.data).toEqual({
    quotes: [{ price: 10_100, stale: true, timestamp: "2026-03-10T01:00:00.000Z" }, null],
    orderBook: { stale: true },
  });
  expect(codesOf(result)).toEqual(["UPSTREAM_UNAVAILABLE"]);
  kis.intercept = undefined;
  expect(await quoteOf(app, "stale")).toEqual({ stale: false });
});

async function slowAnswerLosesToTick(environment) {
  setSeoulClock("2026-03-10 10:00:00");
  const { kis, app } = await startKisApp(environment);
  const inbox = app.connect().subscribe('subscription { trades(codes: ["100000"]) { price } }');
  await expect.poll(() => kis.socket.registered.size).toBe(1);
  let release;
  kis.intercept = () => new Promise((resolve) => (release = resolve));
  const slow = quoteOf(app, "price via volume");
  await expect.poll(() => release).toBeDefined();
  kis.socket.send(tradeFrame([{ code: "100000", price: 10_300, volume: 2n ** 53n + 1n }]));
  await inbox.count(1);
  release();
  const tick = { price: 10_300, via: "STREAM", volume: "9007199254740993" };
  expect([await slow, await quoteOf(app, "price via volume")]).toEqual([tick, tick]);
  // This answer is asked for after the tick, but KIS's REST side has not seen the trade yet.
  kis.intercept = undefined;
  setSeoulClock("2026-03-10 10:00:03");
  expect(await quoteOf(app, "price via volume")).toEqual(tick);
}

test("a tick refreshes the cache, and an older answer never overwrites it", () =>
  slowAnswerLosesToTick({}));

describeWith("redis", "with Redis", () => {
  test("an older answer never overwrites a tick", async () =>
    slowAnswerLosesToTick({ REDIS_URL: (await startRedis()).url }));

  test("a simulated price never reaches a server that uses KIS", async () => {
    const REDIS_URL = (await startRedis()).url;
    await quoteOf(
      await startApp({ REDIS_URL, MARKET_SOURCE: "simulated", CACHE_PRICE_OPEN_SECONDS: "600" }),
    );
    expect(await quoteOf((await startKisApp({ REDIS_URL })).app, "source")).toEqual({
      source: "KIS",
    });
  });
});

test("a book at the upper limit has no asks and no spread", async () => {
  const stocks = [
    {
      code: "100000",
      asks: [],
      bids: [
        [13_000, 5],
        [12_990, 6],
      ],
    },
    { code: "100010", asks: [[1010, 1]], bids: [[990, 1]] },
  ];
  const { app } = await startKisApp({}, { stocks });
  const { data } =
    await app.query(`{ limit: orderBook(code: "100000") { asks { price } bids { total } spread spreadPercent }
    usual: orderBook(code: "100010") { spread spreadPercent } }`);
  expect(data).toEqual({
    limit: { asks: [], bids: [{ total: "5" }, { total: "11" }], spread: null, spreadPercent: null },
    usual: { spread: 20, spreadPercent: 2 },
  });
});

test("an admin clears one stock or all, and the hit rate is reported", async () => {
  setSeoulClock("2026-03-14 10:00");
  const { kis, app } = await startKisApp();
  const prices = async () =>
    (await app.query('{ quotes(codes: ["100000", "100010"]) { price } }')).data.quotes.map(
      ({ price }) => price,
    );
  await prices();
  for (const stock of kis.stocks.values()) stock.price = 9000;
  await app.query('mutation { cacheClear(code: "100000") { cleared } }');
  expect(await prices()).toEqual([9000, 10_100]);
  expect(
    (await app.query("{ cacheStats { name hits misses hitRate } }")).data.cacheStats,
  ).toContainEqual({
    name: "quotes",
    hits: "1",
    misses: "3",
    hitRate: 0.25,
  });
  await app.query("mutation { cacheClear { cleared } }");
  expect(await prices()).toEqual([9000, 9000]);
});

test("`cacheStats` replaces `status.caches`, which keeps its values and its scope", async () => {
  const app = await startApp();
  await app.ask('{ quote(code: "SIM001") { price } }');
  const { caches } = await app.ask("{ status { caches { name misses } } }");
  expect(caches).toContainEqual({ name: "quotes", misses: 1 });
  const { fields } = await app.ask(
    '{ __type(name: "Status") { fields(includeDeprecated: true) { name deprecationReason } } }',
  );
  expect(fields).toContainEqual({
    name: "caches",
    deprecationReason: expect.stringContaining("`cacheStats`"),
  });

  const { secret } = await app.createKey("market:read");
  const read = (query) => app.query(query, {}, secret);
  expect((await read("{ cacheStats { name misses } }")).data.cacheStats).toContainEqual({
    name: "quotes",
    misses: "1",
  });
  expect((await read("{ status { caches { name } } }")).errors[0].extensions.code).toBe(
    "FORBIDDEN",
  );
});
