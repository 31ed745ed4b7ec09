import { expect, test } from "vitest";
import { storeFiled } from "../../../src/market/financials/store.ts";
import { SCREEN_METRICS } from "../../../src/market/screen/metrics.ts";
import { recordFacts } from "../../../src/market/stocks/facts.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";
import { startApp } from "../../support/app.ts";
import { barsOf, storeBars, tradingDays } from "../../support/history.ts";
import { exportRows } from "../export/support.ts";
import { calendar, report } from "../financials/reports.ts";

const FINANCIAL = SCREEN_METRICS.filter(({ financial }) => financial).map(({ name }) => name);
const SCREEN = `query ($asOf: Date, $filter: ScreenFilter, $preset: ScreenPreset, $metrics: [Metric!]! = [PER]) {
  screen(asOf: $asOf, filter: $filter, preset: $preset) { nodes { stock { code } values(metrics: $metrics) } } }`;
const screen = async (app, asOf, variables = {}) =>
  Object.fromEntries(
    (await app.ask(SCREEN, { asOf, ...variables })).nodes.map(({ stock, values }) => [
      stock.code,
      values.length === 1 ? values[0] : values,
    ]),
  );

/** Monday 2025-04-07 to Friday 2025-05-02. */
const DAYS = tradingDays("2025-04-07", 19);
const bars = (code, marketCap, days = DAYS) =>
  days.map((date) => ({ ...barsOf(code, date, [1000])[0], marketCap }));
const year = (code, profit, options = {}) =>
  report(
    code,
    "2024-12-31",
    {
      revenue: 2e9,
      netProfit: profit,
      ownersProfit: profit,
      operatingCashFlow: 2.5e8,
      assets: 3e9,
      liabilities: 1e9,
      equity: 2e9,
      ownersEquity: 2e9,
    },
    options,
  );
const file = (app, ...reports) => storeFiled(app.platform.db, calendar, { reports });
const list = (app, ...facts) =>
  inTransaction(app.platform.db, (client) => recordFacts(client, "FILE", facts));

test("price ratios use the cap of all classes, and a screen, a stock and an export agree", async () => {
  const app = await startApp();
  await storeBars(app, [
    ...bars("900010", 8e8, DAYS.toSpliced(3, 1)),
    ...bars("900015", 2e8, DAYS.slice(1).toSpliced(1, 1)),
    ...bars("900020", 1e9),
    ...bars("900030", 1e9),
    ...bars("900040", 1e9),
    ...bars("900050", 0),
  ]);
  await file(
    app,
    year("900010", 2e8),
    year("900020", -1e8),
    year("900030", 1e8, { currency: "USD" }),
    year("900050", 1e8),
  );
  const metrics = ["PER", "PBR", "PSR", "PCR", "EARNINGS_YIELD", "ROE"];
  expect(await screen(app, DAYS[1], { metrics })).toEqual({
    900010: [5, 0.5, 0.5, 4, 20, 10],
    900015: [5, 0.5, 0.5, 4, 20, 10],
    // A loss, another currency, no statement, and no market cap.
    900020: [null, 0.5, 0.5, 4, -10, -5],
    900030: [null, null, null, null, null, 5],
    900040: [null, null, null, null, null, null],
    900050: [null, null, null, null, null, 5],
  });
  expect(await screen(app, DAYS[1], { preset: "VALUE" })).toEqual({ 900010: 5, 900015: 5 });

  // The preferred share is listed on the second day. Then each class misses one bar.
  const company = { filter: { codes: ["900010", "900015"] } };
  expect(await Promise.all([0, 2, 3].map((index) => screen(app, DAYS[index], company)))).toEqual([
    { 900010: 4 },
    { 900010: null },
    { 900015: null },
  ]);
  const crossing = { where: { metric: "PER", op: "CROSSES_ABOVE", value: 4.5 } };
  expect(await screen(app, DAYS[1], { filter: crossing })).toEqual({ 900010: 5 });

  const exported = await exportRows(app, "parquet", { metric: ["ALL"], adjusted: true });
  expect(await exportRows(app, "csv", { metric: ["ALL"], adjusted: true })).toEqual(exported);
  for (const asOf of DAYS.slice(0, 4)) {
    const screened = await screen(app, asOf, { metrics: FINANCIAL });
    const rows = exported.filter(({ date }) => date === asOf);
    const valuesOf = (row) => FINANCIAL.map((name) => row[name.toLowerCase()]);
    expect(Object.fromEntries(rows.map((row) => [row.code, valuesOf(row)]))).toEqual(screened);
    const stocks = await app.ask(
      `query ($asOf: Date) { screen(asOf: $asOf) {
        nodes { stock { code ratios(asOf: $asOf) { values(metrics: [${FINANCIAL}]) } } } } }`,
      { asOf },
    );
    for (const { stock } of stocks.nodes) {
      expect(stock.ratios?.values ?? FINANCIAL.map(() => null)).toEqual(screened[stock.code]);
    }
  }
  // The other class counts even when it is not exported.
  const [alone] = await exportRows(app, "csv", { code: ["900015"], metric: ["PER"] });
  expect(alone).toMatchObject({ per: 5, financials_period_end: "2024-12-31" });

  const ratios = (fields) => `{ stock(code: "900015") { ratios { ${fields} } } }`;
  expect((await app.ask(ratios("asOf periodEnd estimated companyMarketCap"))).ratios).toEqual({
    asOf: DAYS.at(-1),
    periodEnd: "2024-12-31",
    estimated: false,
    companyMarketCap: 1e9,
  });
  await storeBars(app, bars("900015", 2e8, ["2025-05-07"]));
  expect((await app.ask(ratios("asOf value(metric: PER)"))).ratios).toEqual({
    asOf: DAYS.at(-1),
    value: 5,
  });
  const { errors } = await app.query(ratios("value(metric: CLOSE)"));
  expect(errors[0].message).toBe("CLOSE is not a financial metric.");
});

test("a class counts for as long as it is listed, with or without bars", async () => {
  const app = await startApp();
  await storeBars(app, [...bars("900010", 8e8), ...bars("900015", 2e8, DAYS.slice(0, 2))]);
  await file(app, year("900010", 2e8));
  const per = async (date) => (await screen(app, date))["900010"];
  // Its last bar is on 2025-04-08, and nothing says why.
  expect([await per("2025-04-22"), await per("2025-04-23")]).toEqual([null, 4]);
  await list(app, { code: "900015", asOf: "2025-04-09", delistedOn: "2025-04-09" });
  expect(await per("2025-04-09")).toBe(4);

  await list(app, { code: "90001K", asOf: "2025-04-15", listedOn: "2025-04-14" });
  expect([await per("2025-04-11"), await per("2025-04-14"), await per("2025-04-30")]).toEqual([
    4,
    null,
    null,
  ]);
  // This class is known only from its bars, which come later.
  await storeBars(app, bars("900017", 2e8, ["2025-04-11"]));
  expect(await per("2025-04-11")).toBe(5);
});

test("an alert fires for a company that returns to profit, but not for one whose figures were missing", async () => {
  const app = await startApp();
  const codes = ["900010", "900020", "900030"];
  await storeBars(
    app,
    codes.flatMap((code) => bars(code, 1e9, DAYS.slice(0, 2))),
  );
  const profits = codes.map((code) => year(code, 2e8, { filedOn: DAYS[0] }));
  await file(app, year("900010", -1e8), year("900020", 5e7), ...profits);
  const filter = { where: { metric: "PER", op: "LT", value: 10 } };
  await app.market.screener.savedScreens.save("cheap", { filter });
  await app.market.alerts.create({ kind: "SCREEN_ENTRY", screen: "cheap" });
  await app.market.alerts.checkScreens(DAYS[1]);
  const { nodes } = await app.ask("{ alertEvents { nodes { stock { code } } } }");
  expect(nodes.map(({ stock }) => stock.code).sort()).toEqual(["900010", "900020"]);
});

test("a report or correction filed later leaves an earlier day's screen unchanged", async () => {
  const app = await startApp();
  const later = ["2025-05-15", "2025-05-16", "2027-06-01"];
  await storeBars(app, bars("900010", 1e9, [...DAYS, ...later]));
  const warnings = async (asOf) =>
    (await app.query(SCREEN, { asOf, preset: "VALUE" })).extensions?.warnings;
  expect((await warnings(DAYS[0]))[0].message).toContain("No current statement is stored for 1");

  await file(app, year("900010", 2e8));
  const before = await screen(app, "2025-04-15", { metrics: FINANCIAL });
  expect([before["900010"][0], await warnings("2025-04-15")]).toEqual([5, undefined]);

  const quarter = { revenue: [6e8, 5e8], netProfit: [2e8, 5e7], ownersProfit: [2e8, 5e7] };
  await file(
    app,
    year("900010", 1e8, { filedOn: "2025-04-15" }),
    report("900010", "2025-03-31", quarter, { filedOn: "2025-05-15" }),
  );
  expect(await screen(app, "2025-04-15", { metrics: FINANCIAL })).toEqual(before);
  // Each counts from the next trading day, and in the end the figures expire.
  const pers = await Promise.all(["2025-04-16", ...later].map((day) => screen(app, day)));
  expect(pers.map((found) => found["900010"])).toEqual([10, 10, 4, null]);

  // A bulk file has no filing date.
  await storeBars(app, bars("900020", 1e9));
  await file(app, year("900020", 2e8, { source: "DART_BULK", filedOn: "2026-01-17" }));
  expect(await warnings("2025-04-15")).toEqual([
    { code: "ESTIMATED_FILING_DATE", message: expect.stringContaining("1 of 2 stocks") },
  ]);
  expect((await app.query("{ screen { totalCount } }")).extensions).toBeUndefined();
});
