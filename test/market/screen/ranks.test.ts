import { expect, test } from "vitest";
import { percentiles } from "../../../src/market/screen/ranks.ts";
import { sortRows } from "../../../src/market/screen/sort-rows.ts";
import { Random } from "../../../src/market/sources/simulated/random.ts";
import { collect } from "../../../src/platform/concurrency.ts";
import { startApp } from "../../support/app.ts";
import { barsOf, importRows } from "../../support/history.ts";

const SCREEN = `query ($filter: ScreenFilter, $saved: String, $rankBy: [RankFactor!], $orderBy: ScreenOrder, $first: Int, $after: String) {
  screen(filter: $filter, saved: $saved, rankBy: $rankBy, orderBy: $orderBy, first: $first, after: $after) {
    nodes { stock { code } rank } pageInfo { endCursor } csv(metrics: [CLOSE]) } }`;
const SAVE = `mutation ($filter: ScreenFilter!, $rankBy: [RankFactor!]) {
  screenSave(name: "s", filter: $filter, rankBy: $rankBy) { screen { rankBy } userErrors { field } } }`;
const CHEAP_AND_RISING = [
  { metric: "CLOSE", direction: "ASC" },
  { metric: "CHANGE_PERCENT", direction: "DESC", weight: 2 },
];
const ranksOf = ({ nodes }) => nodes.map(({ stock, rank }) => `${stock.code} ${rank}`);
const lowest = (value, more = {}) => ({
  where: { metric: "CLOSE", op: "LTE", value, percentile: true, ...more },
});

/** 100040 has no change on the second day, because it has no bar before. */
async function startMarket() {
  const app = await startApp();
  const closes = { 100000: [100, 101], 100010: [200, 220], 100020: [300, 315], 100030: [90, 110] };
  const bars = [
    ...Object.entries(closes).flatMap(([code, list]) => barsOf(code, "2025-06-09", list)),
    ...barsOf("100040", "2025-06-10", [50]),
  ];
  await importRows(
    app,
    bars.map(({ change: _, ...bar }) => ({ ...bar, market: bar.close > 150 ? "KOSPI" : "KOSDAQ" })),
  );
  return app;
}

test("percentiles run from 0 to 100, equal values share theirs, and a single value is at 50", () => {
  const of = (...values) => [...percentiles([...values.keys()], Float64Array.from(values))];
  expect(of(30, 10, Number.NaN, 20, 20, 40)).toEqual([75, 0, Number.NaN, 37.5, 37.5, 100]);
  expect([of(7, Number.NaN), of(0, -0), of()]).toEqual([[50, Number.NaN], [50, 50], []]);
});

test("rows sort as numbers do, whatever their sign and size, and equal ones keep their order", () => {
  const random = new Random("sort");
  const special = [
    0,
    -0,
    1,
    1 + 2 ** -52,
    -1,
    -1 - 2 ** -52,
    5e-324,
    Infinity,
    -Infinity,
    Number.NaN,
  ];
  const values = Float64Array.from({ length: 3000 }, (_, row) =>
    row % 3 === 0 ? special[row % 10] : random.normal() * 10 ** random.between(-20, 20),
  );
  const rows = [...values.keys()].filter((row) => row % 7 !== 0);
  const expected = rows
    .filter((row) => !Number.isNaN(values[row]))
    .sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
  expect([...sortRows(rows, values)]).toEqual(expected);
});

test("ranks order a screen, its pages, its file, a saved screen and its alerts", async () => {
  const app = await startMarket();
  // The sums are 1 + 2 × 4, 3 + 2 × 2, 4 + 2 × 3 and 2 + 2 × 1.
  const expected = ["100030 1", "100010 2", "100000 3", "100020 4", "100040 null"];
  const first = await app.ask(SCREEN, { rankBy: CHEAP_AND_RISING, first: 3 });
  const rest = await app.ask(SCREEN, { rankBy: CHEAP_AND_RISING, after: first.pageInfo.endCursor });
  expect([...ranksOf(first), ...ranksOf(rest)]).toEqual(expected);
  const lines = first.csv.trim().split("\r\n");
  expect([lines[0], lines[1], lines[5]]).toEqual([
    "DATE,CODE,NAME,MARKET,RANK,CLOSE",
    '2025-06-10,"=""100030""","",KOSDAQ,1,110',
    '2025-06-10,"=""100040""","",KOSDAQ,,50',
  ]);

  const saved = await app.ask(SAVE, { filter: lowest(50), rankBy: CHEAP_AND_RISING });
  expect(saved.screen.rankBy).toEqual([{ ...CHEAP_AND_RISING[0], weight: 1 }, CHEAP_AND_RISING[1]]);
  expect(ranksOf(await app.ask(SCREEN, { saved: "s" }))).toEqual([
    "100030 1",
    "100000 2",
    "100040 null",
  ]);
  const byClose = { saved: "s", orderBy: { metric: "CLOSE", direction: "ASC" } };
  expect(ranksOf(await app.ask(SCREEN, byClose))).toEqual(["100040 null", "100000 2", "100030 1"]);

  // 100000 was the second of four, at 33.3. It is now the second of five, at 25.
  await app.ask(SAVE, { filter: lowest(30), rankBy: CHEAP_AND_RISING });
  await app.market.alerts.create({ kind: "SCREEN_ENTRY", screen: "s" });
  await app.market.alerts.checkScreens("2025-06-10");
  expect((await app.ask("{ alertEvents { nodes { message } } }")).nodes).toEqual([
    { message: '100000 entered the screen "s" on 2025-06-10 at rank 1.' },
  ]);
});

test("a percentile is taken over the whole day unless `among` narrows it; picks skip unranked stocks", async () => {
  const app = await startMarket();
  const kospi = { markets: ["KOSPI"] };
  expect(ranksOf(await app.ask(SCREEN, { filter: { ...kospi, ...lowest(20) } }))).toEqual([]);
  expect(ranksOf(await app.ask(SCREEN, { filter: lowest(20, { among: kospi }) }))).toEqual([
    "100010 null",
  ]);

  const request = { filter: {}, rankBy: CHEAP_AND_RISING, limit: 9 };
  const days = ["2025-06-09", "2025-06-10", "2025-06-11"];
  expect(await collect(app.market.screener.picks(request, days))).toMatchObject([
    { stocks: 4, codes: [], warnings: [{ code: "MISSING_VALUES", subject: "CHANGE_PERCENT" }] },
    { stocks: 5, matches: 5, codes: ["100030", "100010", "100000", "100020"], warnings: [] },
    { date: "2025-06-11", stocks: 0, codes: [] },
  ]);
  await expect(
    collect(app.market.screener.picks(request, days, AbortSignal.abort(new Error("stopped")))),
  ).rejects.toThrow("stopped");

  const factor = CHEAP_AND_RISING[0];
  for (const [variables, message] of [
    [{ filter: lowest(101) }, "a `value` from 0 to 100"],
    [{ filter: lowest(undefined, { other: "OPEN" }) }, "a `value` from 0 to 100"],
    [{ filter: lowest(20, { percentile: false, among: kospi }) }, "goes with `percentile`"],
    [{ filter: lowest(20, { op: "CROSSES_BELOW", among: kospi }) }, "with a crossing"],
    [{ filter: { any: Array(21).fill(lowest(20)) } }, "20 conditions on percentiles"],
    [{ rankBy: [{ ...factor, weight: 0 }] }, "The weight of CLOSE"],
    [{ rankBy: Array(21).fill(factor) }, "20 factors"],
  ]) {
    expect((await app.query(SCREEN, variables)).errors[0].message).toContain(message);
  }
  const refused = await app.ask(SAVE, { filter: {}, rankBy: [{ ...factor, weight: -1 }] });
  expect(refused.userErrors).toEqual([{ field: ["rankBy"] }]);
});
