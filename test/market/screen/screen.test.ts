import { expect, test } from "vitest";
import { PRESETS } from "../../../src/market/screen/presets.ts";
import { startApp } from "../../support/app.ts";
import { codesOf } from "../../support/clients.ts";
import { barsOf, importRows, wanderingBars } from "../../support/history.ts";
import { testCodes } from "../../support/kis/stand-in.ts";

const SCREEN = `query ($filter: ScreenFilter, $asOf: Date, $orderBy: ScreenOrder, $first: Int, $after: String) {
  screen(filter: $filter, asOf: $asOf, orderBy: $orderBy, first: $first, after: $after) {
    asOf totalCount nodes { stock { code } } pageInfo { hasNextPage endCursor } } }`;
const where = (metric, op, value) => ({
  where: { metric, op, ...(typeof value === "number" ? { value } : value) },
});
const matches = async (app, filter, more = {}) =>
  (await app.ask(SCREEN, { filter, ...more })).nodes.map(({ stock }) => stock.code);
const named = (name, market, bars) => bars.map((bar) => ({ ...bar, name, market }));

/** Monday 2025-06-09 to the next Monday. */
async function startMarket() {
  const app = await startApp();
  await importRows(app, [
    ...named("오름", "KOSPI", barsOf("100000", "2025-06-09", [100, 99, 98, 97, 96, 110])),
    ...named(
      "분할",
      "KOSPI",
      barsOf("100010", "2025-06-09", [500, 505, 510, 515, 520, { close: 105, base: 104 }]),
    ),
    ...named(
      "=정지()",
      "KOSDAQ",
      barsOf(
        "100020",
        "2025-06-09",
        Array(6).fill({ close: 70, open: 0, high: 0, low: 0, volume: 0 }),
      ),
    ),
    ...named("새내기", "KOSDAQ", barsOf("100030", "2025-06-16", [120])),
    ...named("폐지", "KOSDAQ", barsOf("100040", "2025-06-09", [30, 25, 20])),
  ]);
  return app;
}

test("conditions combine, and a missing value matches neither a condition nor its negation", async () => {
  const app = await startMarket();
  const aboveMean = where("CLOSE", "GT", { other: "SMA_5" });
  expect(await matches(app, aboveMean)).toEqual(["100000", "100010"]);
  expect(await matches(app, { not: aboveMean })).toEqual(["100020"]);
  expect(await matches(app, where("CLOSE", "GTE", { other: "SMA_5", times: 1.05 }))).toEqual([
    "100000",
  ]);
  expect(await matches(app, { any: [where("CLOSE", "EQ", 120), { halted: true }] })).toEqual([
    "100020",
    "100030",
  ]);
  expect(await matches(app, { all: [{ market: ["KOSDAQ"] }, { halted: false }] })).toEqual([
    "100030",
  ]);
  expect([await matches(app, { any: [] }), (await matches(app, { all: [] })).length]).toEqual([
    [],
    4,
  ]);
});

test("a crossing needs a day before, and a split is none", async () => {
  const app = await startMarket();
  expect(await matches(app, where("CLOSE", "CROSSES_ABOVE", { other: "SMA_5" }))).toEqual([
    "100000",
  ]);
  expect(await matches(app, where("CLOSE", "CROSSES_BELOW", 300))).toEqual([]);
  expect(await matches(app, where("CLOSE", "CROSSES_ABOVE", 104))).toEqual(["100000", "100010"]);
});

test("a past day has the stocks and prices of that day, and a closed day says which it stands for", async () => {
  const app = await startMarket();
  expect(await matches(app, {}, { asOf: "2025-06-11" })).toEqual([
    "100000",
    "100010",
    "100020",
    "100040",
  ]);
  expect(
    await app.ask(SCREEN, { asOf: "2025-06-15", filter: where("CLOSE", "EQ", 520) }),
  ).toMatchObject({
    asOf: "2025-06-13",
    totalCount: 1,
  });
  expect(await app.query(SCREEN, { asOf: "2025-06-18" })).toMatchObject({
    data: { screen: { totalCount: 0 } },
    extensions: { warnings: [{ code: "NO_DATA", message: expect.stringContaining("2025-06-16") }] },
  });
});

test("importing later days, with splits and new stocks, leaves an earlier screen unchanged", async () => {
  const app = await startApp();
  const bars = testCodes(6).flatMap((code, index) =>
    wanderingBars(code, index < 5 ? "2024-01-02" : "2025-04-01", 380, [120, 300 + index]),
  );
  const asOf = "2025-03-10";
  const metrics = (
    await app.ask('{ __type(name: "Metric") { enumValues { name } } }')
  ).enumValues.map(({ name }) => name);
  const screen = () =>
    app.ask(
      "query ($asOf: Date, $metrics: [Metric!]!) { screen(asOf: $asOf) { nodes { stock { code } values(metrics: $metrics) } } }",
      { asOf, metrics },
    );
  await importRows(
    app,
    bars.filter(({ date }) => date <= asOf),
  );
  const before = await screen();
  expect(before.nodes).toHaveLength(5);
  await importRows(
    app,
    bars.filter(({ date }) => date > asOf),
  );
  expect(await screen()).toEqual(before);
});

test("indicators start over after a hole", async () => {
  const app = await startApp();
  await importRows(app, [
    ...barsOf("100000", "2025-03-04", Array(10).fill(100)),
    ...barsOf("100000", "2025-06-09", [200, 201]),
  ]);
  const { nodes } = await app.ask("{ screen { nodes { values(metrics: [SMA_5, ROC_1]) } } }");
  expect(nodes).toEqual([{ values: [null, 0.5] }]);
});

test("a suspected event marks a stock only until its indicators start over", async () => {
  const app = await startApp();
  const bars = [
    ...barsOf("100000", "2025-03-04", [1000, 1000, 200, 200]),
    ...barsOf("100000", "2025-06-09", [900, 900, 100]),
  ];
  await importRows(
    app,
    bars.map((bar) => ({ ...bar, change: null })),
  );
  const suspectOn = async (asOf) =>
    (await app.ask(`{ screen(asOf: "${asOf}") { nodes { suspect } } }`)).nodes[0].suspect;
  const days = ["2025-03-05", "2025-03-07", "2025-06-09", "2025-06-10", "2025-06-11"];
  expect(await Promise.all(days.map(suspectOn))).toEqual([false, true, false, false, true]);
});

test.each(["ASC", "DESC"])(
  "sorted %s, paging visits each stock once, ties and missing values too",
  async (direction) => {
    const app = await startMarket();
    await importRows(app, [
      ...barsOf("100050", "2025-06-13", [70, 70]),
      ...barsOf("100060", "2025-06-16", [70]),
    ]);
    const codes = [];
    for (let page = { pageInfo: { hasNextPage: true } }; page.pageInfo.hasNextPage; ) {
      page = await app.ask(SCREEN, {
        orderBy: { metric: "ROC_1", direction },
        first: 1,
        after: page.pageInfo.endCursor,
      });
      codes.push(page.nodes[0].stock.code);
      expect(page.totalCount).toBe(6);
    }
    const sorted =
      direction === "ASC"
        ? ["100020", "100050", "100010", "100000"]
        : ["100000", "100010", "100020", "100050"];
    expect(codes).toEqual([...sorted, "100030", "100060"]);
  },
);

test("a senseless or oversized filter is refused", async () => {
  const app = await startMarket();
  const code = async (filter) => codesOf(await app.query(SCREEN, { filter }));
  expect(await code(where("CLOSE", "GT", {}))).toEqual(["BAD_USER_INPUT"]);
  expect(await code(where("CLOSE", "GT", { value: 1, other: "SMA_5" }))).toEqual([
    "BAD_USER_INPUT",
  ]);
  expect(await code(where("CLOSE", "GT", { value: 1, times: 2 }))).toEqual(["BAD_USER_INPUT"]);
  expect(await code({ all: Array(600).fill({}) })).toEqual(["LIMIT_EXCEEDED"]);
  expect(
    codesOf(
      await app.query(
        `{ screen(filter: ${"{not:".repeat(7000)}{}${"}".repeat(7000)}) { totalCount } }`,
      ),
    ),
  ).toEqual(["LIMIT_EXCEEDED"]);
});

test("a screen is saved, run, replaced and deleted by name", async () => {
  const app = await startMarket();
  const name = "내 '화면'; --";
  const save = (filter) =>
    app.ask(
      "mutation ($name: String!, $filter: ScreenFilter!) { screenSave(name: $name, filter: $filter, orderBy: { metric: CLOSE }) { userErrors { code } } }",
      { name, filter },
    );
  const run = () =>
    app.query("query ($name: String) { screen(saved: $name) { nodes { stock { code } } } }", {
      name,
    });
  expect((await save(where("CLOSE", "GT", {}))).userErrors).toEqual([{ code: "INVALID" }]);
  await save({ halted: true });
  await save(where("CLOSE", "GT", 106));
  expect(await app.ask("{ savedScreens { name filter } }")).toEqual([
    { name, filter: where("CLOSE", "GT", 106) },
  ]);
  expect((await run()).data.screen.nodes.map(({ stock }) => stock.code)).toEqual([
    "100030",
    "100000",
  ]);
  await app.ask("mutation ($name: String!) { screenDelete(name: $name) { deletedName } }", {
    name,
  });
  expect(codesOf(await run())).toEqual(["NOT_FOUND"]);
});

test("the export has a byte-order mark, codes that keep their zeros, and names that stay text", async () => {
  const app = await startMarket();
  const { csv } = await app.ask(
    "{ screen(filter: { market: [KOSDAQ] }, first: 1) { csv(metrics: [CLOSE, SMA_5]) } }",
  );
  expect(csv.split("\r\n")).toEqual([
    "\ufeffDATE,CODE,NAME,MARKET,CLOSE,SMA_5",
    `2025-06-16,"=""100020""","'=정지()",KOSDAQ,70,70`,
    `2025-06-16,"=""100030""","새내기",KOSDAQ,120,`,
    "",
  ]);
});

test("a newcomer screens the simulated market with every preset, until a real stock replaces it", async () => {
  const app = await startApp();
  const presets = Object.keys(PRESETS).map(
    (name) => `${name}: screen(preset: ${name}) { universeSize }`,
  );
  expect(Object.values((await app.query(`{ ${presets.join(" ")} }`)).data)).toEqual(
    presets.map(() => ({ universeSize: 50 })),
  );
  await importRows(app, barsOf("100000", "2025-06-09", [100]));
  expect(await matches(app, {})).toEqual(["100000"]);
});

test("a screen says when most stocks lack what it asks about, and why", async () => {
  const app = await startApp();
  const closesOnly = ({ code, date, close, volume }) => ({ code, date, close, volume });
  const bars = (code) => wanderingBars(code, "2025-01-02", 77).map(closesOnly);
  const days = bars("100000").map(({ date }) => date);
  // One stock with a long history does not make the metric known.
  const older = wanderingBars("100020", "2024-01-02", 321).map(closesOnly);
  await importRows(app, [...bars("100000"), ...bars("100010"), ...older]);
  const reasons = async (filter, more = {}) => {
    const warnings = (await app.query(SCREEN, { filter, ...more })).extensions?.warnings ?? [];
    return warnings.filter(({ code }) => code === "MISSING_VALUES").map(({ message }) => message);
  };
  const saying = (...parts) => parts.map((part) => expect.stringContaining(part));
  expect(await reasons(where("CLOSE", "GT", { other: "SMA_60" }))).toEqual([]);
  expect(await reasons({ not: where("CLOSE", "GT", { other: "SMA_200" }) })).toEqual([
    `SMA_200 has no value for 2 of 3 stocks on ${days[76]}. It needs 200 trading days, and only 77 trading days are stored up to that day. Import or backfill earlier days.`,
  ]);
  expect(await reasons({}, { orderBy: { metric: "MARKET_CAP" } })).toEqual(
    saying("without a market cap"),
  );
  expect(await reasons(where("ATR_14", "GT", 0))).toEqual(saying("without a high and a low"));
  expect(await reasons({ sector: ["은행"] })).toEqual(saying("The sector is not known for 3 of 3"));
  const crossing = where("CLOSE", "CROSSES_ABOVE", { other: "SMA_20" });
  expect(await reasons(crossing, { asOf: days[19] })).toEqual(
    saying("seen. It needs 21 trading days"),
  );
  expect(await reasons(crossing, { asOf: days[20] })).toEqual([]);

  const later = ["100000", "100010"].flatMap((code) =>
    wanderingBars(code, "2025-09-01", 3).map(closesOnly),
  );
  await importRows(app, later);
  expect(await reasons(where("SMA_20", "GT", 0))).toEqual(
    saying(`between ${days[76]} and 2025-09-01`),
  );
});

test("a preset that needs 52 weeks says so", async () => {
  const { extensions } = await (await startMarket()).query(
    "{ screen(preset: NEW_HIGH) { totalCount } }",
  );
  expect(extensions.warnings).toEqual([
    {
      code: "MISSING_VALUES",
      message: expect.stringMatching(/^HIGH_52W .* 52 weeks .* only 6 trading days/),
    },
  ]);
});
