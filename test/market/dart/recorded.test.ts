import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { readCompanies } from "../../../src/market/sources/dart/companies.ts";
import { lastDayOfMonth } from "../../../src/market/sources/dart/filings.ts";
import { fromCompactDay } from "../../../src/platform/dates.ts";
import { startApp } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { startFetching } from "../../support/dart/fetching.ts";
import { reportIdentity } from "../../support/dart/filings.ts";
import { storeBars } from "../../support/history.ts";
import { readRealDays } from "../../support/real-days.ts";
import { describeWith } from "../../support/requirements.ts";
import {
  compareCompanies,
  compareTrailing,
  FUNDAMENTALS,
  readExpected,
} from "../financials/expected.ts";

const QUARTERS = { 11013: 1, 11012: 2, 11014: 3, 11011: 4 };

const linesOf = (name) =>
  String(gunzipSync(readFileSync(`${FUNDAMENTALS}/api/${name}`)))
    .trim()
    .split("\n");

/** A filing for each report that has recorded answers. No list of these filings was recorded. */
function recordedFilings() {
  const filings = new Map();
  const names = readdirSync(`${FUNDAMENTALS}/api`).filter((name) => name.endsWith(".jsonl.gz"));
  for (const line of names.flatMap((name) => linesOf(name))) {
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

/** Screens the real bars of 2026-02-20, with the caps of the preferred shares among them. */
async function expectValuation(app) {
  const expected = readExpected("valuation-2026-02-20.csv");
  const prefixes = expected.map(({ code }) => code.slice(0, 5));
  const bars = readRealDays().filter(
    ({ code, date }) => date === "2026-02-20" && prefixes.includes(code.slice(0, 5)),
  );
  await storeBars(app, bars);
  const { nodes } = await app.ask(
    '{ screen(asOf: "2026-02-20") { nodes { stock { code } values(metrics: [PER, PBR]) } } }',
  );
  const ratios = Object.fromEntries(nodes.map(({ stock, values }) => [stock.code, values]));
  const near = (text) => (Number(text) > 0 ? expect.closeTo(Number(text), 4) : null);
  expect(expected).toHaveLength(10);
  for (const { code, perAllClasses, pbrAllClasses } of expected) {
    expect(ratios[code], code).toEqual([near(perAllClasses), near(pbrAllClasses)]);
  }
}

describeWith("shared", "DART's recorded answers, fetched by the real client", () => {
  test("give the expected figures, and the same as the bulk files", async () => {
    setSeoulClock("2026-04-30 05:00");
    const { dart, db, DATABASE_URL, calendar, run, rows } = await startFetching();
    dart.filings = recordedFilings();
    dart.companyZip = readFileSync(`${FUNDAMENTALS}/api/corpCode.cut.zip`);
    expect(await readCompanies(dart.companyZip)).toHaveLength(3965);
    await run("dart_backfill", "2015-01-01");

    const agrees = (equal) => ({ equal, different: [], withheld: [] });
    expect(await compareCompanies(db)).toEqual(agrees(1405));
    const codes = (await rows("select distinct code from financial_statements")).flat();
    expect(await compareTrailing(db, "2025-06-30", codes)).toEqual(agrees(32));
    expect(await compareTrailing(db, "2025-09-30", codes)).toEqual(agrees(35));

    const stored = await readFinancials(db, calendar, ["000660"], "2026-04-30");
    const dividendsIn2025 = stored
      .get("000660")
      .filter(({ periodEnd }) => periodEnd.startsWith("2025"))
      .map(({ dividends }) => dividends?.perCommonShare);
    expect(dividendsIn2025).toEqual([375, 750, 1125, 3000]);

    await expectValuation(await startApp({ DATABASE_URL }));
  }, 120_000);
});
