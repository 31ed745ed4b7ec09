import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { readCompanies } from "../../../src/market/sources/dart/companies.ts";
import { lastDayOfMonth } from "../../../src/market/sources/dart/filings.ts";
import { fromCompactDay } from "../../../src/platform/dates.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { startFetching } from "../../support/dart/fetching.ts";
import { reportIdentity } from "../../support/dart/filings.ts";
import { describeWith, sharedPath } from "../../support/requirements.ts";

const FOLDER = sharedPath("market/fundamentals");
const QUARTERS = { 11013: 1, 11012: 2, 11014: 3, 11011: 4 };
const FLOWS = ["revenue", "operatingProfit", "netProfit", "ownersProfit"];

function linesOf(path) {
  const bytes = readFileSync(`${FOLDER}/${path}`);
  return String(path.endsWith(".gz") ? gunzipSync(bytes) : bytes)
    .trim()
    .split(/\r?\n/);
}

function rowsOf(path) {
  const [header, ...rows] = linesOf(path).map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index]])));
}

/** A filing for each report that has recorded answers. No list of these filings was recorded. */
function recordedFilings() {
  const filings = new Map();
  const names = readdirSync(`${FOLDER}/api`).filter((name) => name.endsWith(".jsonl.gz"));
  for (const line of names.flatMap((name) => linesOf(`api/${name}`))) {
    const { endpoint, params, answer } = JSON.parse(line);
    if (endpoint.includes("stockTotqySttus")) continue;
    const quarter = QUARTERS[params.reprt_code];
    const receipt = answer.list[0].rcept_no;
    filings.set(receipt, {
      ...filings.get(receipt),
      ...reportIdentity(lastDayOfMonth(Number(params.bsns_year), quarter * 3), quarter),
      corpCode: params.corp_code,
      receipt,
      filedOn: fromCompactDay(receipt.slice(0, 8)),
      [params.fs_div ?? "dividends"]: answer.list,
    });
  }
  return [...filings.values()];
}

describeWith("shared", "DART's recorded answers, fetched by the real client", () => {
  test("give the expected figures, and the same as the bulk files", async () => {
    setSeoulClock("2026-04-30 05:00");
    const { dart, db, calendar, run } = await startFetching();
    dart.filings = recordedFilings();
    dart.companyZip = readFileSync(`${FOLDER}/api/corpCode.cut.zip`);
    expect(await readCompanies(dart.companyZip)).toHaveLength(3965);
    await run("dart_backfill", "2015-01-01");

    const expected = rowsOf("expected/companies.csv");
    const codes = [...new Set(expected.map(({ code }) => code))];
    const stored = await readFinancials(db, calendar, codes, "2026-04-30");
    const reportOf = (code, day) => stored.get(code)?.find(({ periodEnd }) => periodEnd === day);
    const differences = [];
    let compared = 0;
    const compare = (label, wanted, actual) => {
      if (wanted === "") return;
      compared++;
      if (String(actual) !== wanted) differences.push(`${label}: ${actual}, not ${wanted}`);
    };

    for (const row of expected) {
      const report = reportOf(row.code, row.periodEnd);
      const label = `${row.code} ${row.periodEnd}`;
      compare(`${label} receipt`, row.rceptNo, report?.receipt);
      for (const name of [...FLOWS, "operatingCashFlow"]) {
        compare(`${label} ${name} to date`, row[`${name}Ytd`], report?.yearToDate[name]);
        compare(`${label} ${name} trailing`, row[`${name}Ttm`], report?.ttm[name]);
      }
      for (const name of ["assets", "liabilities", "equity", "ownersEquity"]) {
        compare(`${label} ${name}`, row[name], report?.balanceSheet[name]);
      }
    }
    for (const periodEnd of ["2025-06-30", "2025-09-30"]) {
      for (const row of rowsOf(`expected/ttm-${periodEnd}.csv.gz`)) {
        const report = reportOf(row.code, periodEnd);
        if (!report) continue;
        for (const name of FLOWS) {
          compare(`${row.code} ${periodEnd} ${name} in bulk`, row[name], report.ttm[name]);
        }
      }
    }
    expect(differences).toEqual([]);
    expect(compared).toBe(1585);

    const dividendsIn2025 = stored
      .get("000660")
      .filter(({ periodEnd }) => periodEnd.startsWith("2025"))
      .map(({ dividends }) => dividends?.perCommonShare);
    expect(dividendsIn2025).toEqual([375, 750, 1125, 3000]);
  });
});
