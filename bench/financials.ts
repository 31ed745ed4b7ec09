import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { companyCodeOf } from "../dist/market/financials/company.js";
import { readFinancials } from "../dist/market/financials/read-financials.js";
import { REAL_DAYS } from "../test/support/real-days.ts";
import { calendar, openCluster } from "./support/market.ts";
import { median, megabytes, printTable } from "./support/report.ts";
import { runCommand, withLifetime } from "./support/servers.ts";

const FOLDER = fileURLToPath(new URL("../../shared/market/fundamentals", import.meta.url));
const LOADER = fileURLToPath(new URL("financials/load.js", import.meta.url));
const ZIPS = [
  "2024_3Q_PL_20250605055841.zip",
  "2024_4Q_PL_20251212030536.zip",
  "2025_2Q_PL_20260117032623.zip",
  "2025_3Q_PL_20260117034646.zip",
].map((name) => `${FOLDER}/bulk/${name}`);
const ROUNDS = 5;

/** Times one way of loading in a new process, from opening the zip to the commit. */
async function load(dataDir, way, zips) {
  const args = [LOADER, way, dataDir, ...zips];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

/** Without the vacuum, dead rows and autovacuum would slow the later rounds. */
async function forgetLastQuarter(db) {
  await db.$client.query(`
    delete from financial_statements where quarter = 3 and period_end >= '2025-01-01';
    delete from financial_spans where period_end >= '2025-09-30'`);
  await db.$client.query("vacuum financial_statements, financial_spans, financial_revisions");
}

/** Copies the stored statements to every kind and quarter of ten years, except the last quarter. */
const fillTenYears = (db) =>
  db.$client.query(`
    insert into financial_statements
    select code, ends, basis, kinds.kind, digest, extract(quarter from ends), source, receipt,
      ends + 100, currency, irregular, amounts
    from financial_statements,
      unnest(array['BALANCE_SHEET', 'COMPREHENSIVE_INCOME', 'CASH_FLOW']) kinds (kind),
      (select day::date - 1 as ends
       from generate_series(date '2016-01-01', '2025-07-01', '3 months') day) periods
    where period_end = '2025-06-30' and financial_statements.kind = 'COMPREHENSIVE_INCOME'
      and not (kinds.kind = 'COMPREHENSIVE_INCOME' and ends in ('2024-09-30', '2024-12-31', '2025-06-30'))
    on conflict do nothing;
    insert into financial_spans (code, from_date, until_date, period_end, estimated, roe)
    select distinct code, period_end + 46, period_end + 135, period_end, true, 10
    from financial_statements where period_end < '2024-01-01';
    analyze financial_statements, financial_spans`);

async function timeLastQuarter({ dataDir, db }, Stored) {
  const [bare, imports] = [[], []];
  await forgetLastQuarter(db);
  for (let round = 0; round < ROUNDS; round++) {
    bare.push(await load(dataDir, "copy", ZIPS.slice(-1)));
    imports.push(await load(dataDir, "import", ZIPS.slice(-1)));
    const { rows } = await db.$client.query(
      "select count(*)::int from financial_spans where period_end = '2025-09-30'",
    );
    assert(rows[0].count > 2500);
    await forgetLastQuarter(db);
  }
  const [ours, theirs] = [imports, bare].map((runs) => median(runs.map(({ seconds }) => seconds)));
  return {
    Stored,
    "Unzip, decode and `COPY`": `${theirs.toFixed(2)} s`,
    Import: `${ours.toFixed(2)} s`,
    Ratio: (ours / theirs).toFixed(1),
    "Peak RSS": megabytes(median(imports.map(({ peakRss }) => peakRss))),
  };
}

const speed = () =>
  withLifetime(async (lifetime) => {
    const cluster = await openCluster(lifetime);
    const { dataDir, db } = cluster;
    const rows = [await timeLastQuarter(cluster, "Nothing")];
    await load(dataDir, "import", ZIPS.slice(0, -1));
    rows.push(await timeLastQuarter(cluster, "Three earlier zips"));
    await fillTenYears(db);
    rows.push(await timeLastQuarter(cluster, "Ten years of all statements"));
    printTable(`The whole market's income statements of one quarter, median of ${ROUNDS}`, rows);
  });

/** Naver's EPS is the owners' trailing profit over the listed shares of all classes. */
async function printNaverAgreement(db) {
  const { data } = JSON.parse(
    gunzipSync(readFileSync(`${FOLDER}/outside/naver-kospi-20260305.json.gz`)),
  );
  const { rows } = await db.$client.query(
    "select code, listed_shares from daily_bars where date = '2026-02-20'",
  );
  const shares = new Map();
  for (const { code, listed_shares } of rows) {
    shares.set(companyCodeOf(code), (shares.get(companyCodeOf(code)) ?? 0) + Number(listed_shares));
  }
  const naver = data.filter(({ EPS, 티커: code }) => EPS && shares.has(code));
  const codes = naver.map(({ 티커: code }) => code);
  const stored = await readFinancials(db, calendar, codes, "2026-03-05", { last: 1 });
  const errors = naver.flatMap(({ EPS, 티커: code }) => {
    const [report] = stored.get(code);
    const isComparable = report?.periodEnd === "2025-09-30" && report.currency === "KRW";
    if (!isComparable || typeof report.ttm.ownersProfit !== "bigint") return [];
    return Math.abs(Number(report.ttm.ownersProfit) / shares.get(code) / EPS - 1);
  });
  printTable("Trailing EPS at 2025-09-30 against Naver's of 2026-03-05", [
    {
      "Naver has": naver.length,
      "Both have": errors.length,
      "Within 1%": errors.filter((error) => error <= 0.01).length,
      "Within 5%": errors.filter((error) => error <= 0.05).length,
    },
  ]);
}

const memoryAndAgreement = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openCluster(lifetime);
    const rows = [];
    for (const count of [1, 4, 12]) {
      await db.$client.query("truncate financial_statements, financial_spans");
      const zips = Array.from({ length: count }, (_, index) => ZIPS[index % ZIPS.length]);
      const { seconds, peakRss } = await load(dataDir, "import", zips);
      rows.push({ Zips: count, Time: `${seconds.toFixed(1)} s`, "Peak RSS": megabytes(peakRss) });
    }
    printTable("Several zips in one import; the twelve are the four, three times over", rows);
    await runCommand(["import", `${REAL_DAYS}/2026/marcap-2026.parquet`, "--data-dir", dataDir]);
    await printNaverAgreement(db);
  });

export async function run() {
  if (!existsSync(FOLDER)) {
    console.log("\nFinancials are left out: the reference data in ../shared is absent.");
    return;
  }
  await speed();
  await memoryAndAgreement();
}
