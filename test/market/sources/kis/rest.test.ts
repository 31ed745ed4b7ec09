import { describe, expect, onTestFinished, test } from "vitest";
import { TradingCalendar } from "../../../../src/market/calendar/calendar.ts";
import { readMarketSettings } from "../../../../src/market/settings.ts";
import { KisSource } from "../../../../src/market/sources/kis/kis-source.ts";
import { addDays } from "../../../../src/platform/dates.ts";
import { startKis, startPlatform } from "../../../support/app.ts";
import { seoul, setSeoulClock } from "../../../support/clock.ts";
import { priceOutput } from "../../../support/kis/payloads.ts";
import { testCodes } from "../../../support/kis/stand-in.ts";

function sourceOn(kis, platform, environment = {}, timing = {}) {
  const settings = readMarketSettings({ ...kis.environment, ...environment }).kis;
  const source = new KisSource(settings, new TradingCalendar(), platform, timing);
  onTestFinished(() => source.close());
  return Object.assign(source, {
    price: async () => (await source.fullQuote("100000", "interactive")).price,
  });
}

async function start(options = {}, environment = {}, timing = {}) {
  const [kis, platform] = [await startKis(options), await startPlatform()];
  return { kis, platform, source: sourceOn(kis, platform, environment, timing) };
}

describe("the access token", () => {
  test("is issued once for many callers in several processes, and survives a restart", async () => {
    const { kis, platform, source } = await start({ perSecond: 100 });
    const rival = sourceOn(kis, platform);
    await Promise.all([source, rival, source, rival, source].map((caller) => caller.price()));
    await sourceOn(kis, platform).price();
    expect(kis.tokenRequests).toBe(1);
  });

  test("is renewed five minutes before the expiry that KIS stated, not 24 hours after it came", async () => {
    setSeoulClock("2026-03-10 14:00");
    const { kis, source } = await start();
    kis.token = {
      text: "earlier",
      issuedAt: +seoul("2026-03-10 10:00"),
      expiresAt: +seoul("2026-03-11 10:00"),
    };
    await source.price();
    setSeoulClock("2026-03-11 09:54:59");
    await source.price();
    expect(kis.tokenRequests).toBe(1);
    setSeoulClock("2026-03-11 09:55:01");
    await source.price();
    expect([kis.tokenRequests, kis.requestCount]).toEqual([2, 3]);
  });

  test("is renewed once when KIS refuses it, and the calls succeed", async () => {
    const { kis, source } = await start();
    await source.price();
    kis.voidToken();
    expect(await Promise.all([source.price(), source.price(), source.price()])).toEqual([
      10_100, 10_100, 10_100,
    ]);
    expect(kis.tokenRequests).toBe(2);
  });

  test("is not asked for again within a minute of being told to wait", async () => {
    setSeoulClock("2026-03-10 10:00:00");
    const { kis, source } = await start();
    await source.price();
    kis.token = undefined;
    for (let call = 0; call < 7; call++)
      await expect(source.price()).rejects.toThrow("one access token a minute");
    expect(kis.tokenRequests).toBe(2);
    setSeoulClock("2026-03-10 10:01:02");
    expect(await source.price()).toBe(10_100);
  });

  test("is asked for only once with a bad secret, and the error names the setting", async () => {
    const { kis, source } = await start({}, { KIS_APP_SECRET: "wrong" });
    for (let call = 0; call < 7; call++) await expect(source.price()).rejects.toThrow("KIS_APP_SECRET");
    expect(kis.tokenRequests).toBe(1);
  });
});

describe("calls", () => {
  test("all succeed on a new key, which allows three a second", async () => {
    const { kis, source } = await start({ perSecond: 3 });
    expect(await Promise.all(Array.from({ length: 9 }, source.price))).toEqual(Array(9).fill(10_100));
    expect(kis.throttledCount).toBeGreaterThan(0);
    expect(source.client.breaker.state).toBe("closed");
  });

  test("reuse their connections", async () => {
    const { kis, source } = await start();
    let connections = 0;
    kis.server.on("connection", () => connections++);
    for (let call = 0; call < 10; call++) await source.price();
    expect(connections).toBeLessThanOrEqual(2);
  });

  test.each([
    ["a gateway's error page", () => ({ status: 502, body: "<html>" })],
    ["no answer", () => new Promise(() => {})],
    ["a price that is no number", () => ({ body: { rt_cd: "0", output: { stck_prpr: "" } } })],
  ])("stop after five that get %s", async (_, answer) => {
    const { kis, source } = await start({}, {}, { http: { connectMs: 500, totalMs: 500 } });
    kis.intercept = answer;
    for (let call = 0; call < 8; call++)
      await expect(source.price()).rejects.toMatchObject({ code: "UPSTREAM_UNAVAILABLE" });
    expect(kis.requestCount).toBe(5);
  });

  test("are not retried when KIS refuses them inside a 200", async () => {
    const { kis, source } = await start();
    kis.intercept = () => ({ body: { rt_cd: "2", msg_cd: "OPSQ2001" } });
    await expect(source.price()).rejects.toMatchObject({
      code: "UPSTREAM_REFUSED",
      details: { upstreamCode: "OPSQ2001" },
    });
    expect(kis.requestCount).toBe(1);
  });

  test("fail when the answer is about another stock", async () => {
    const { kis, source } = await start();
    kis.intercept = () => ({ body: { rt_cd: "0", output: priceOutput(kis.stock("100010")) } });
    await expect(source.price()).rejects.toThrow("another stock");
  });
});

describe("many quotes", () => {
  const stocks = testCodes(61).map((code, index) => ({ code, price: 9000 + index }));
  const prices = async (source, codes) =>
    (await Promise.all(source.quotes(codes, "interactive"))).map((quote) => quote?.price);

  test("go 30 to a call and are matched by code", async () => {
    const { kis, source } = await start({ stocks });
    expect(await prices(source, testCodes(60))).toEqual(stocks.slice(0, 60).map(({ price }) => price));
    expect(kis.calls.map(({ name }) => name)).toEqual(["intstock-multprice", "intstock-multprice"]);
  });

  test("leave no code out: one without a row is asked for singly", async () => {
    const { kis, source } = await start({ stocks });
    expect(await prices(source, ["100000", "777777"])).toEqual([9000, undefined]);
    expect(kis.callsTo("inquire-price")).toHaveLength(1);
  });

  test("go one by one on paper", async () => {
    const { source } = await start({ stocks, paper: true });
    expect(await prices(source, testCodes(2))).toEqual([9000, 9001]);
  });
});

describe("charts", () => {
  test("daily history is paged past the 100-row cap, and is raw", async () => {
    const bars = Array.from({ length: 250 }, (_, index) => ({
      date: addDays("2025-01-01", index),
      close: 5000 + index,
    }));
    const { kis, source } = await start({ stocks: [{ code: "100000", bars, adjustedBars: [] }] });
    const range = { from: "2024-01-01", to: "2026-01-01" };
    expect(await source.dailyBars("100000", range, "bulk")).toMatchObject(bars);
    expect(kis.calls).toHaveLength(3);
    expect(await source.dailyBars("100010", range, "bulk")).toBeNull();
  });

  test.each([
    ["real", false],
    ["paper", true],
  ])("minute bars on %s are paged, and leave out filler and the running minute", async (_, paper) => {
    setSeoulClock("2026-03-10 11:10:30");
    const minutes = Array.from({ length: 140 }, (_, index) => ({
      date: "20260310",
      time: `${String(9 + Math.floor(index / 60)).padStart(2, "0")}${String(index % 60).padStart(2, "0")}00`,
      price: 1000 + index,
      volume: 10,
      // 11:09 has no trade, and repeats the volume of 11:08.
      runningValue: 10_000 * (index === 129 ? 129 : index + 1),
    }));
    const { source } = await start(
      { paper, perSecond: 50, stocks: [{ code: "100000", minutes }] },
      { KIS_CALLS_PER_SECOND: "30" },
    );
    const bars = await source.minuteBars("100000");
    expect(bars.map(({ close }) => close)).toEqual(minutes.slice(0, 129).map(({ price }) => price));
    expect(new Date(bars[0].timestamp)).toEqual(seoul("2026-03-10 09:00"));
  });
});
