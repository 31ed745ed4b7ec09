import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { readSpanChanges } from "../../../src/market/financials/read-spans.ts";
import { storeFiled } from "../../../src/market/financials/store.ts";
import { importFiles } from "../../../src/market/import/import.ts";
import { findInputs } from "../../../src/market/import/reader.ts";
import { startApp, startPlatform } from "../../support/app.ts";
import { codesOf, upload } from "../../support/clients.ts";
import { barsOf, csvOf } from "../../support/history.ts";
import { runCli } from "../../support/process.ts";
import { describeWith } from "../../support/requirements.ts";
import { folderOf, read, workbook } from "../import/support.ts";
import {
  ANNUAL_INCOME,
  annualRevenue,
  INCOME,
  INTERIM_INCOME,
  member,
  table,
  tabText,
  zip,
} from "./bulk-files.ts";
import { compareTrailing, FUNDAMENTALS } from "./expected.ts";
import { calendar, report } from "./reports.ts";

const REVENUE = ["900010", "ifrs-full_Revenue", "매출액"];
const nameOf = (builtOn) => `2024_사업보고서_03_포괄손익계산서_연결_${builtOn}.txt`;
const readTable = (content, name = nameOf("20250605")) => read(content, {}, name);
const amountsOf = ({ statements }) => statements.map(({ amounts }) => JSON.parse(amounts));

describe("reading", () => {
  const PROFIT = ["900010", "ifrs_ProfitLoss", "당기순이익"];
  const ASSETS = ["900010", "ifrs-full_Assets", "자산총계"];
  const CASH = ["900010", "ifrs-full_CashFlowsFromUsedInOperatingActivities", "영업"];
  const ENDS = ["당기 반기말", "전기말", "전전기말"];

  test.each([
    [INCOME, "2025-06-30", INTERIM_INCOME, [...PROFIT, 1, 2, 3, 4, 5, 6], ["2", "4", "1", "3"]],
    [INCOME, "2024-12-31", ANNUAL_INCOME, [...PROFIT, "", 1, "", "", 2, 3], ["1", "2"]],
    [" 포괄손익계산서, 은행 - 연결", "2025-06-30", ENDS, [...PROFIT, 1, 2], ["1", null]],
    [" 포괄손익계산서, 보험 - 별도", "2024-12-31", ["당기", "전기"], [...PROFIT, 1, 2], ["1", "2"]],
    [
      "재무상태표, 유동/비유동법-별도재무제표",
      "2025-06-30",
      ENDS,
      [...ASSETS, 1, 2, 3],
      ["1", "2"],
    ],
    [
      "현금흐름표, 간접법 - 연결",
      "2025-03-31",
      ["당기 1분기", "전기 1분기", "전기"],
      [...CASH, -1, 2, 3],
      ["-1", "2"],
    ],
    [
      "현금흐름표, 간접법 - 연결",
      "2024-12-31",
      ["당기", "", "전기"],
      [...CASH, 1, "", 2],
      ["1", "2"],
    ],
  ])("%s of %s with the columns %j", async (statement, periodEnd, titles, line, expected) => {
    const result = await readTable(member(table(statement, periodEnd, titles, [line])));
    expect(Object.values(amountsOf(result)[0])[0]).toEqual(expected);
    expect(result.statements[0].basis).toBe(/연결/.test(statement) ? "CONSOLIDATED" : "SEPARATE");
  });

  const ROWS = table(INCOME, "2025-06-30", INTERIM_INCOME, [
    [...REVENUE, 1_000_001, 123_456_789_012_345, 3000, 4000],
    ["900020", "ifrs-full_Revenue", "매출액", 1, 2, 3, 4],
    [...PROFIT, -1000, -2000, 0, 50],
  ]);
  const withDate = (date) => ROWS.map((cells, row) => (row > 0 ? cells.with(7, date) : cells));
  const quotedCsv = (rows) =>
    tabText(rows)
      .replace(/[^\t\r\n]*,[^\t\r\n]*/g, '"$&"')
      .replaceAll("\t", ",");

  test.each([
    ["UTF-8", `\ufeff${tabText(ROWS).replaceAll("\r", "")}`],
    ["Excel's Unicode text", Buffer.from(`\ufeff${tabText(ROWS)}`, "utf16le")],
    ["Excel's CSV", quotedCsv(withDate("6/30/2025"))],
    ["a workbook", workbook({ Sheet1: withDate(45_838) })],
    [
      "text with a title, brackets and no commas",
      `제목\n${tabText(ROWS)
        .replace(/(\d),/g, "$1")
        .replace(/\t-(\d+)/g, "\t($1)")}`,
    ],
  ])("saved again as %s, it gives the same versions", async (_, content) => {
    const original = await readTable(member(ROWS));
    expect(amountsOf(original)[0].revenue).toEqual(["123456789012345", "4000", "1000001", "3000"]);
    expect(await readTable(content)).toEqual(original);
  });

  test("an amount is exact beyond 64 bits, and rejected once it has lost digits", async () => {
    const amounts = {
      900010: 10n ** 20n + 1n,
      900020: "1.23457E+12",
      900030: "1,23",
      900040: 1,
      900050: 1,
      null: 5,
    };
    const result = await readTable(member(annualRevenue(amounts)));
    expect(amountsOf(result).map(({ revenue }) => revenue?.[0])).toEqual([
      "100000000000000000001",
      undefined,
      undefined,
      "1",
      "1",
    ]);
    expect(result).toMatchObject({
      rejections: [
        { line: 3, reason: '"1.23457E+12" is not an exact amount' },
        { line: 4, reason: '"1,23" is not an exact amount' },
      ],
      skips: [{ reason: "the company is not listed", count: 1 }],
    });
  });

  test.each([
    [tabText(ROWS).replace(/,000\t0\t50\t\t\r\n$/, ""), /cut off in line 4/],
    [tabText(ROWS).replace("통화", "단위"), /no column 통화/],
    [tabText(ROWS).replaceAll("당기 반기", "금액"), /no column for this period/],
    [tabText(withDate("2099-06-30")), /not the end of a past period/],
  ])("a file that cannot be trusted is refused (%#)", async (content, message) => {
    await expect(readTable(content)).rejects.toThrow(message);
  });

  test("an annual statement tells how many earlier years it shows", async () => {
    const amounts = { 900010: [3, 2, 1], 900020: [3, 2], 900030: [3], 900040: [3, 0, 0] };
    const result = await readTable(member(annualRevenue(amounts)));
    expect(amountsOf(result).map(({ earlierYears }) => earlierYears)).toEqual([2, 1, 0, 0]);
  });

  test("changes in equity are passed over", async () => {
    const rows = table("자본변동표 - 연결", "2024-12-31", ["자본금"], [[...PROFIT, 1]]);
    expect((await readTable(member(rows))).kind).toBe("ignored");
  });

  test("a year that does not end in the company's closing month is irregular", async () => {
    const rows = table(INCOME, "2024-12-31", ANNUAL_INCOME, [[...REVENUE, "", 1]], "06");
    expect((await readTable(member(rows))).statements[0].irregular).toBe(true);
  });
});

async function importInto(db, files) {
  const folder = folderOf(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  return importFiles(db, await findInputs(paths), {}, calendar);
}

test("versions of bulk files are dated, in whichever order they come", async () => {
  const { db } = await startPlatform();
  const latest = async (code, day) => {
    const found = (await readFinancials(db, calendar, [code], day)).get(code).at(-1);
    return found && [found.ttm.revenue, found.knownOn, found.estimated];
  };
  const files = [
    { [nameOf("20250605")]: member(annualRevenue({ 900010: 1000, 900020: 500, 900030: 70 })) },
    { [nameOf("20251212")]: member(annualRevenue({ 900010: 900, 900020: 500, 900030: 70 })) },
    { "renamed.txt": member(annualRevenue({ 900040: 10 })) },
    { "other.txt": member(annualRevenue({ 900040: 11 })) },
  ];
  const filed = {
    reports: [report("900030", "2024-12-31", { revenue: 70 }, { filedOn: "2025-03-11" })],
  };
  for (const file of files) await importInto(db, file);
  await storeFiled(db, calendar, filed);

  expect(await latest("900010", "2025-03-31")).toBeUndefined();
  expect(await latest("900010", "2025-12-12")).toEqual([1000n, "2025-04-01", true]);
  expect(await latest("900010", "2025-12-15")).toEqual([900n, "2025-12-15", true]);
  expect(await latest("900020", "2025-12-15")).toEqual([500n, "2025-04-01", true]);
  expect(await latest("900030", "2025-12-15")).toEqual([70n, "2025-03-12", false]);
  expect(await latest("900040", "2025-12-15")).toEqual(["AMBIGUOUS", "2025-04-01", true]);

  const forward = await readSpanChanges(db, 0);
  const again = await importInto(db, Object.assign({}, ...files));
  expect(again.map(({ stored }) => stored)).toEqual([0, 0, 0, 0]);
  expect(await readSpanChanges(db, 0)).toEqual(forward);

  await db.$client.query("truncate financial_statements, financial_spans");
  await storeFiled(db, calendar, filed);
  for (const file of files.toReversed()) await importInto(db, file);
  expect((await readSpanChanges(db, 0)).companies).toEqual(forward.companies);
});

test("a rejected line is not replaced by another, and the intact file mends it", async () => {
  const { db } = await startPlatform();
  const income = (revenue) =>
    member(
      table(INCOME, "2024-12-31", ANNUAL_INCOME, [
        ["900010", "ifrs-full_Revenue", "영업수익", "", revenue, "", "", 9e10],
        ["900010", "entity_Goods", "매출액", "", 5e10, "", "", 4e10],
        ["900010", "entity_Interest", "이자수익", "", 7e10, "", "", 5e10],
      ]),
    );
  const revenue = async () =>
    (await readFinancials(db, calendar, ["900010"], "2025-04-01")).get("900010")[0].ttm.revenue;
  const [{ warnings }] = await importInto(db, { "saved.txt": income("1.2E+11") });
  expect(warnings.join()).toContain("Import DART's original file");
  expect(await revenue()).toBe("STATEMENT_MISSING");
  await importInto(db, { [nameOf("20250605")]: income(12e10) });
  expect(await revenue()).toBe(120_000_000_000n);
});

test("an upload reports its coverage, and its stocks show the figures", async () => {
  const app = await startApp();
  const bars = ["900010", "900015", "900020"].flatMap((code) => barsOf(code, "2025-06-09", [100]));
  const cutOff = member(annualRevenue({ 900020: [1_234_567] })).subarray(0, -10);
  const files = [
    ["prices.csv", csvOf(bars)],
    [
      "2024_4Q_PL_20250605030536.zip",
      zip({ "a.txt": member(annualRevenue({ 900010: 1000 })), "b.txt": cutOff }),
    ],
  ];
  const IMPORT = `mutation ($files: [Upload!]!) { pricesImport(files: $files) {
    files { kind stored } coverage { year fiscalQuarter section listed covered missing { code } } } }`;
  expect((await upload(app.url, IMPORT, files)).data.pricesImport).toEqual({
    files: [
      { kind: "PRICES", stored: 3 },
      { kind: "STATEMENTS", stored: 1 },
      { kind: "FAILED", stored: null },
    ],
    coverage: [
      {
        year: 2024,
        fiscalQuarter: 4,
        section: "INCOME",
        listed: 2,
        covered: 1,
        missing: [{ code: "900020" }],
      },
    ],
  });

  const query = (args) => `{ stocks: stock(code: "900015") { financials(${args}) {
    periodEnd knownOn basis currency source receipt estimated
    ttm { revenue netProfit } quarter { missing { figure reason } } } } }`;
  const [financials] = (await app.ask(query("last: 1"))).financials;
  expect(financials).toMatchObject({
    periodEnd: "2024-12-31",
    knownOn: "2025-04-01",
    basis: "CONSOLIDATED",
    currency: "KRW",
    source: "DART_BULK",
    receipt: null,
    estimated: true,
    ttm: { revenue: "1000", netProfit: null },
  });
  expect(financials.quarter.missing[0]).toEqual({
    figure: "revenue",
    reason: "EARLIER_REPORT_MISSING",
  });
  expect((await app.ask(query('asOf: "2025-03-31"'))).financials).toEqual([]);
  expect(codesOf(await app.query(query("last: 0")))).toEqual(["BAD_USER_INPUT"]);

  const folder = folderOf({ [nameOf("20250605")]: member(annualRevenue({ 900030: 5 })) });
  const { stdout } = await runCli(["import", folder], { env: { DATABASE_URL: app.DATABASE_URL } });
  expect(stdout).toContain(
    "2024 annual income statements: 1 of 2 listed companies are covered.\n  missing: 900020\n" +
      "1 file: 1 accepted. 1 statements are new or changed.",
  );
});

describeWith("shared", "DART's real bulk files", () => {
  test("give the expected trailing figures wherever those are sound", async () => {
    const { db } = await startPlatform();
    const inputs = await findInputs([`${FUNDAMENTALS}/bulk`]);
    const recent = inputs.filter(({ path }) => !path.includes("/2020_"));
    const reports = await importFiles(db, recent, {}, calendar);
    expect(reports.filter(({ kind, rejected }) => kind !== "statements" || rejected > 0)).toEqual(
      [],
    );

    const september = await compareTrailing(db, "2025-09-30");
    const june = await compareTrailing(db, "2025-06-30");
    const codes = (list) => [...new Set(list.map((text) => text.slice(0, 6)))].sort();
    const withheld = [...september.withheld, ...june.withheld];
    const codesFor = (reason) => codes(withheld.filter((text) => text.endsWith(reason)));
    expect([september.equal, june.equal, withheld.length]).toEqual([8773, 8591, 53]);
    // 016830 gives the id of operating profit to its income before overheads as well.
    expect([...september.different, ...june.different]).toEqual([
      expect.stringMatching(/^016830 2025-09-30 operatingProfit/),
    ]);
    expect(codesFor("SCALE_MISMATCH")).toEqual(["096040", "160600"]);
    // Both changed their year end in 2024.
    expect(codesFor("IRREGULAR_PERIOD")).toEqual(["222160", "355690"]);
    // Its trailing revenue would be negative.
    expect(codesFor("revenue AMBIGUOUS")).toEqual(["347700"]);
    // In the rest, the owners' and the minority holders' parts do not add up to the profit.
    expect(withheld.filter((text) => !/AMBIGUOUS|SCALE|IRREGULAR/.test(text))).toEqual([]);

    // These were spun off in 2024, so their first years lasted from one to ten months.
    const spinOffs = ["475150", "487570", "489790", "499790"];
    const stored = await readFinancials(db, calendar, spinOffs, "2025-04-01", { last: 1 });
    expect([...stored.values()].map(([{ ttm }]) => ttm.revenue)).toEqual(
      spinOffs.map(() => "FIRST_PERIOD"),
    );
  }, 120_000);
});
