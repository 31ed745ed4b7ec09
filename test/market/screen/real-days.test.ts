import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { fromCompactDay } from "../../../src/platform/dates.ts";
import { startApp } from "../../support/app.ts";
import { runSql } from "../../support/database.ts";
import { importPaths } from "../../support/history.ts";
import { readRealDays } from "../../support/real-days.ts";
import { describeWith, sharedPath } from "../../support/requirements.ts";

const prices = (path) => sharedPath(`market/prices/${path}`);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const last = (values, count) => (values.length < count ? [Number.NaN] : values.slice(-count));

function factorOf(previous, { close, change, shares }) {
  if (previous.shares > 1000 * shares) return Math.round(previous.shares / shares);
  const factor = (close - change) / previous.close;
  // In these days, a base price this little above the close is always a close between ticks.
  return factor > 1 && factor < 1.003 ? 1 : factor;
}

/** The textbook way, sharing nothing with the product: adjust the closes up to the day, then calculate. */
function metricsOn(rows, date) {
  const known = rows.filter((row) => row.date <= date);
  if (known.at(-1)?.date !== date) return undefined;
  let closes = [];
  for (const [index, row] of known.entries()) {
    const { close } = row;
    const factor = index === 0 ? 1 : factorOf(known[index - 1], row);
    closes = [...closes.map((earlier) => earlier * factor), close];
  }
  const moves = closes.slice(1).map((close, index) => close - closes[index]);
  const wilder = (values) =>
    values
      .slice(14)
      .reduce((average, value) => (average * 13 + value) / 14, mean(last(values.slice(0, 14), 14)));
  const [gain, loss] = [
    wilder(moves.map((move) => Math.max(move, 0))),
    wilder(moves.map((move) => Math.max(-move, 0))),
  ];
  const sma = (count, back = 0) => mean(last(closes.slice(0, closes.length - back), count));
  const rsi = gain + loss < 1e-9 ? Number.NaN : (100 * gain) / (gain + loss);
  return { ...known.at(-1), sma, rsi, roc20: (closes.at(-1) / last(closes, 21)[0] - 1) * 100 };
}

/** Ties are exact in the product, and come out a hair to either side here. */
const above = (a, b) => a - b > 1e-9 * Math.abs(b);
const SCREENS = [
  ["{ where: { metric: RSI_14, op: LT, value: 30 } }", (m) => m.rsi < 30],
  [
    "{ where: { metric: CLOSE, op: GT, other: SMA_20, times: 1.1 } }",
    (m) => above(m.close, m.sma(20) * 1.1),
  ],
  ["{ where: { metric: CLOSE, op: GT, other: SMA_5 } }", (m) => above(m.close, m.sma(5))],
  [
    "{ where: { metric: SMA_5, op: CROSSES_ABOVE, other: SMA_20 } }",
    (m) => above(m.sma(5), m.sma(20)) && m.sma(20, 1) > 0 && !above(m.sma(5, 1), m.sma(20, 1)),
  ],
  [
    `{ all: [{ where: { metric: MARKET_CAP, op: GTE, value: 1e12 } }, { not: { where: { metric: VOLUME, op: LT, value: 100000 } } },
       { any: [{ where: { metric: ROC_20, op: GT, value: 15.5 } }, { where: { metric: ROC_20, op: LT, value: -5.5 } }] }] }`,
    (m) => m.marketCap >= 1e12 && m.volume >= 100_000 && (m.roc20 > 15.5 || m.roc20 < -5.5),
  ],
  ["{ halted: true, market: [KOSDAQ] }", (m) => m.volume === 0 && m.market.startsWith("KOSDAQ")],
];

describeWith("shared", "real files", () => {
  test("screens on the 77 days equal answers computed from the files", {
    timeout: 240_000,
  }, async () => {
    const app = await startApp();
    await importPaths(app, [prices("market/2026/marcap-2026.parquet"), prices("market/2025")]);
    const rows = readRealDays();
    const totals = { rows: rows.length, volume: rows.reduce((sum, { volume }) => sum + volume, 0) };
    expect(
      await runSql(
        app.DATABASE_URL,
        "select count(*)::int as rows, sum(volume)::float8 as volume from daily_bars",
      ),
    ).toEqual([totals]);
    expect((await app.ask("{ adjustments(statuses: [DERIVED]) { totalCount } }")).totalCount).toBe(
      83,
    );
    expect(
      (await app.ask("{ adjustments(statuses: [SUSPECTED]) { totalCount } }")).totalCount,
    ).toBe(0);
    const { gainers, losers } = await app.ask(
      '{ marketOverview(asOf: "2026-02-09") { gainers { changePercent } losers { stock { code } changePercent } } }',
    );
    expect(gainers[0].changePercent).toBeLessThanOrEqual(30);
    expect(losers[0]).toEqual({
      stock: { code: "052670" },
      changePercent: expect.closeTo(-79.97, 2),
    });

    const byCode = new Map(rows.map(({ code }) => [code, []]));
    for (const row of rows) byCode.get(row.code).push(row);
    for (const date of ["2025-11-27", "2025-12-15", "2026-01-02", "2026-02-20"]) {
      const metrics = [...byCode.values()].flatMap((ofStock) => metricsOn(ofStock, date) ?? []);
      for (const [filter, matches] of SCREENS) {
        const { nodes } = await app.ask(
          `{ screen(filter: ${filter}, asOf: "${date}", first: 5000) { nodes { stock { code } } } }`,
        );
        const expected = metrics.filter(matches).map(({ code }) => code);
        expect(expected).not.toEqual([]);
        expect([date, filter, nodes.map(({ stock }) => stock.code)]).toEqual([
          date,
          filter,
          expected.sort(),
        ]);
      }
    }
  });

  test("Samsung's split is found, and adding adjusted files of the same years changes none of it", {
    timeout: 240_000,
  }, async () => {
    const app = await startApp();
    const bar = async (date) =>
      (
        await app.ask(
          `{ stock(code: "005930") { bars(from: "${date}", first: 1) { nodes { close volume } } } }`,
        )
      ).bars.nodes[0];
    await importPaths(app, [prices("history/005930_hts_unadjusted.csv")]);
    const beforeSplit = await bar("2018-04-27");
    expect(beforeSplit.close).toBe(53_000);
    expect(Number(beforeSplit.volume) % 50).toBe(0);
    const reports = await importPaths(
      app,
      readdirSync(prices("history")).map((name) => prices(`history/${name}`)),
    );
    expect(reports.flatMap(({ error }) => error ?? [])).toEqual([]);
    expect(await bar("2018-04-27")).toEqual(beforeSplit);
    const { bars } = await app.ask(
      '{ stock(code: "005930") { bars(first: 10000) { nodes { date close } } } }',
    );
    expect(bars.nodes.length).toBeGreaterThan(6000);
    expect(
      bars.nodes.filter(
        ({ close }, index) => Math.abs(close / (bars.nodes[index - 1]?.close ?? close) - 1) > 0.16,
      ),
    ).toEqual([]);
  });

  test("listings name stocks, and a move to another market is no delisting", async () => {
    const app = await startApp();
    const reports = await importPaths(app, [prices("listing")]);
    expect(reports.map(({ error }) => error)).toEqual(Array(5).fill(null));
    expect(await app.ask('{ stock(code: "068270") { name market delistedOn } }')).toEqual({
      name: "셀트리온",
      market: "KOSPI",
      delistedOn: null,
    });
    expect((await app.ask('{ stock(code: "117930") { delistedOn } }')).delistedOn).toMatch(
      /^2017-03/,
    );
  });

  test("the built-in calendar has the days on which Samsung traded since 2000", () => {
    const lines = readFileSync(prices("history/005930_krx_adjusted_via_excel.csv"), "utf8")
      .trim()
      .split("\n")
      .slice(1);
    const days = lines.map((line) => fromCompactDay(line.slice(0, 8))).sort();
    const calendar = new TradingCalendar();
    expect(days.slice(1).filter((day, index) => calendar.nextOpenDay(days[index]) !== day)).toEqual(
      [],
    );
  });
});
