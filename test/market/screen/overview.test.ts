import { expect, test } from "vitest";
import { recordFacts } from "../../../src/market/stocks/facts.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";
import { startApp } from "../../support/app.ts";
import { barsOf, storeBars } from "../../support/history.ts";

const OVERVIEW = `query ($market: Market, $floor: Float) {
  marketOverview(market: $market, minTradedValue: $floor) {
    breadth { advancing declining halted } gainers { stock { code } } losers { stock { code } }
    sectors { name changePercent weightedChangePercent marketCap } } }`;
const stock = (code, market, close, shares, volume) =>
  barsOf(code, "2025-06-09", [100, close]).map((bar) => ({
    ...bar,
    market,
    volume,
    marketCap: bar.close * shares,
  }));

test("the overview has a market switch, a floor for movers, and sectors weighted by cap", async () => {
  const app = await startApp();
  await storeBars(app, [
    ...stock("100000", "KOSPI", 102, 900, 1000),
    ...stock("100010", "KOSDAQ", 80, 100, 1),
    ...stock("100020", "KOSDAQ", 130, 100, 1),
    ...stock("100030", "KOSDAQ", 100, 100, 0),
  ]);
  const codes = (movers) => movers.map(({ stock }) => stock.code);
  const whole = await app.ask(OVERVIEW);
  expect([codes(whole.gainers), codes(whole.losers), whole.sectors]).toEqual([
    ["100020", "100000"],
    ["100010"],
    [],
  ]);

  const facts = ["100000", "100010", "100030"].map((code) => ({
    code,
    asOf: null,
    sector: "화학",
  }));
  await inTransaction(app.platform.db, (client) => recordFacts(client, "FILE", facts));
  const liquid = await app.ask(OVERVIEW, { floor: 102_000 });
  expect([codes(liquid.gainers), liquid.losers, liquid.breadth]).toEqual([
    ["100000"],
    [],
    whole.breadth,
  ]);
  expect(liquid.sectors).toEqual([
    {
      name: "화학",
      changePercent: -9,
      weightedChangePercent: expect.closeTo(0.9 * 2 - 0.1 * 20, 9),
      marketCap: 109_800,
    },
  ]);

  const kosdaq = await app.ask(OVERVIEW, { market: "KOSDAQ" });
  expect([codes(kosdaq.gainers), kosdaq.breadth]).toEqual([
    ["100020"],
    { advancing: 1, declining: 1, halted: 1 },
  ]);
});
