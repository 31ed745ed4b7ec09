import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { sharedPath } from "../../support/requirements.ts";
import { calendar } from "./reports.ts";

// Compares stored figures with the check values in ../shared, whichever route stored them.

export const FUNDAMENTALS = sharedPath("market/fundamentals");
/** After every filing and every build of the reference data. */
const AS_OF = "2026-10-01";
const BASES = { CFS: "CONSOLIDATED", OFS: "SEPARATE" };

export function readExpected(name) {
  const bytes = readFileSync(`${FUNDAMENTALS}/expected/${name}`);
  const text = String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes);
  const [header, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(header.map((title, i) => [title, cells[i]])));
}

/**
 * Counts the expected amounts that are `equal`. Each other one is listed, as `different` if it has
 * another value, or as `withheld` with the reason if it has none.
 */
async function compare(db, rows, figuresOf) {
  const codes = rows.map(({ code }) => code);
  const stored = await readFinancials(db, calendar, codes, AS_OF);
  const result = { equal: 0, different: [], withheld: [] };
  for (const row of rows) {
    const report = stored.get(row.code).find(({ periodEnd }) => periodEnd === row.periodEnd);
    const fits = report?.basis === BASES[row.basis ?? "CFS"];
    const figures = fits && report.currency === (row.currency ?? "KRW") ? figuresOf(report) : {};
    for (const [name, expected] of Object.entries(row)) {
      if (!/^-?\d+$/.test(expected) || ["code", "rceptNo"].includes(name)) continue;
      const actual = figures[name] ?? "REPORT_MISSING";
      const label = `${row.code} ${row.periodEnd} ${name}`;
      if (actual === BigInt(expected)) {
        result.equal++;
      } else if (typeof actual === "string") {
        result.withheld.push(`${label} ${actual}`);
      } else {
        result.different.push(`${label} is ${actual}, not ${expected}`);
      }
    }
  }
  return result;
}

/** Against `ttm-2025-06-30` or `ttm-2025-09-30`: all companies, or only `codes`. */
export function compareTrailing(db, periodEnd, codes?) {
  const rows = readExpected(`ttm-${periodEnd}.csv.gz`)
    .filter(({ code }) => !codes || codes.includes(code))
    .map((row) => ({ ...row, periodEnd }));
  return compare(db, rows, ({ ttm }) => ttm);
}

/** Against `companies.csv`, which was made from the API's answers: all reports, or those kept. */
export function compareCompanies(db, keep = (_row) => true) {
  const withSuffix = (figures, suffix) =>
    Object.fromEntries(Object.entries(figures).map(([name, value]) => [name + suffix, value]));
  return compare(db, readExpected("companies.csv").filter(keep), (report) => ({
    ...withSuffix(report.yearToDate, "Ytd"),
    ...withSuffix(report.ttm, "Ttm"),
    ...report.balanceSheet,
  }));
}
