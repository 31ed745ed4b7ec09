// Invented filings for the DART stand-in.
import { addDays, compactDay } from "../../../src/platform/dates.ts";

const REPORT_CODES = ["11013", "11012", "11014", "11011"];
const FORMS = ["분기", "반기", "분기", "사업"];
let serial = 0;

export const corpCodeOf = (code) => `00${code}`;

/** What the list says of a report, and the values by which its answers are asked for. */
export const reportIdentity = (periodEnd, quarter, prefix = "") => ({
  name: `${prefix}${FORMS[quarter - 1]}보고서 (${periodEnd.slice(0, 7).replace("-", ".")})`,
  year: periodEnd.slice(0, 4),
  reportCode: REPORT_CODES[quarter - 1],
});

/**
 * The rows of a company that earns `profit` in each quarter, and earned `priorProfit` in each
 * quarter a year before. Its revenue is ten times its profit.
 */
export function statementRows(quarter, profit, priorProfit = profit) {
  const row = (sj_div, account_id, account_nm, amounts) => ({
    sj_div,
    account_id,
    account_nm,
    currency: "KRW",
    ...Object.fromEntries(Object.entries(amounts).map(([field, value]) => [field, String(value)])),
  });
  const amounts = (times, statement) => {
    const [now, before] = [BigInt(profit) * times, BigInt(priorProfit) * times];
    const [toDate, priorToDate] = [now * BigInt(quarter), before * BigInt(quarter)];
    if (quarter === 4) return { thstrm_amount: toDate, frmtrm_amount: priorToDate };
    if (statement === "CF") return { thstrm_amount: toDate, frmtrm_q_amount: priorToDate };
    return {
      thstrm_amount: now,
      thstrm_add_amount: toDate,
      frmtrm_q_amount: before,
      frmtrm_add_amount: priorToDate,
    };
  };
  const balance = (amount) => ({ thstrm_amount: amount, frmtrm_amount: amount });
  return [
    row("BS", "ifrs-full_Assets", "자산총계", balance(90_000)),
    row("BS", "ifrs-full_Liabilities", "부채총계", balance(40_000)),
    row("BS", "ifrs-full_Equity", "자본총계", balance(50_000)),
    row("SCE", "ifrs-full_ProfitLoss", "당기순이익", { thstrm_amount: 7 }),
    row("CIS", "ifrs-full_Revenue", "매출액", amounts(10n)),
    row("CIS", "ifrs-full_ProfitLoss", "당기순이익", amounts(1n)),
    row(
      "CF",
      "ifrs-full_CashFlowsFromUsedInOperatingActivities",
      "영업활동현금흐름",
      amounts(2n, "CF"),
    ),
  ];
}

export const dividendRows = (common, totalMillions) => [
  { se: "현금배당금총액(백만원)", thstrm: totalMillions, frmtrm: "9" },
  { se: "주당 현금배당금(원)", stock_knd: "우선주", thstrm: "-", frmtrm: "9" },
  { se: "주당 현금배당금(원)", stock_knd: "보통주", thstrm: common, frmtrm: "9" },
];

/** Adds a filing to the stand-in, and its company if that is new. Returns the filing. */
export function file(dart, code, periodEnd, options = {}) {
  const {
    quarter = Number(periodEnd.slice(5, 7)) / 3,
    filedOn = addDays(periodEnd, quarter === 4 ? 75 : 40),
    prefix,
    profit = 100,
    priorProfit = 100,
    bases = ["CFS", "OFS"],
    rm,
  } = options;
  const corpCode = corpCodeOf(code);
  if (!dart.companies.some((company) => company.corpCode === corpCode)) {
    dart.companies.push({ corpCode, code });
  }
  serial++;
  const filing = {
    ...reportIdentity(periodEnd, quarter, prefix),
    corpCode,
    filedOn,
    rm,
    receipt: compactDay(filedOn) + String(serial).padStart(6, "0"),
    // The parent company alone earns half as much.
    CFS: bases.includes("CFS") && statementRows(quarter, profit, priorProfit),
    OFS: bases.includes("OFS") && statementRows(quarter, profit / 2, priorProfit / 2),
    dividends: quarter === 4 ? dividendRows("1,500", "3") : dividendRows("-", "-"),
  };
  dart.filings.push(filing);
  return filing;
}
