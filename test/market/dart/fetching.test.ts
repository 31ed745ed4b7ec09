import { expect, test } from "vitest";
import { readProgress } from "../../../src/market/financials/fetching/progress.ts";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { financialStatements } from "../../../src/market/financials/tables.ts";
import { dailyBars } from "../../../src/market/history/tables.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { startFetching } from "../../support/dart/fetching.ts";
import { corpCodeOf, file } from "../../support/dart/filings.ts";
import { refusal } from "../../support/dart/stand-in.ts";

const [SMALL, LARGE, MEDIUM] = ["100010", "200010", "300010"];
const PERIODS = ["2024-09-30", "2024-12-31", "2025-03-31", "2025-06-30"];
const VERSIONS = `select distinct code, period_end::text, basis, receipt from financial_statements
  where source = 'DART_API' order by 1, 2, 3, 4`;

async function start(environment = {}) {
  setSeoulClock("2025-09-01 05:00");
  const fetching = await startFetching(environment);
  /** The statement calls since the last time that this was asked. */
  const statementCalls = () =>
    fetching.dart.calls
      .splice(0)
      .filter(({ fs_div }) => fs_div)
      .map(
        (call) => `${call.corp_code.slice(2)} ${call.bsns_year} ${call.reprt_code} ${call.fs_div}`,
      );
  const latestOn = async (code, day) =>
    (await readFinancials(fetching.db, fetching.calendar, [code], day)).get(code).at(-1);
  return { ...fetching, statementCalls, latestOn };
}

const storeBulk = (db, code, periodEnd, publishedOn, kind = "COMPREHENSIVE_INCOME") =>
  db.insert(financialStatements).values({
    code,
    periodEnd,
    kind,
    publishedOn,
    quarter: Number(periodEnd.slice(5, 7)) / 3,
    basis: "CONSOLIDATED",
    source: "DART_BULK",
    currency: "KRW",
    digest: "bulk",
    irregular: false,
    amounts: { largest: ["1", "1"] },
  });

test("each report is fetched once, and weeks of downtime leave no gap", async () => {
  const { dart, run, rows, statementCalls } = await start();
  for (const periodEnd of ["2022-12-31", ...PERIODS]) file(dart, LARGE, periodEnd);
  file(dart, SMALL, "2025-06-30", { rm: "철" });
  file(dart, MEDIUM, "2025-06-30");
  const unlisted = dart.companies.at(-1);
  unlisted.code = undefined;
  await run();
  expect(statementCalls()).toEqual([
    "200010 2025 11012 CFS",
    "200010 2025 11013 CFS",
    "200010 2024 11011 CFS",
    "200010 2024 11014 CFS",
  ]);
  expect(
    await rows(
      "select per_common_share::int, total::int from financial_dividends order by period_end",
    ),
  ).toEqual([
    [0, 0],
    [1500, 3_000_000],
    [0, 0],
    [0, 0],
  ]);

  setSeoulClock("2025-09-02 05:00");
  await run();
  expect(dart.calls.splice(0).map(({ path }) => path)).toEqual(["corpCode.xml", "list.json"]);

  // Meanwhile two reports are filed, and a company that filed before is listed.
  file(dart, LARGE, "2025-09-30");
  file(dart, LARGE, "2025-12-31");
  unlisted.code = MEDIUM;
  setSeoulClock("2026-04-20 05:00");
  await run();
  expect(statementCalls()).toEqual([
    "200010 2025 11011 CFS",
    "200010 2025 11014 CFS",
    "300010 2025 11012 CFS",
  ]);
});

test("a correction is stored beside the original, even when DART sends it days late", async () => {
  const { dart, run, rows, statementCalls, latestOn } = await start();
  const original = file(dart, LARGE, "2025-06-30");
  await run();

  const attachment = file(dart, LARGE, "2025-06-30", {
    prefix: "[첨부정정]",
    filedOn: "2025-09-02",
    bases: [],
  });
  setSeoulClock("2025-09-03 05:00");
  statementCalls();
  await run();
  expect(statementCalls()).toEqual([]);

  const correction = file(dart, LARGE, "2025-06-30", {
    prefix: "[기재정정]",
    filedOn: "2025-09-04",
    profit: 40,
  });
  const { CFS, OFS } = correction;
  Object.assign(correction, { CFS: false, OFS: false });
  setSeoulClock("2025-09-05 05:00");
  expect(await run()).toContainEqual(
    expect.stringContaining(`correction ${correction.receipt} yet`),
  );
  Object.assign(correction, { CFS, OFS });
  setSeoulClock("2025-09-06 05:00");
  await run();
  expect(await rows(VERSIONS)).toEqual(
    [original, correction].map(({ receipt }) => [LARGE, "2025-06-30", "CONSOLIDATED", receipt]),
  );
  const filings = await rows("select receipt, original from financial_filings order by 1");
  expect(filings).toEqual([
    [original.receipt, true],
    [correction.receipt, false],
  ]);
  expect(filings.flat()).not.toContain(attachment.receipt);
  const profitOn = async (day) => (await latestOn(LARGE, day)).quarter.netProfit;
  expect([await profitOn("2025-09-04"), await profitOn("2025-09-05")]).toEqual([100n, 40n]);
});

test("separate statements are fetched where there are no others, and for the year before", async () => {
  const { dart, run, statementCalls, latestOn } = await start();
  file(dart, SMALL, "2025-06-30", { bases: ["OFS"] });
  for (const periodEnd of ["2023-12-31", "2024-12-31"]) file(dart, LARGE, periodEnd);
  await run();
  expect(statementCalls()).toEqual([
    "100010 2025 11012 CFS",
    "100010 2025 11012 OFS",
    "200010 2024 11011 CFS",
    "200010 2023 11011 CFS",
  ]);

  // The large company has sold its subsidiaries.
  file(dart, LARGE, "2025-09-30", { bases: ["OFS"] });
  setSeoulClock("2025-11-15 05:00");
  await run();
  expect(statementCalls().filter((call) => call.endsWith("OFS"))).toEqual([
    "200010 2025 11014 OFS",
    "200010 2024 11011 OFS",
  ]);
  await run();
  expect(statementCalls()).toEqual([]);
  expect(await latestOn(LARGE, "2025-11-14")).toMatchObject({
    basis: "SEPARATE",
    ttm: { netProfit: 200n },
  });
});

test("reports of a year that does not end in December are stored under their own periods", async () => {
  const { dart, run, rows, statementCalls, latestOn } = await start();
  const filings = [
    file(dart, SMALL, "2024-03-31", { quarter: 4 }),
    file(dart, SMALL, "2024-06-30", { quarter: 1 }),
    file(dart, SMALL, "2024-12-31", { quarter: 3 }),
    // A new company whose year ends in June. No filing shows that yet.
    file(dart, LARGE, "2025-03-31", { quarter: 3 }),
    // A trust has two annual reports in one year. DART's calls can name only one of them.
    file(dart, MEDIUM, "2024-12-31", { quarter: 4 }),
  ];
  file(dart, MEDIUM, "2024-06-30", { quarter: 4 });
  const log = await run();
  expect(
    await rows(
      "select distinct code, period_end::text, quarter, receipt from financial_statements order by 1, 2",
    ),
  ).toEqual([
    [SMALL, "2024-03-31", 4, filings[0].receipt],
    [SMALL, "2024-06-30", 1, filings[1].receipt],
    [SMALL, "2024-12-31", 3, filings[2].receipt],
    [LARGE, "2025-03-31", 3, filings[3].receipt],
    [MEDIUM, "2024-12-31", 4, filings[4].receipt],
  ]);
  expect(statementCalls().filter((call) => call.startsWith(SMALL))).toHaveLength(3);
  expect(log).toContain(
    "300010 to 2024-06-30: DART sends the statements of another filing for it.",
  );
  expect((await latestOn(SMALL, "2025-03-04")).ttm.netProfit).toBe(400n);
  expect((await latestOn(MEDIUM, "2025-06-02")).ttm.netProfit).toBe("IRREGULAR_PERIOD");
});

test("a call that fails halfway stores nothing of its report, and the next run finds it", async () => {
  const { dart, run, rows, statementCalls } = await start();
  for (const code of [SMALL, LARGE, MEDIUM]) file(dart, code, "2025-06-30");
  dart.intercept = ({ path, bgn_de }) => path === "list.json" && bgn_de > "2024" && refusal("800");
  await expect(run()).rejects.toMatchObject({ code: "UPSTREAM_UNAVAILABLE" });
  dart.calls.length = 0;

  dart.intercept = ({ path, corp_code }) =>
    path === "alotMatter.json" && corp_code === corpCodeOf(SMALL) && "drop";
  await expect(run()).rejects.toThrow("1 reports could not be fetched");
  expect(dart.calls.filter(({ bgn_de }) => bgn_de < "2023")).toEqual([]);
  expect((await rows(VERSIONS)).map(([code]) => code)).toEqual([LARGE, MEDIUM]);

  dart.intercept = ({ path }) => path === "corpCode.xml" && "drop";
  statementCalls();
  await run();
  expect(statementCalls()).toEqual(["100010 2025 11012 CFS"]);
  expect(await rows("select count(*)::int from financial_dividends")).toEqual([[3]]);
});

test("reports that always fail do not block the others, and are put off in the end", async () => {
  const { dart, run, rows } = await start();
  for (const periodEnd of ["2024-06-30", ...PERIODS]) file(dart, SMALL, periodEnd);
  file(dart, LARGE, "2025-06-30");
  dart.intercept = ({ corp_code }) => corp_code === corpCodeOf(SMALL) && refusal("900");
  await expect(run()).rejects.toThrow("status 900");
  expect(await rows(VERSIONS)).toEqual([]);
  for (let attempt = 2; attempt <= 8; attempt++) await expect(run()).rejects.toThrow("status 900");
  expect(await rows(VERSIONS)).toHaveLength(1);
  expect((await run()).at(-1)).toMatch(/^1 of 6 reports are fetched\. Pending: 0\..* 5\.$/);
});

test("a report that DART lacks is asked for again, ever less often", async () => {
  const { dart, run, rows } = await start();
  const filing = file(dart, SMALL, "2025-06-30", { filedOn: "2025-08-31" });
  const { CFS } = filing;
  Object.assign(filing, { CFS: false, OFS: false });
  for (let day = 1; day <= 8; day++) {
    if (day === 6) filing.CFS = CFS;
    setSeoulClock(`2025-09-0${day} 05:00`);
    await run();
  }
  const days = dart.calls.filter(({ fs_div }) => fs_div === "CFS").map(({ day }) => day.slice(8));
  expect([...new Set(days)]).toEqual(["01", "02", "04", "08"]);
  expect(await rows(VERSIONS)).toHaveLength(1);
});

test("old bulk files get their filing dates, their holes filled and their corrections", async () => {
  const { dart, db, run, rows, statementCalls, latestOn } = await start();
  for (const code of [SMALL, LARGE, MEDIUM]) {
    for (const periodEnd of ["2020-09-30", "2020-12-31"]) file(dart, code, periodEnd);
  }
  file(dart, SMALL, "2020-12-31", { prefix: "[기재정정]", filedOn: "2021-05-03" });
  file(dart, MEDIUM, "2020-12-31", { prefix: "[기재정정]", filedOn: "2022-05-03" });
  await storeBulk(db, SMALL, "2020-12-31", "2021-07-01");
  await storeBulk(db, MEDIUM, "2020-12-31", "2021-07-01");
  await storeBulk(db, LARGE, "2020-12-31", "2021-07-01", "BALANCE_SHEET");
  await storeBulk(db, SMALL, "2020-12-31", "2021-07-01", "BALANCE_SHEET");
  await storeBulk(db, MEDIUM, "2020-12-31", "2021-07-01", "BALANCE_SHEET");
  expect((await latestOn(SMALL, "2021-09-01")).knownOn).toBe("2021-04-01");
  await run();
  expect(statementCalls()).toEqual(["200010 2020 11011 CFS", "300010 2020 11011 CFS"]);
  expect(await rows("select count(*)::int from financial_filings")).toEqual([[8]]);
  // It was filed on 2021-03-16, two weeks before the deadline.
  expect((await latestOn(SMALL, "2021-09-01")).knownOn).toBe("2021-03-17");
});

test("a backfill goes from the largest company down, and continues when there is quota again", async () => {
  const { dart, db, run, rows, statementCalls } = await start();
  const periods = ["2018-12-31", "2019-12-31", "2020-12-31"];
  for (const [code, shares] of [
    [SMALL, 1n],
    [LARGE, 300n],
    [MEDIUM, 20n],
  ]) {
    for (const periodEnd of periods) file(dart, code, periodEnd);
    await db.insert(dailyBars).values({
      ...{ code, date: "2025-08-29", adjusted: false, close: 1000, volume: 1n },
      ...{ listedShares: shares, basis: "RAW", source: "KRX", authority: 2 },
    });
  }
  await run();
  expect(statementCalls()).toEqual([]);
  await expect(run("dart_backfill", "2019-01-01", "2019-06-01")).rejects.toThrow(
    "only a first day",
  );

  // Two calls for the lists, two for each of three reports, and one that begins the fourth.
  dart.callsPerDay = 9;
  expect((await run("dart_backfill", "2019-01-01")).at(-1)).toContain("quota of calls is used up");
  expect(await readProgress(db)).toMatchObject({ wanted: 6, pending: 3 });
  expect(statementCalls().map((call) => call.slice(0, 11))).toEqual([
    "200010 2020",
    "200010 2019",
    "300010 2020",
    "300010 2019",
  ]);
  await run();
  expect(dart.calls).toEqual([]);

  setSeoulClock("2025-09-02 05:00");
  await run();
  expect(await readProgress(db)).toMatchObject({ wanted: 6, pending: 0 });
  expect(await rows(VERSIONS)).toHaveLength(6);
  expect(statementCalls()).toHaveLength(3);
});

test("two runs at once do not fetch a report twice", async () => {
  const { dart, run, statementCalls } = await start();
  for (const periodEnd of PERIODS) file(dart, LARGE, periodEnd);
  await Promise.all([run(), run("dart_backfill", "2015-01-01")]);
  expect(statementCalls()).toHaveLength(PERIODS.length);
});
