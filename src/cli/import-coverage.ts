import type { Coverage } from "../market/financials/coverage.ts";

const MAX_PRINTED_COMPANIES = 10;
const REPORTS = ["first-quarter", "half-year", "third-quarter", "annual"];
const SECTIONS = {
  BALANCE_SHEET: "balance sheets",
  INCOME: "income statements",
  CASH_FLOW: "cash flow statements",
};

const formatCount = (number: number): string => number.toLocaleString("en");

/** The lines that say how many listed companies have a statement, and which lack it. */
export function describeCoverage(coverage: Coverage, dryRun: boolean): string[] {
  const { year, quarter, section, companies, listed, covered, missing } = coverage;
  const title = `${year} ${REPORTS[quarter - 1]} ${SECTIONS[section]}`;
  if (listed === null || covered === null) {
    const hint = dryRun ? "" : " Import prices or a listing first to see which are missing.";
    return [
      `${title}: ${formatCount(companies)} ${companies === 1 ? "company" : "companies"}.${hint}`,
    ];
  }
  const names = missing
    .slice(0, MAX_PRINTED_COMPANIES)
    .map(({ code, name }) => (name ? `${code} ${name}` : code));
  const unprinted = missing.length - names.length;
  if (unprinted > 0) names.push(`and ${formatCount(unprinted)} more, which --json lists`);
  return [
    `${title}: ${formatCount(covered)} of ${formatCount(listed)} listed companies are covered.`,
    ...(names.length > 0 ? [`  missing: ${names.join(", ")}`] : []),
  ];
}
