import { describe, expect, onTestFinished, test } from "vitest";
import { TradingCalendar } from "../../../../src/market/calendar/calendar.ts";
import { readMarketSettings } from "../../../../src/market/settings.ts";
import { KisSource } from "../../../../src/market/sources/kis/kis-source.ts";
import { addDays } from "../../../../src/platform/dates.ts";
import { startKis, startPlatform } from "../../../support/app.ts";
import { seoul, setSeoulClock } from "../../../support/clock.ts";
import { dailyRow, multiPriceRow, priceOutput } from "../../../support/kis/payloads.ts";
import { failure, testCodes } from "../../../support/kis/stand-in.ts";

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

  test("that KIS cannot find is renewed, also when it was stored before a restart", async () => {
    const { kis, platform, source } = await start();
    await source.price();
    kis.voidToken();
    kis.badTokenCode = "EGW00122";
    expect(await sourceOn(kis, platform).price()).toBe(10_100);
    expect(kis.tokenRequests).toBe(2);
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
    for (let call = 0; call < 7; call++) {
      await expect(source.price()).rejects.toThrow("one access token a minute");
    }
    expect(kis.tokenRequests).toBe(2);
    setSeoulClock("2026-03-10 10:01:02");
    expect(await source.price()).toBe(10_100);
  });

  test("is asked for only once with a bad secret, and the error names the setting", async () => {
    const { kis, source } = await start({}, { KIS_APP_SECRET: "wrong" });
    for (let call = 0; call < 7; call++) {
      await expect(source.price()).rejects.toThrow("KIS_APP_SECRET");
    }
    expect(kis.tokenRequests).toBe(1);
  });
});

describe("calls", () => {
  test("all succeed on a new key, which allows three a second", async () => {
    const { kis, source } = await start({ perSecond: 3 });
    expect(await Promise.all(Array.from({ length: 9 }, source.price))).toEqual(
      Array(9).fill(10_100),
    );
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
  ])("stop after five that get %s", async (_, answer) => {
    const { kis, source } = await start({}, {}, { http: { connectMs: 500, totalMs: 500 } });
    kis.intercept = answer;
    for (let call = 0; call < 8; call++) {
      await expect(source.price()).rejects.toMatchObject({ code: "UPSTREAM_UNAVAILABLE" });
    }
    expect(kis.requestCount).toBe(5);
  });

  test("are made again after each of KIS's routine faults", async () => {
    const { kis, source } = await start({ perSecond: 400 }, { KIS_CALLS_PER_SECOND: "200" });
    const codes = ["EGW00316", "EGW00300", "OPSQ1002", "OPSQ0010", "OPSQ0011"];
    for (const code of codes) {
      const faults = Array(2).fill(failure(code.startsWith("EGW") ? 500 : 200, code));
      kis.intercept = () => faults.pop();
      expect(await source.price()).toBe(10_100);
    }
    kis.intercept = () => failure(200, "OPSQ1002");
    await expect(source.price()).rejects.toMatchObject({ code: "UPSTREAM_UNAVAILABLE" });
    expect(kis.requestCount).toBe(3 * codes.length + 4);
  });

  test("with a paper key on the real host name KIS_ENV, and are no outage", async () => {
    const { kis, platform, source } = await start();
    kis.intercept = () => failure(500, "EGW02004");
    for (let call = 0; call < 6; call++) {
      await expect(source.price()).rejects.toMatchObject({
        code: "UPSTREAM_REFUSED",
        message: expect.stringContaining("KIS_ENV"),
      });
    }
    expect(source.client.breaker.state).toBe("closed");
    expect(platform.logLines.filter((line) => line.includes("KIS_ENV"))).toHaveLength(1);
  });

  test.each([
    ["an answer without its keys", 60, "closed", { body: { rt_cd: "0", output: {} } }],
    ["an unknown fault", 5, "closed", failure(500, "EGW09999")],
    ["an unknown fault", 20, "open", failure(500, "EGW09999")],
  ])(
    "that get %s 60 times, about %i stocks, leave the breaker %s",
    async (_, stockCount, state, answer) => {
      const { kis, source } = await start({ perSecond: 1000 }, { KIS_CALLS_PER_SECOND: "500" });
      kis.intercept = () => answer;
      for (let call = 0; call < 60; call++) {
        await expect(
          source.fullQuote(testCodes(stockCount)[call % stockCount], "bulk"),
        ).rejects.toThrow("KIS");
      }
      expect(source.client.breaker.state).toBe(state);
    },
  );

  test.each([
    ["2026-10-02 08:45", { open: 0, volume: 0 }, "PRE_MARKET"],
    ["2026-10-02 15:50", {}, "REGULAR"],
    ["2026-10-02 16:00", {}, "AFTER_MARKET"],
    ["2026-10-03 12:00", {}, "AFTER_MARKET"],
    ["2026-10-02 17:00", { open: 0, volume: 0 }, "REGULAR"],
    ["2026-11-19 16:10", {}, "REGULAR"],
    ["2026-09-11 17:00", {}, "REGULAR"],
  ])("at %s, of a stock with %o, give a quote of the session %s", async (time, stock, session) => {
    setSeoulClock(time);
    const { source } = await start({ stocks: [{ code: "100000", ...stock }] });
    expect((await source.fullQuote("100000", "interactive")).session).toBe(session);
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
    expect(await prices(source, testCodes(60))).toEqual(
      stocks.slice(0, 60).map(({ price }) => price),
    );
    expect(kis.calls.map(({ name }) => name)).toEqual(["intstock-multprice", "intstock-multprice"]);
  });

  test("leave no code out: one without a row is asked for singly", async () => {
    const { kis, source } = await start({ stocks });
    expect(await prices(source, ["100000", "777777"])).toEqual([9000, undefined]);
    expect(kis.callsTo("inquire-price")).toHaveLength(1);
  });

  test("survive one row that cannot be read", async () => {
    const { kis, source } = await start({ stocks });
    const output = [
      multiPriceRow(kis.stock("100000")),
      { ...multiPriceRow(kis.stock("100010")), acml_vol: "?" },
    ];
    kis.intercept = ({ name }) =>
      name === "intstock-multprice" ? { body: { rt_cd: "0", output } } : undefined;
    expect(await prices(source, testCodes(2))).toEqual([9000, 9001]);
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
    ["a split", { close: 1010, change: 10 }, 1],
    ["a reverse split that left the base price unmoved", { close: 50_000, change: 45_000 }, 1],
    ["an ordinary day", { close: 5100, change: 100 }, 3],
  ])("today's share count is given to the bars since %s", async (_, last, count) => {
    setSeoulClock("2026-10-17 09:00");
    const bars = [
      { date: "2026-10-14", close: 5000 },
      { date: "2026-10-15", close: 5000 },
      { date: "2026-10-16", ...last },
    ];
    const stock = {
      code: "100000",
      bars,
      price: last.close,
      base: last.close - last.change,
      shares: 777,
    };
    const { kis, source } = await start({ stocks: [stock] });
    const counts = async () =>
      (await source.dailyBars("100000", { from: "2026-10-14", to: "2026-10-16" }, "bulk")).map(
        ({ listedShares }) => listedShares,
      );
    expect(await counts()).toEqual([...Array(3 - count).fill(null), ...Array(count).fill(777)]);
    kis.add({
      ...stock,
      price: Math.round(last.close * 1.08),
      base: Math.round(last.close * 1.08),
    });
    expect((await counts()).at(-1)).toBe(777);
    // A split that takes effect today has changed the count already.
    kis.add({ ...stock, price: 20, base: 20 });
    expect(await counts()).toEqual([null, null, null]);
  });

  test("a row that cannot be read costs only its own day", async () => {
    const { kis, source } = await start();
    const output2 = [
      dailyRow({ date: "2025-06-10", close: 5 }),
      dailyRow({ date: "2025-06-09", close: "" }),
    ];
    kis.intercept = () => ({ body: { rt_cd: "0", output1: { stck_prpr: "5" }, output2 } });
    expect(
      await source.dailyBars("100000", { from: "2025-06-09", to: "2025-06-10" }, "bulk"),
    ).toMatchObject([{ date: "2025-06-10" }]);
  });

  test.each([
    ["real", false],
    ["paper", true],
  ])(
    "minute bars on %s are paged, and leave out filler and the running minute",
    async (_, paper) => {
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
      expect(bars.map(({ close }) => close)).toEqual(
        minutes.slice(0, 129).map(({ price }) => price),
      );
      expect(new Date(bars[0].timestamp)).toEqual(seoul("2026-03-10 09:00"));
    },
  );
});
