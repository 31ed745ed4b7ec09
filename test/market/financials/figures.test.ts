import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { amountsOf } from "../../../src/market/financials/accounts.ts";
import { FINANCIAL_METRICS } from "../../../src/market/financials/metrics.ts";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { financialsRevision, readSpanChanges } from "../../../src/market/financials/read-spans.ts";
import { storeFiled } from "../../../src/market/financials/store.ts";
import { connectDatabase } from "../../../src/platform/database/database.ts";
import { addDays, dayNumber } from "../../../src/platform/dates.ts";
import { createDatabase } from "../../support/database.ts";
import { calendar, line, report } from "./reports.ts";

let db;
beforeAll(async () => {
  db = connectDatabase({ connectionString: await createDatabase("migrated") }, () => {});
  return () => db.$client.end();
});

let companies = 0;

/** A company of its own for each test, so that all share one database. */
function company() {
  const code = `9${String(++companies).padStart(4, "0")}0`;
  const spans = async () => (await readSpanChanges(db, 0)).companies.get(code) ?? [];
  const all = async (day = "2026-12-01") =>
    (await readFinancials(db, calendar, [code], day)).get(code);
  return {
    code,
    spans,
    all,
    latest: async (day?) => (await all(day)).at(-1),
    file: (...reports) =>
      storeFiled(db, calendar, { reports: reports.map((args) => report(code, ...args)) }),
    list: (periodEnd, filedOn, original = true) =>
      storeFiled(db, calendar, {
        filings: [{ code, periodEnd, filedOn, original, receipt: filedOn }],
      }),
    /** The metrics that have a value on a day, or undefined without figures. */
    async metrics(day) {
      const number = dayNumber(day);
      const span = (await spans()).find(({ from, until }) => from <= number && number < until);
      const entries = FINANCIAL_METRICS.map(({ name }, index) => [name, span?.values[index]]);
      const values = Object.fromEntries(entries.filter(([, value]) => !Number.isNaN(value)));
      return span && { ...values, estimated: span.estimated };
    },
  };
}

describe("accounts", () => {
  const CUSTOM = "-표준계정코드 미사용-";
  const current = (lines, kind = "COMPREHENSIVE_INCOME", basis = "CONSOLIDATED") => {
    const { largest: _, ...amounts } = amountsOf(
      kind,
      basis,
      lines.map((args) => line(...args)),
    );
    return Object.fromEntries(Object.entries(amounts).map(([name, [amount]]) => [name, amount]));
  };
  const PROFIT = ["ifrs_ProfitLoss", "당기순이익", 100];

  test("a company's own line is found by its exact name", () => {
    expect(
      current([
        [CUSTOM, "  Ⅰ. 매 출 액(주25)", 900],
        [CUSTOM, "기타영업수익", 5],
        [CUSTOM, "영업이익(손실)", -30],
        [CUSTOM, "법인세차감전순이익", 70],
        [CUSTOM, "당기순손실", 50],
      ]),
    ).toEqual({ revenue: "900", operatingProfit: "-30" });
  });

  test("revenue that is tagged as gross profit is revenue", () => {
    expect(current([["ifrs-full_GrossProfit", "영업수익", 900]])).toEqual({ revenue: "900" });
  });

  test("two lines that disagree are ambiguous", () => {
    const lines = [900, 800].map((amount) => [CUSTOM, "매출액", amount]);
    expect(current(lines)).toEqual({ revenue: "AMBIGUOUS" });
  });

  test("of the lines named for the owners, the one that adds up to the profit is taken", () => {
    const comprehensive = [
      [CUSTOM, "지배기업 소유주지분", 95],
      [CUSTOM, "비지배지분", 25],
    ];
    const profit = [
      [CUSTOM, "지배기업 소유주지분", 80],
      [CUSTOM, "비지배지분", 20],
    ];
    expect(current([...comprehensive, PROFIT, ...profit]).ownersProfit).toBe("80");
    expect(current([...comprehensive, PROFIT]).ownersProfit).toBeUndefined();
  });

  test("parts that do not add up to their total are ambiguous", () => {
    const parts = [
      ["ifrs-full_ProfitLossAttributableToOwnersOfParent", "", 50],
      ["ifrs-full_ProfitLossAttributableToNoncontrollingInterests", "", 10],
    ];
    expect(current([PROFIT, ...parts]).ownersProfit).toBe("AMBIGUOUS");
    const totals = Object.entries({ Assets: 100, Liabilities: 40, Equity: 20 });
    const lines = totals.map(([id, amount]) => [`ifrs-full_${id}`, "", amount]);
    expect(current(lines, "BALANCE_SHEET").equity).toBe("AMBIGUOUS");
  });

  test("in separate statements the owners' part is the total", () => {
    expect(current([PROFIT], "INCOME", "SEPARATE").ownersProfit).toBe("100");
  });
});

describe("figures", () => {
  test("trailing months use the newer report's comparative, and stay exact", async () => {
    const { file, all } = company();
    const large = 2n ** 51n;
    await file(
      ["2024-09-30", { revenue: [large + 700n, large], capitalSpending: [-7, -6] }],
      ["2024-12-31", { revenue: [large + 1001n, large + 200n], capitalSpending: [10, 8] }],
      ["2025-09-30", { revenue: [large + 900n, large + 690n, 310, 250], capitalSpending: [9, 7] }],
    );
    const [, year, third] = await all();
    expect(year.quarter).toMatchObject({ revenue: 301n, capitalSpending: 3n });
    expect(third.ttm).toMatchObject({ revenue: large + 1211n, capitalSpending: 12n });
    expect(third.quarter).toMatchObject({
      revenue: 310n,
      capitalSpending: "EARLIER_REPORT_MISSING",
      netProfit: "ACCOUNT_MISSING",
    });
    expect(third.balanceSheet.assets).toBe("STATEMENT_MISSING");
  });

  test.each([
    ["EARLIER_REPORT_MISSING", ["2023-12-31", { revenue: 1000 }]],
    ["BASIS_CHANGED", ["2024-12-31", { revenue: 1000 }, { basis: "SEPARATE" }]],
    ["CURRENCY_CHANGED", ["2024-12-31", { revenue: 1000 }, { currency: "USD" }]],
    ["SCALE_MISMATCH", ["2024-12-31", { revenue: 1_000_000 }]],
    ["IRREGULAR_PERIOD", ["2024-12-31", { revenue: 1000 }, { quarter: 3 }]],
  ])("there is no trailing value, for the reason %s", async (reason, earlier) => {
    const { file, latest, metrics } = company();
    await file(earlier, ["2025-06-30", { revenue: [600, 500] }]);
    expect((await latest()).ttm.revenue).toBe(reason);
    expect(await metrics("2025-09-01")).not.toHaveProperty("REVENUE_TTM");
  });

  test("a company that stops consolidating is compared with its separate past", async () => {
    const { file, latest } = company();
    const separate = { basis: "SEPARATE" };
    await file(
      ["2024-12-31", { revenue: 3000 }],
      ["2024-12-31", { revenue: 1000 }, separate],
      ["2025-06-30", { revenue: [600, 500] }, separate],
    );
    expect(await latest("2025-05-01")).toMatchObject({ basis: "CONSOLIDATED" });
    expect(await latest()).toMatchObject({ basis: "SEPARATE", ttm: { revenue: 1100n } });
  });

  test("a report that slips by 1,000 has no values, and the next one has", async () => {
    const { file, all } = company();
    await file(
      ["2024-06-30", { assets: 1000 }],
      ["2024-09-30", { assets: 1100 }],
      ["2024-12-31", { assets: 1_200_000 }],
      ["2025-03-31", { assets: 1300 }],
    );
    const assets = (await all()).map(({ balanceSheet }) => balanceSheet.assets);
    expect(assets).toEqual([1000n, 1100n, "SCALE_MISMATCH", 1300n]);
  });

  test("a year that ends in March works, and a year of six months has no trailing value", async () => {
    const { file, all } = company();
    await file(
      ["2024-03-31", { revenue: 1000 }, { quarter: 4 }],
      ["2024-06-30", { revenue: [300, 200] }, { quarter: 1 }],
      ["2024-09-30", { revenue: 600 }, { quarter: 4 }],
    );
    expect((await all()).map(({ ttm }) => ttm.revenue)).toEqual([1000n, 1100n, "IRREGULAR_PERIOD"]);
  });

  test("after a change of year end, nothing is built on the short year", async () => {
    const { file, all, metrics } = company();
    await file(
      ["2023-06-30", { revenue: [1200, 1200] }, { quarter: 4 }],
      ["2023-12-31", { revenue: [600, 1200] }, { basis: "SEPARATE" }],
      ["2024-12-31", { revenue: [1200, 600] }],
    );
    expect((await all()).map(({ ttm }) => ttm.revenue)).toEqual([1200n, "IRREGULAR_PERIOD", 1200n]);
    expect(await metrics("2025-04-15")).toEqual({ REVENUE_TTM: 1200, estimated: false });
  });

  test("a column of zeros is empty, but one zero among other amounts counts", async () => {
    const { file, all } = company();
    await file(
      ["2024-06-30", { revenue: [0, 5, 0, 2], netProfit: [-20, -9, -11, -4] }],
      ["2024-09-30", { revenue: [7, 8, 0, 3], netProfit: [-35, -12, 0, -3] }],
    );
    expect((await all()).map(({ quarter }) => quarter)).toMatchObject([
      { revenue: 0n, netProfit: -11n },
      { revenue: 7n, netProfit: -15n },
    ]);
  });

  test("the profit is the owners' if the balance sheet shows no minority holders", async () => {
    const [whole, partial] = [company(), company()];
    await whole.file(["2024-12-31", { netProfit: 10, equity: [50, 40] }]);
    await partial.file(["2024-12-31", { netProfit: 10, equity: [50, 40], ownersEquity: [45, 36] }]);
    expect((await whole.latest()).ttm.ownersProfit).toBe(10n);
    expect((await partial.latest()).ttm.ownersProfit).toBe("ACCOUNT_MISSING");
  });
});

describe("a new company", () => {
  /** Its annual reports leave the column of the year before last empty. */
  const YOUNG = { beforePrior: null };
  const netProfit = (...amounts) => ({ netProfit: amounts });

  test("founded in September, it has no value that would pass for a longer period", async () => {
    const { file, all, metrics } = company();
    await file(
      ["2023-09-30", netProfit(10, null, 10, null)],
      ["2023-12-31", netProfit(40), YOUNG],
      ["2024-06-30", netProfit(60, 0, 30, 0)],
      ["2024-09-30", netProfit(90, 10, 30, 10)],
      ["2024-12-31", netProfit(120, 40), YOUNG],
    );
    const figures = (await all()).map((known) =>
      [known.quarter, known.yearToDate, known.ttm].map((flows) => flows.netProfit),
    );
    expect(figures).toEqual([
      ["FIRST_PERIOD", 10n, "EARLIER_REPORT_MISSING"],
      [30n, 40n, "FIRST_PERIOD"],
      [30n, 60n, "EARLIER_REPORT_MISSING"],
      [30n, 90n, 120n],
      [30n, 120n, 120n],
    ]);
    // It earns 10 in every month, so any growth but 0 would be wrong.
    const days = ["2024-04-15", "2024-12-02", "2025-04-15"];
    const steady = { NET_PROFIT_TTM: 120, NET_PROFIT_GROWTH_QOQ: 0, estimated: false };
    expect(await Promise.all(days.map(metrics))).toEqual([
      { estimated: false },
      steady,
      { ...steady, NET_PROFIT_GROWTH_YOY: 0 },
    ]);
  });

  test("founded in March, its first quarter is not compared with the next year's", async () => {
    const { file, metrics } = company();
    await file(["2023-12-31", netProfit(100), YOUNG], ["2024-03-31", netProfit(30, 10, 30, 10)]);
    expect(await metrics("2024-06-03")).toEqual({ NET_PROFIT_TTM: 120, estimated: false });
  });

  test("its second annual report alone shows that the year before was the first", async () => {
    const [young, old] = [company(), company()];
    await young.file(["2024-12-31", netProfit(120, 40), YOUNG]);
    await old.file(["2024-12-31", netProfit(120, 40), { beforePrior: 30n }]);
    expect(await young.metrics("2025-04-15")).toEqual({ NET_PROFIT_TTM: 120, estimated: false });
    expect((await old.metrics("2025-04-15")).NET_PROFIT_GROWTH_TTM).toBe(200);
  });

  test("a year without comparatives is full if the company filed the year before", async () => {
    const { file, latest } = company();
    await file(
      ["2023-12-31", netProfit(90, 80), { basis: "SEPARATE" }],
      ["2024-12-31", netProfit(120), YOUNG],
    );
    expect((await latest()).ttm.netProfit).toBe(120n);
  });
});

describe("ratios", () => {
  const YEAR = {
    revenue: [1000, 800],
    grossProfit: [400, 300],
    operatingProfit: [200, 100],
    netProfit: [100, 80],
    ownersProfit: [90, 70],
    operatingCashFlow: [150, 100],
    capitalSpending: [60, 50],
    assets: [2000, 1900],
    currentAssets: [600, 500],
    liabilities: [1000, 1000],
    currentLiabilities: [400, 400],
    equity: [1000, 900],
    ownersEquity: [900, 800],
    issuedCapital: [50, 50],
  };

  test("each has the value of its definition", async () => {
    const { code, file, metrics } = company();
    const third = {
      revenue: [700, 600, 240, 200],
      operatingProfit: [140, 70, 40, 20],
      netProfit: [70, 90, -5, 20],
    };
    await file(["2024-09-30", third], ["2024-12-31", YEAR]);
    const dividends = { perCommonShare: 2.5, perPreferredShare: null, total: 30n };
    await storeFiled(db, calendar, {
      dividends: [{ ...report(code, "2024-12-31", {}), ...dividends }],
    });
    expect(await metrics("2025-04-01")).toEqual({
      ROE: 10,
      ROA: 5,
      GROSS_PROFIT_TO_ASSETS: 20,
      OPERATING_MARGIN: 20,
      NET_MARGIN: 10,
      DEBT_RATIO: 100,
      CURRENT_RATIO: 150,
      F_SCORE: 9,
      REVENUE_GROWTH_YOY: 50,
      REVENUE_GROWTH_QOQ: 25,
      REVENUE_GROWTH_TTM: 25,
      OPERATING_PROFIT_GROWTH_YOY: 100,
      OPERATING_PROFIT_GROWTH_QOQ: 50,
      OPERATING_PROFIT_GROWTH_TTM: 100,
      // Both quarters that net profit is compared with made a loss, so they give no growth.
      NET_PROFIT_GROWTH_TTM: 25,
      REVENUE_TTM: 1000,
      GROSS_PROFIT_TTM: 400,
      OPERATING_PROFIT_TTM: 200,
      NET_PROFIT_TTM: 100,
      OWNERS_PROFIT_TTM: 90,
      OPERATING_CASH_FLOW_TTM: 150,
      CAPEX_TTM: 60,
      TOTAL_ASSETS: 2000,
      OWNERS_EQUITY: 900,
      ANNUAL_DIVIDENDS: 30,
      estimated: false,
    });
  });

  test.each([
    [8, { issuedCapital: [60, 50] }],
    [8, { operatingCashFlow: [90, 100] }],
    [7, { operatingCashFlow: [-1, 100] }],
    [7, { netProfit: [-1, 80] }],
    [8, { currentLiabilities: [300, 400] }],
    [8, { currentAssets: [400, 500] }],
    [8, { grossProfit: [300, 300] }],
    [8, { revenue: [810, 800] }],
    [undefined, { grossProfit: [400, null] }],
  ])("the F-score is %s with %j", async (score, change) => {
    const { file, metrics } = company();
    await file(["2024-12-31", { ...YEAR, ...change }]);
    expect((await metrics("2025-04-01")).F_SCORE).toBe(score);
  });

  test("a loss over negative equity is no return", async () => {
    const { file, metrics } = company();
    await file(["2024-12-31", { ownersProfit: -10, ownersEquity: -50 }]);
    expect(await metrics("2025-04-01")).not.toHaveProperty("ROE");
  });

  test("a company that reports in dollars has ratios, but no amounts in won", async () => {
    const { file, metrics } = company();
    await file(["2024-12-31", YEAR, { currency: "USD" }]);
    const values = await metrics("2025-04-01");
    expect(values.ROE).toBe(10);
    const amounts = FINANCIAL_METRICS.filter(({ unit, name }) => unit === "won" && name in values);
    expect(amounts).toEqual([]);
  });
});

describe("dating", () => {
  test("figures count from the trading day after filing, until they expire", async () => {
    const { file, metrics, all } = company();
    await file(["2024-12-31", { revenue: 1000 }, { filedOn: "2025-03-14" }]);
    expect(await all("2025-03-16")).toEqual([]);
    expect(await metrics("2025-03-14")).toBeUndefined();
    expect(await metrics("2025-03-17")).toEqual({ REVENUE_TTM: 1000, estimated: false });
    expect(await metrics("2025-09-30")).toBeDefined();
    expect(await metrics("2025-10-01")).toBeUndefined();
  });

  test("a later report or correction leaves earlier days unchanged", async () => {
    const { file, metrics, all } = company();
    await file(["2024-12-31", { revenue: 1000 }], ["2025-03-31", { revenue: [300, 200] }]);
    const look = async () => [await metrics("2025-06-10"), await all("2025-06-10")];
    const before = await look();
    await file(
      ["2024-12-31", { revenue: 900, assets: 5000 }, { filedOn: "2025-06-10" }],
      ["2025-06-30", { revenue: [700, 400] }],
    );
    expect(await look()).toEqual(before);
    expect(before[0].REVENUE_TTM).toBe(1100);
    expect((await metrics("2025-06-11")).REVENUE_TTM).toBe(1000);
    expect((await metrics("2025-08-18")).REVENUE_TTM).toBe(1200);
  });

  test("a correction alone counts from the deadline, and then from the original's day", async () => {
    const { file, list, latest, metrics } = company();
    await file(["2024-12-31", { revenue: 1000 }, { filedOn: "2025-12-10" }]);
    expect(await latest()).toMatchObject({ knownOn: "2025-04-01", estimated: true });
    await list("2024-12-31", "2025-03-11");
    expect(await latest()).toMatchObject({ knownOn: "2025-03-12", estimated: true });
    expect(await metrics("2025-03-12")).toEqual({ REVENUE_TTM: 1000, estimated: true });
  });

  test("a report that turns out to be late gives its days back to the one before", async () => {
    const { file, list, metrics } = company();
    await file(
      ["2024-12-31", { revenue: 1000 }],
      ["2025-03-31", { revenue: [300, 200] }, { filedOn: "2025-06-10" }],
    );
    expect((await metrics("2025-06-02")).REVENUE_TTM).toBe(1100);
    await list("2025-03-31", "2025-06-10");
    expect((await metrics("2025-06-02")).REVENUE_TTM).toBe(1000);
    expect(await metrics("2025-06-11")).toMatchObject({ REVENUE_TTM: 1100, estimated: false });
  });

  test("a deadline on a holiday moves to the next working day", async () => {
    const { file, latest } = company();
    await file(["2021-03-31", { revenue: 1 }, { filedOn: "2022-01-10" }]);
    expect((await latest()).knownOn).toBe("2021-05-18");
  });
});

describe("storing", () => {
  test("storing again changes nothing, and a reader is told only of changes", async () => {
    const { code, file } = company();
    const since = await financialsRevision(db);
    expect(await file(["2024-12-31", { revenue: 1000 }])).toBeGreaterThan(0);
    const { revision, companies } = await readSpanChanges(db, since);
    expect([...companies.keys()]).toEqual([code]);
    expect(await file(["2024-12-31", { revenue: 1000 }])).toBe(0);
    expect(await financialsRevision(db)).toBe(revision);
  });

  test("a call that fails halfway stores nothing", async () => {
    const { code, file, all, spans } = company();
    await file(["2024-12-31", { revenue: 1000 }]);
    const before = [await all(), await spans()];
    await db.$client.query(
      `alter table financial_spans add constraint failing check (code <> '${code}') not valid`,
    );
    await expect(file(["2025-03-31", { revenue: [300, 200] }])).rejects.toThrow(/failing/);
    await db.$client.query("alter table financial_spans drop constraint failing");
    expect([await all(), await spans()]).toEqual(before);
  });

  test("reports stored one by one in any order give the spans of storing all at once", async () => {
    const periodEnds = [2021, 2022, 2023, 2024].flatMap((year) =>
      ["03-31", "06-30", "09-30", "12-31"].map((day) => `${year}-${day}`),
    );
    const event = fc.record({
      periodEnd: fc.constantFrom(...periodEnds),
      delay: fc.oneof(fc.integer({ min: 20, max: 130 }), fc.integer({ min: 20, max: 500 })),
      kind: fc.constantFrom("CONSOLIDATED", "CONSOLIDATED", "SEPARATE", "original", "correction"),
      revenue: fc.integer({ min: 500, max: 1000 }),
    });
    const dataOf = (code, events) => {
      const data = { reports: [], filings: [] };
      for (const { periodEnd, delay, kind, revenue } of events) {
        const options = { filedOn: addDays(periodEnd, delay), basis: kind };
        const filed = report(code, periodEnd, { revenue: [revenue, 400] }, options);
        if (kind === "original" || kind === "correction") {
          data.filings.push({
            ...filed,
            receipt: filed.receipt + kind,
            original: kind === "original",
          });
        } else {
          data.reports.push(filed);
        }
      }
      return data;
    };
    const property = fc.asyncProperty(
      fc.array(event, { minLength: 25, maxLength: 30 }),
      async (events) => {
        const [atOnce, oneByOne] = [company(), company()];
        await storeFiled(db, calendar, dataOf(atOnce.code, events));
        for (const one of events) await storeFiled(db, calendar, dataOf(oneByOne.code, [one]));
        expect(await oneByOne.spans()).toEqual(await atOnce.spans());
        expect(await oneByOne.all()).toEqual(await atOnce.all());
      },
    );
    await fc.assert(property, { seed: 15, numRuns: 4, endOnFailure: true });
  });
});
