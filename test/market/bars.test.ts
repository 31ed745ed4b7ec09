import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { WARNING_CODES } from "../../src/graphql/context.ts";
import { bollinger, ema, sma } from "../../src/market/indicators/averages.ts";
import { Calculation, PLAIN_LINK } from "../../src/market/indicators/calculation.ts";
import { cci, mfi, roc } from "../../src/market/indicators/momentum.ts";
import { stochastic, williamsR, yearRange } from "../../src/market/indicators/ranges.ts";
import { rsi } from "../../src/market/indicators/wilder.ts";
import { dayNumber } from "../../src/platform/dates.ts";
import { packagePath } from "../../src/platform/package.ts";
import { startApp } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { runSql } from "../support/database.ts";
import { barsOf, importRows, wanderingBars, withoutChange } from "../support/history.ts";
import { testCodes } from "../support/kis/stand-in.ts";

const barsQuery = (args, fields, code = "100000") =>
  `{ stock(code: "${code}") { bars(${args}) { nodes { ${fields} } } } }`;
const nodesOf = async (app, ...query) => (await app.ask(barsQuery(...query))).bars.nodes;

test("an indicator has the value that the whole history gives, though only its window is read", async () => {
  const app = await startApp();
  const bars = wanderingBars("100000", "2021-01-04", 900, [200, 700, 880]);
  await importRows(app, bars);
  const stored = await runSql(
    app.DATABASE_URL,
    "select date::text, price, volume, restart from bar_links",
  );
  expect(stored).toHaveLength(3);
  const links = bars.map(({ date }) => stored.find((link) => link.date === date) ?? PLAIN_LINK);
  const inputs = bars.map(({ date, high, low, close, volume }) => {
    return {
      day: dayNumber(date),
      high: high || null,
      low: low || null,
      close,
      volume,
      tradedValue: null,
    };
  });
  const cases = {
    "sma(period: 50)": sma(50),
    "volumeSma(period: 7)": sma(7, "volume"),
    "roc(period: 30)": roc(30),
    cci: cci(20),
    mfi: mfi(14),
    williamsR: williamsR(14),
    "bollinger { upper middle lower }": bollinger(20, 2),
    "stochastic { k d }": stochastic(14, 3, 3),
    "range52Weeks { high low }": yearRange(),
    ema: ema(20),
    rsi: rsi(14),
  };
  for (const [field, indicator] of Object.entries(cases)) {
    const whole = new Calculation([indicator], inputs, links).finish();
    for (const end of [900, 720]) {
      const args = `last: 25, to: "${bars[end - 1].date}", adjusted: false`;
      const values = (await nodesOf(app, args, `x: ${field}`)).map(({ x }) =>
        typeof x === "number" ? [x] : Object.values(x),
      );
      expect(values, field).toEqual(
        values.map((_, index) => whole.map((output) => output[end - 25 + index])),
      );
    }
  }
});

test("indicators are found however they are selected, and a wrong period fails its field alone", async () => {
  const app = await startApp();
  await importRows(app, barsOf("100000", "2025-06-09", [100, 102, 104]));
  const query = `query ($n: Int!, $skip: Boolean!) { stock(code: "100000") { bars(last: 1) {
    a: nodes { ...Mean wrong: sma(period: 0) } edges { node { ... { roc(period: 1) @skip(if: $skip) } } } } } }
    fragment Mean on Bar { sma(period: $n) }`;
  const first = await app.query(query, { n: 2, skip: true });
  expect(first.data.stock.bars).toEqual({ a: [{ sma: 103, wrong: null }], edges: [{ node: {} }] });
  expect(codesOf(first)).toEqual(["BAD_USER_INPUT"]);
  expect((await app.query(query, { n: 3, skip: false })).data.stock.bars).toEqual({
    a: [{ sma: 102, wrong: null }],
    edges: [{ node: { roc: 200 / 102 } }],
  });
});

test("the bars of many stocks are read in bounded batches, two at a time", async () => {
  const app = await startApp();
  await importRows(
    app,
    testCodes(30).flatMap((code, index) => barsOf(code, "2025-06-09", [100 + index, 102 + index])),
  );
  const { history } = app.market;
  const read = history.bars.bind(history);
  let [running, most] = [0, 0];
  const spy = vi.spyOn(history, "bars").mockImplementation((...args) => {
    most = Math.max(most, ++running);
    return read(...args).finally(() => running--);
  });
  onTestFinished(() => spy.mockRestore());
  const { nodes } = await app.ask(
    "{ stocks(first: 30) { nodes { bars(last: 2000) { nodes { sma(period: 2) } } } } }",
  );
  expect(nodes.map(({ bars }) => bars.nodes[1].sma)).toEqual(
    testCodes(30).map((_, index) => 101 + index),
  );
  expect(spy.mock.calls.map(([codes]) => codes.length)).toEqual([6, 6, 6, 6, 6]);
  expect(most).toBe(2);
});

test("a bar has its change, market cap and shares, raw or adjusted, by the day, the week and the month", async () => {
  const app = await startApp();
  // Thursday 2025-06-26 to Wednesday 2025-07-02, with a 5-for-1 split on the Tuesday.
  const days = [{ close: 1000, base: 950 }, 1100, 1000, { close: 210, base: 200 }, 231];
  const bars = barsOf("100000", "2025-06-26", days);
  await importRows(
    app,
    bars.map((bar, index) => ({ ...bar, 상장주식수: index < 3 ? 1000 : 5000 })),
  );
  const rows = async (args, code?) =>
    (await nodesOf(app, args, "change changePercent marketCap listedShares", code)).map(
      Object.values,
    );
  const near = (value) => expect.closeTo(value, 9);
  expect(await rows("adjusted: false")).toEqual([
    [50, near(500 / 95), "1000000", "1000"],
    [100, 10, "1100000", "1000"],
    [-100, near(-100 / 11), "1000000", "1000"],
    [10, 5, "1050000", "5000"],
    [21, 10, "1155000", "5000"],
  ]);
  expect((await rows("adjusted: true")).map(([change]) => change)).toEqual([10, 20, -20, 10, 21]);
  expect(await rows("interval: WEEK")).toEqual([
    [30, near(1500 / 95), "1100000", "1000"],
    [11, 5, "1155000", "5000"],
  ]);
  expect(await rows("interval: MONTH, adjusted: false")).toEqual([
    [50, near(500 / 95), "1000000", "1000"],
    [31, 15.5, "1155000", "5000"],
  ]);
  await importRows(app, withoutChange(barsOf("100010", "2025-06-26", [100, 103])));
  expect(await rows("first: 5", "100010")).toEqual([
    [null, null, null, null],
    [3, 3, null, null],
  ]);
});

test("an answer that spans a gap says so, and no other does", async () => {
  const app = await startApp();
  // June 3 and 6 are holidays. June 11 and 12 are missing.
  const bars = barsOf("100000", "2025-06-02", Array(12).fill(100));
  await importRows(
    app,
    bars.filter(({ date }) => date !== "2025-06-11" && date !== "2025-06-12"),
  );
  const warningsOf = async (args, fields = "close") =>
    (await app.query(barsQuery(args, fields))).extensions?.warnings;
  const gap = [
    {
      code: "HISTORY_GAP",
      message: expect.stringContaining("2 trading days: 2025-06-11 to 2025-06-12."),
    },
  ];
  const { endCursor } = (
    await app.ask('{ stock(code: "100000") { bars(first: 5) { pageInfo { endCursor } } } }')
  ).bars.pageInfo;
  for (const args of [
    "first: 6",
    "last: 6",
    `after: "${endCursor}"`,
    "interval: WEEK",
    "interval: MONTH, adjusted: false",
    'from: "2025-06-11", to: "2025-06-11"',
  ]) {
    expect(await warningsOf(args), args).toEqual(gap);
  }
  for (const args of [
    "first: 5",
    "last: 5",
    'to: "2025-06-10"',
    'from: "2025-06-13"',
    "interval: WEEK, last: 1",
  ]) {
    expect(await warningsOf(args), args).toBeUndefined();
  }
  expect(await warningsOf("last: 1", "sma(period: 6)")).toEqual(gap);
  expect(await warningsOf("last: 1", "sma(period: 3)")).toBeUndefined();
  expect(await warningsOf("last: 1", "rsi")).toEqual(gap);
  expect(await warningsOf('from: "2025-06-13"', "change")).toEqual(gap);
});

test("many warnings of one kind do not hide another, and their end is marked", async () => {
  const app = await startApp();
  const context = app.server.dependencies.operations.context({});
  for (let count = 0; count < 300; count++) context.warn("HISTORY_GAP", `Stock ${count >> 1}`);
  context.warn("NOT_RAW", "One");
  expect(context.warnings).toHaveLength(102);
  expect(context.warnings.slice(-3).map(({ message }) => message)).toEqual([
    "Stock 99",
    "More warnings of this kind are left out.",
    "One",
  ]);
});

test("the manual explains every warning code, and no other", () => {
  const [, section] = /^## Warnings$(.*?)^## /ms.exec(
    readFileSync(packagePath("docs/api.md"), "utf8"),
  );
  const documented = [...section.matchAll(/^\| `(\w+)`/gm)].map(([, code]) => code);
  expect(documented.sort()).toEqual([...WARNING_CODES].sort());
});

test("delisted stocks are listed on request", async () => {
  const app = await startApp();
  await importRows(
    app,
    testCodes(3).flatMap((code) => barsOf(code, "2025-06-09", [100])),
  );
  await runSql(
    app.DATABASE_URL,
    `update stocks set delisted_on = case code when '100010' then date '2025-07-01' end,
       missing_since = case code when '100020' then date '2025-07-01' end`,
  );
  const list = (filter) =>
    app.ask(`{ stocks(filter: ${filter}) { totalCount nodes { code listed delistedOn } } }`);
  const listed = { code: "100000", listed: true, delistedOn: null };
  expect(await list("{}")).toEqual({ totalCount: 1, nodes: [listed] });
  expect(await list("{ includeDelisted: true }")).toEqual({
    totalCount: 3,
    nodes: [
      listed,
      { code: "100010", listed: false, delistedOn: "2025-07-01" },
      { code: "100020", listed: false, delistedOn: null },
    ],
  });
});
