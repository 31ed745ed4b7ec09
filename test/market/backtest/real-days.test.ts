import { expect, test } from "vitest";
import { startApp } from "../../support/app.ts";
import { importPaths } from "../../support/history.ts";
import { REAL_DAYS, readRealDays } from "../../support/real-days.ts";
import { describeWith } from "../../support/requirements.ts";
import { marketOf, referenceBacktest } from "./reference.ts";
import { backtest, rank } from "./support.ts";

const COMMON = {
  from: "2025-10-30",
  to: "2026-02-20",
  capital: 100_000_000,
  feePercent: 0.015,
  slippagePercent: 0,
};
const SMALL_CAPS = { rankBy: [rank("MARKET_CAP", "ASC")], hold: 40 };
const MAIN_BOARDS = {
  filter: { markets: ["KOSPI", "KOSDAQ"] },
  matches: ({ market }) => market !== "KONEX",
};
const STRATEGIES = {
  "small caps, weekly": { ...SMALL_CAPS, ...MAIN_BOARDS, rebalance: "WEEK" },
  "small caps with KONEX and a cap on orders, daily": {
    ...SMALL_CAPS,
    rebalance: "DAY",
    maxTradedValuePercent: 10,
    slippagePercent: 0.25,
  },
  "momentum, weekly": { rankBy: [rank("ROC_5", "DESC")], hold: 50, rebalance: "WEEK" },
  "momentum in the smallest 20%, weekly": {
    filter: { where: { metric: "MARKET_CAP", op: "LTE", value: 20, percentile: true } },
    matches: ({ capPercentile }) => capPercentile <= 20,
    rankBy: [rank("ROC_5", "DESC"), rank("MARKET_CAP", "ASC")],
    hold: 20,
    rebalance: "WEEK",
  },
  "momentum, daily": { rankBy: [rank("CHANGE_PERCENT", "DESC")], hold: 30, rebalance: "DAY" },
  "losers, daily": { rankBy: [rank("CHANGE_PERCENT", "ASC")], hold: 20, rebalance: "DAY" },
  "small and liquid, weekly": {
    filter: { halted: false },
    matches: ({ volume }) => volume > 0,
    rankBy: [rank("MARKET_CAP", "ASC", 2), rank("TRADED_VALUE", "DESC")],
    hold: 100,
    rebalance: "WEEK",
    capital: 3_000_000,
  },
};

const inputOf = ({ matches: _, ...strategy }, changes = {}) => ({
  ...COMMON,
  ...strategy,
  ...changes,
});
const toTheWon = ({ date, value, cash }) => [date, Math.round(value), Math.round(cash)];

/** Works out each day's cash and holdings from the listed trades and adjustments alone. */
function replay({ capital, equity, trades, adjustments }, market) {
  const shares = new Map();
  let cash = capital;
  return equity.map(({ date }) => {
    for (const adjustment of adjustments.filter((each) => each.date === date)) {
      expect(adjustment.sharesBefore).toBe(shares.get(adjustment.code));
      shares.set(adjustment.code, adjustment.sharesAfter);
      cash += adjustment.cash;
    }
    for (const trade of trades.filter((each) => each.date === date)) {
      const bought = trade.side === "BUY" ? trade.shares : -trade.shares;
      shares.set(trade.code, (shares.get(trade.code) ?? 0) + bought);
      cash -= bought * trade.price + trade.fee + trade.tax;
      if (cash < 0 || shares.get(trade.code) < 0) throw new Error(`A debt on ${date}`);
    }
    const held = [...shares].filter(([, count]) => count > 0);
    const worth = ([code, count]) => count * market.get(date).get(code).close;
    return { date, cash, value: held.reduce((sum, each) => sum + worth(each), cash), held };
  });
}

describeWith("shared", "backtests over the 77 real days", () => {
  test("agree with a plain implementation, and later days change nothing", async () => {
    const app = await startApp();
    const of2025 = () =>
      Promise.all(
        [STRATEGIES["small caps, weekly"], STRATEGIES["momentum, daily"]].map((strategy) =>
          backtest(app, inputOf(strategy, { to: "2025-12-30" })),
        ),
      );
    await importPaths(app, [`${REAL_DAYS}/2025`]);
    const earlier = await of2025();
    await importPaths(app, [`${REAL_DAYS}/2026/marcap-2026.parquet`]);
    expect(await of2025()).toEqual(earlier);

    const market = marketOf(readRealDays());
    const results = [];
    for (const [name, strategy] of Object.entries(STRATEGIES)) {
      const result = await backtest(app, inputOf(strategy));
      const expected = referenceBacktest(market, { ...COMMON, ...strategy });
      results.push(result);
      expect(
        result.rebalances.map(({ picks }) => picks),
        name,
      ).toEqual(expected.picks);
      expect(
        result.trades.map(({ name: _, ...trade }) => trade),
        name,
      ).toEqual(expected.trades);
      expect(result.unfilledOrders, name).toEqual(expected.unfilledOrders);
      expect(result.equity.map(toTheWon), name).toEqual(expected.equity.map(toTheWon));

      const replayed = replay(result, market);
      expect(result.equity.map(toTheWon), name).toEqual(replayed.map(toTheWon));
      for (const { date, screenDate, picks, holdings } of result.rebalances) {
        const held = replayed.find((day) => day.date === date).held;
        expect(new Map(holdings.map(({ code, shares }) => [code, shares]))).toEqual(new Map(held));
        const { nodes } = await app.ask(
          `query ($filter: ScreenFilter, $rankBy: [RankFactor!], $hold: Int, $screenDate: Date) {
            screen(filter: $filter, rankBy: $rankBy, first: $hold, asOf: $screenDate) {
              nodes { rank stock { code } } } }`,
          { ...inputOf(strategy), screenDate },
        );
        const ranked = nodes.filter(({ rank }) => rank !== null).map(({ stock }) => stock.code);
        expect(picks, `${name} on ${date}`).toEqual(ranked);
      }
    }

    // A backtest that goes on for longer has the same beginning.
    const through2025 = ({ trades }) => trades.filter(({ date }) => date < "2026");
    expect(through2025(results[0])).toEqual(earlier[0].trades);

    // Together, the strategies meet every rule.
    const all = (list) => results.flatMap((result) => result[list]);
    const trades = all("trades");
    const rowOf = ({ date, code }) => market.get(date).get(code);
    expect([
      ...new Set(all("unfilledOrders").map(({ side, reason }) => `${side} ${reason}`)),
    ]).toEqual(
      expect.arrayContaining([
        "BUY UPPER_LIMIT",
        "SELL LOWER_LIMIT",
        "BUY HALTED",
        "SELL HALTED",
        "BUY NO_PRICE",
        "BUY NO_CASH",
        "BUY PRICE_TOO_HIGH",
        "BUY TRADED_VALUE_CAP",
        "SELL TRADED_VALUE_CAP",
      ]),
    );
    expect(all("adjustments")).toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          date: "2025-12-23",
          code: "035290",
          factor: expect.closeTo(1.88),
        }),
        expect.objectContaining({ date: "2025-12-15", code: "008500", factor: 0.2 }),
      ]),
    );
    expect(trades).toContainEqual(
      expect.objectContaining({ code: "151910", price: 15, reason: "DELISTED" }),
    );
    // In its liquidation trading, this stock opened at 2.7 times its base price.
    expect(trades).toContainEqual(
      expect.objectContaining({ date: "2026-01-07", code: "308700", side: "BUY" }),
    );
    const taxPercentsOn = (day, isKonex = false) =>
      new Set(
        trades
          .filter(({ date, tax }) => date === day && tax > 200)
          .filter((trade) => (rowOf(trade)?.market === "KONEX") === isKonex)
          .map(({ tax, shares, price }) => ((tax * 100) / (shares * price)).toFixed(2)),
      );
    expect(taxPercentsOn("2025-12-26")).toEqual(new Set(["0.15"]));
    expect(taxPercentsOn("2025-12-29")).toEqual(new Set(["0.20"]));
    expect(taxPercentsOn("2026-01-07", true)).toEqual(new Set(["0.10"]));

    // Each trade has the name of its day, also where the stock was renamed later.
    const named = trades.filter(rowOf);
    expect(named.map(({ name }) => name)).toEqual(named.map((trade) => rowOf(trade).name));
    const lastRows = market.get(COMMON.to);
    expect(named.some(({ code, name }) => (lastRows.get(code)?.name ?? name) !== name)).toBe(true);
    expect(new Set(all("warnings").map(({ code }) => code))).toEqual(
      new Set(["ASSUMED_DELISTING", "MISSING_VALUES", "NO_DIVIDENDS"]),
    );
  }, 240_000);
});
