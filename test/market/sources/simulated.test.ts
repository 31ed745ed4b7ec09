import fc from "fast-check";
import { expect, test } from "vitest";
import { priceLimits, tickSize } from "../../../src/market/prices.ts";
import {
  inventCompany,
  SIMULATED_STOCKS,
} from "../../../src/market/sources/simulated/companies.ts";
import { SimulatedStock } from "../../../src/market/sources/simulated/simulated-stock.ts";
import { startApp } from "../../support/app.ts";
import { seoul } from "../../support/clock.ts";

const NOW = seoul("2026-12-20 12:00").getTime();
const simulate = (code, seed = 1) => new SimulatedStock(inventCompany(seed, code));
const onTick = (price) => price % tickSize(price) === 0;

test("every company has two years of bars on valid ticks, within the day's limits", () => {
  expect(SIMULATED_STOCKS).toHaveLength(50);
  for (const { code } of SIMULATED_STOCKS) {
    const bars = simulate(code).dailyBars("2024-12-20", "2026-12-20", NOW);
    expect(bars.length).toBeGreaterThan(480);
    const invalid = bars.filter(({ open, high, low, close, change }, index) => {
      const { upper, lower } = priceLimits(close - change);
      const ordered =
        lower <= low &&
        low <= Math.min(open, close) &&
        Math.max(open, close) <= high &&
        high <= upper;
      return (
        !ordered ||
        ![open, high, low, close].every(onTick) ||
        (index > 0 && bars[index - 1].close !== close - change)
      );
    });
    expect(invalid).toEqual([]);
  }
});

test("the seed decides everything, and the past stays as it was", () => {
  const june = (seed, now) => simulate("SIM007", seed).dailyBars("2026-06-01", "2026-06-30", now);
  expect(june(1, NOW)).toEqual(june(1, seoul("2027-05-01 00:00").getTime()));
  expect(june(2, NOW)).not.toEqual(june(1, NOW));
});

test("a day's trades add up to its daily bar", () => {
  const stock = simulate("SIM003");
  const [{ open, high, low, close, volume }] = stock.dailyBars("2026-12-18", "2026-12-18", NOW);
  const minutes = stock.minuteBars("2026-12-18", NOW);
  expect({
    open: minutes[0].open,
    high: Math.max(...minutes.map((minute) => minute.high)),
    low: Math.min(...minutes.map((minute) => minute.low)),
    close: minutes.at(-1).close,
    volume: minutes.reduce((sum, minute) => sum + Number(minute.volume), 0),
  }).toEqual({ open, high, low, close, volume });
});

test("at any moment, weekends and midnight included, trades and books are valid", () => {
  const moment = fc.oneof(
    fc.integer({ min: NOW - 10 * 86_400_000, max: NOW }),
    fc.constant(seoul("2026-12-18 23:59:55").getTime()),
  );
  fc.assert(
    fc.property(fc.constantFrom(...SIMULATED_STOCKS), moment, ({ code }, now) => {
      const stock = simulate(code);
      const ticks = [];
      stock.advance(now);
      stock.onTick = (tick) => ticks.push(tick);
      const { asks, bids } = stock.orderBook(now + 10_000, "REQUEST");
      expect(ticks).toHaveLength(20);
      for (const { quote, size } of ticks) {
        expect(
          onTick(quote.price) && quote.low <= quote.price && quote.price <= quote.high && size > 0n,
        ).toBe(true);
      }
      const ladder = [...bids.toReversed(), ...asks].map(({ price }) => price);
      expect(ladder.slice(1)).toEqual(ladder.slice(0, -1).map((price) => price + tickSize(price)));
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("without keys a real code gets no invented price", async () => {
  const app = await startApp();
  const result = await app.query(
    '{ real: quote(code: "005930") { price } stock(code: "005930") { code } quote(code: "SIM001") { source } }',
  );
  expect(result).toEqual({ data: { real: null, stock: null, quote: { source: "SIMULATED" } } });
  const [error] = await app
    .connect()
    .subscribe('subscription { quotes(codes: ["005930"]) { price } }')
    .ended();
  expect(error).toMatchObject({
    message: expect.stringContaining("KIS_APP_KEY"),
    extensions: { code: "NOT_FOUND" },
  });
});

test("MARKET_SOURCE=simulated gives real codes labelled ticks and no history", async () => {
  const app = await startApp({ MARKET_SOURCE: "simulated" });
  const trades = await app
    .connect()
    .subscribe('subscription { trades(codes: ["005930"]) { source missedVolume } }')
    .count(2);
  expect(trades[1]).toEqual({ source: "SIMULATED", missedVolume: "0" });
  expect(
    (await app.query('{ stock(code: "005930") { bars { totalCount } } }')).data.stock.bars
      .totalCount,
  ).toBe(0);
});
