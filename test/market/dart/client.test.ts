import { inspect } from "node:util";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { readMarketSettings } from "../../../src/market/settings.ts";
import { readDividends } from "../../../src/market/sources/dart/dividends.ts";
import { readFiling } from "../../../src/market/sources/dart/filings.ts";
import { readStatements } from "../../../src/market/sources/dart/statements.ts";
import { startPlatform } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { openClient } from "../../support/dart/fetching.ts";
import { file, statementRows } from "../../support/dart/filings.ts";
import { DartStandIn, refusal } from "../../support/dart/stand-in.ts";

const REPORT = { corpCode: "00100010", periodEnd: "2025-06-30", quarter: 2 };
const RECEIPT = { rcept_no: "20250814000001" };

async function start(environment = {}, options = {}) {
  const [dart, { db }] = [await DartStandIn.start(), await startPlatform()];
  return { dart, db, ...openClient(dart, db, environment, options) };
}

test("every kind of refusal is told apart, and no error or kept answer has the key", async () => {
  const answers = [];
  const onAnswer = (...answer) => answers.push(answer);
  const { dart, client } = await start({}, { onAnswer });
  const statuses = {
    key: ["010", "011", "012", "901"],
    request: ["014", "021", "100", "101"],
    outage: ["800"],
    temporary: ["900", "555"],
  };
  const page = (request) => `<html><body>Cannot serve ${request.url}</body></html>`;
  const cases = [
    ...Object.entries(statuses).flatMap(([failure, list]) =>
      list.map((status) => [failure, `status ${status}`, ({ path }) => refusal(status, path)]),
    ),
    ["key", "status 010", () => refusal("010", ".xml")],
    ["key", "status 012", () => ({ ...refusal("012"), status: 500 })],
    ["temporary", "status 900", () => ({ body: { status: "900", message: dart.key } })],
    ["outage", "error page", (_, request) => ({ body: page(request) })],
    [
      "outage",
      "HTTP 302",
      () => ({ status: 302, headers: { location: "/error1.html" }, body: "" }),
    ],
    ["temporary", "HTTP 502", (_, request) => ({ status: 502, body: page(request) })],
    ["temporary", "DART_URL", () => ({ status: 404, body: "" })],
    ["temporary", "cannot be read", () => ({ body: '{"status":"000","list":[{"sj' })],
    ["temporary", "cannot be read", () => ({ body: "null" })],
    ["temporary", "cannot be reached", () => "drop"],
  ];
  for (const [failure, message, intercept] of cases) {
    dart.intercept = intercept;
    for (const call of [
      () => client.statements(REPORT, "CONSOLIDATED"),
      () => client.companies(),
    ]) {
      const error = await call().catch((thrown) => thrown);
      expect(error).toMatchObject({ failure, message: expect.stringContaining(message) });
      expect(inspect(error, { depth: 9 })).not.toContain(dart.key);
    }
  }
  expect(JSON.stringify(answers)).toContain("Cannot serve /api/corpCode.xml");
  expect(JSON.stringify(answers)).not.toContain(dart.key);

  dart.intercept = undefined;
  expect(await client.statements(REPORT, "CONSOLIDATED")).toBeUndefined();
});

test("a call has a deadline and a size limit, can be cancelled, and refuses a damaged zip", async () => {
  const { dart, db, client } = await start();
  dart.intercept = () => new Promise(() => {});
  const hurried = openClient(dart, db, {}, { timeoutMs: 50 }).client;
  await expect(hurried.dividends(REPORT)).rejects.toThrow("no answer in 0.05 s");

  const cancel = new AbortController();
  dart.intercept = () => new Promise(() => cancel.abort(new Error("Cancelled")));
  await expect(client.dividends(REPORT, cancel.signal)).rejects.toThrow("Cancelled");

  dart.intercept = () => ({ body: Buffer.alloc(33 * 2 ** 20, " ") });
  await expect(client.dividends(REPORT)).rejects.toThrow("larger than 32 MiB");

  const zip = Buffer.from(zipSync({ "CORPCODE.xml": Buffer.from("<result></result>") }));
  dart.intercept = () => ({ body: zip.subarray(0, 60) });
  await expect(client.companies()).rejects.toThrow("is damaged");
  dart.intercept = () => ({ body: zip });
  await expect(client.companies()).rejects.toThrow("no company has a stock code");
});

test("processes share the pace and the day's quota, and each key has its own quota", async () => {
  setSeoulClock("2025-09-01 23:00");
  const limits = { DART_CALLS_PER_SECOND: "20", DART_CALLS_PER_DAY: "6" };
  const { dart, db, client, http } = await start(limits);
  const other = openClient(dart, db, limits).client;
  const startedAt = performance.now();
  const outcomes = await Promise.allSettled(
    Array.from({ length: 8 }, (_, index) => [client, other][index % 2].dividends(REPORT)),
  );
  expect(outcomes.flatMap(({ reason }) => reason?.failure ?? [])).toEqual(["quota", "quota"]);
  expect(dart.calls).toHaveLength(6);
  // Five pauses of 50 ms, less the timers' rounding.
  expect(dart.calls[5].time - startedAt).toBeGreaterThan(240);
  const newKey = openClient(dart, db, { ...limits, DART_API_KEY: "another" }).http;
  expect(await newKey.quota.usageToday()).toEqual({ callsMade: 0, callsLeft: 6 });

  // The next day, another program has used up the key's quota at DART.
  setSeoulClock("2025-09-02 00:01");
  dart.callsPerDay = 1;
  await client.dividends(REPORT);
  await expect(client.dividends(REPORT)).rejects.toThrow("status 020");
  await expect(other.dividends(REPORT)).rejects.toMatchObject({ failure: "quota" });
  expect(dart.calls).toHaveLength(8);
  expect(await http.quota.usageToday()).toEqual({ callsMade: 2, callsLeft: 0 });
});

test("the list of filings is read whole, also when a row is missed between two pages", async () => {
  const { dart, client } = await start();
  const filings = Array.from({ length: 150 }, (_, index) =>
    file(dart, String(100_000 + index * 10), "2025-06-30"),
  );
  const receipts = async () =>
    (await client.filings("2025-08-01", "2025-08-31")).map(({ receipt }) => receipt).sort();
  expect(await receipts()).toEqual(filings.map(({ receipt }) => receipt));
  expect(dart.calls).toHaveLength(2);

  // A filing appears at the start of the list after the first page was read.
  dart.intercept = () => {
    if (dart.calls.length === 4) {
      filings.unshift(file(dart, "900010", "2025-06-30", { filedOn: "2025-08-01" }));
    }
  };
  expect(await receipts()).toEqual(filings.map(({ receipt }) => receipt));

  dart.intercept = ({ page_no }) => page_no === "2" && refusal("013");
  filings.push(...filings.map(() => file(dart, "900020", "2025-06-30")));
  await expect(receipts()).rejects.toThrow("is incomplete");
});

describe("reading answers", () => {
  test.each([
    ["사업보고서 (2024.12)", { form: "YEAR", kind: "ORIGINAL", periodEnd: "2024-12-31" }],
    [
      "[기재정정]반기보고서 (2024.02)  ",
      { form: "HALF", kind: "CORRECTION", periodEnd: "2024-02-29" },
    ],
    ["[첨부정정]분기보고서 (2024.09)", { form: "QUARTER", kind: "ATTACHMENT" }],
    ["[첨부추가]사업보고서 (2024.12)", { kind: "ORIGINAL", filedOn: "2025-03-18" }],
    ["사업보고서 (2025.12)", undefined],
    ["사업보고서제출기한연장신고서 (2024.12)", undefined],
    ["해외증권거래소등에신고한사업보고서등의국내신고", undefined],
  ])("the filing %s", (report_nm, expected) => {
    const row = {
      report_nm,
      rcept_no: "20250317000001",
      rcept_dt: "20250318",
      corp_code: "00100010",
    };
    expect(readFiling(row)).toEqual(expected && expect.objectContaining(expected));
  });

  test("each amount is taken from the field of its period, exactly", () => {
    const huge = 100_441_978_562_000_001n;
    const read = (quarter, rows = statementRows(quarter, huge, 5)) =>
      readStatements(
        rows.map((row) => ({ ...RECEIPT, ...row })),
        quarter,
      ).statements;
    expect(Object.keys(read(3))).toEqual(["BALANCE_SHEET", "COMPREHENSIVE_INCOME", "CASH_FLOW"]);
    expect(read(3).COMPREHENSIVE_INCOME[1]).toMatchObject({
      current: 3n * huge,
      prior: 15n,
      quarter: huge,
      priorQuarter: 5n,
    });
    expect(read(3).CASH_FLOW[0]).toMatchObject({ current: 6n * huge, prior: 30n });
    const withYearBeforeLast = statementRows(4, 1).map((row) => ({
      ...row,
      bfefrmtrm_amount: "3",
    }));
    expect(read(4, withYearBeforeLast).CASH_FLOW[0].beforePrior).toBe(3n);
    expect(read(4).CASH_FLOW[0].beforePrior).toBeNull();
    expect(read(4).COMPREHENSIVE_INCOME[1]).toMatchObject({ current: 4n * huge, prior: 20n });

    const threeMonthsOnly = [
      { sj_div: "IS", currency: "USD", thstrm_amount: "-7", thstrm_add_amount: "" },
    ];
    expect(read(1, threeMonthsOnly).INCOME[0]).toMatchObject({ current: -7n, prior: null });
    expect(read(2, threeMonthsOnly).INCOME[0]).toMatchObject({ current: null, quarter: -7n });
    expect(() => read(1, [...threeMonthsOnly, ...statementRows(1, 1)])).toThrow("one currency");
  });

  test.each([
    [
      "two classes",
      [
        ["보통주", "1,000"],
        ["우선주", "1,050"],
      ],
      "78",
      [1000, 1050, 78_000_000n],
    ],
    [
      "nothing paid",
      [
        ["보통주", "-"],
        ["우선주", "-"],
      ],
      "-",
      [0, 0, 0n],
    ],
    [
      "no class named",
      [
        [undefined, "250"],
        [undefined, "-"],
      ],
      "5",
      [250, null, 5_000_000n],
    ],
    [
      "holders treated differently",
      [
        ["보통주(대주주)", "100"],
        ["보통주(소액)", "150"],
      ],
      "5",
      [null, null, 5_000_000n],
    ],
    ["the total left out", [["보통주", "62.5"]], "-", [62.5, null, null]],
    ["the amount a share left out", [["보통주", "-"]], "5", [null, null, 5_000_000n]],
    ["prose", [["보통주", "미정"]], "미정", [null, null, null]],
  ])("dividends with %s", (_, classes, total, expected) => {
    const rows = [
      ...classes.map(([stock_knd, thstrm]) => ({ se: "주당 현금배당금(원)", stock_knd, thstrm })),
      { se: "현금배당금총액(백만원)", thstrm: total },
    ];
    const read = readDividends(rows.map((row) => ({ ...RECEIPT, ...row })));
    expect([read.perCommonShare, read.perPreferredShare, read.total]).toEqual(expected);
  });
});

test("an address with a key in it is refused without being repeated", () => {
  const DART_URL = "https://opendart.example/api?crtfc_key=secret";
  expect(() => readMarketSettings({ DART_URL })).toThrow(
    /^DART_URL must end in \/api, with no query\.$/,
  );
});
