// The reports of the simulated companies, in the form in which DART's reports are stored.
import { addDays, compactDay, type Day, isWeekend } from "../../../platform/dates.ts";
import type {
  FiledDividends,
  FiledReport,
  FiledVersion,
  FiscalQuarter,
  StatementLine,
} from "../../financial-types.ts";
import { lastDayOfMonth } from "../dart/filings.ts";
import { FIRST_DAY, inventCompany, SEED, SIMULATED_STOCKS } from "./companies.ts";
import { Random } from "./random.ts";
import {
  type Balance,
  type BusinessQuarter,
  type Flows,
  inventProfile,
  inventQuarters,
  type Profile,
} from "./statements-model.ts";

export interface SimulatedReport {
  readonly report: FiledReport;
  /** Only an annual report has them. */
  readonly dividends: FiledDividends | undefined;
}

/** The growth rates of the first day with prices need the reports of three earlier years. */
const FIRST_REPORT_YEAR = Number(FIRST_DAY.slice(0, 4)) - 3;
/** The first reports state the year before them too. */
const FIRST_BUSINESS_YEAR = FIRST_REPORT_YEAR - 1;
const QUARTERS: readonly FiscalQuarter[] = [1, 2, 3, 4];
const BANK_SECTOR = "금융";

/**
 * The reports that a simulated company has filed by `today`, oldest first. They depend only on the
 * seed, so all servers agree. Any other code has none.
 */
export function simulatedReports(code: string, today: Day): SimulatedReport[] {
  const stock = SIMULATED_STOCKS.find((listed) => listed.code === code);
  if (!stock) return [];
  const company = inventCompany(SEED, code);
  const profile = inventProfile(company, stock.sector === BANK_SECTOR);
  const lastYear = Number(today.slice(0, 4));
  const business = inventQuarters(company, profile, (lastYear - FIRST_BUSINESS_YEAR + 1) * 4);
  const quartersOf = (year: number): BusinessQuarter[] =>
    business.slice((year - FIRST_BUSINESS_YEAR) * 4, (year - FIRST_BUSINESS_YEAR + 1) * 4);

  const reports: SimulatedReport[] = [];
  for (let year = FIRST_REPORT_YEAR; year <= lastYear; year++) {
    for (const quarter of QUARTERS) {
      const version = versionOf(code, year, quarter);
      if (version.filedOn > today) return reports;
      const yearToDate = quartersOf(year).slice(0, quarter);
      const perCommonShare = yearToDate.at(-1)?.dividendPerShare ?? 0;
      const total = BigInt(perCommonShare) * company.listedShares;
      const dividends = { ...version, quarter, perCommonShare, perPreferredShare: null, total };
      reports.push({
        report: {
          ...version,
          quarter,
          source: "SIMULATED",
          basis: profile.minorityShare > 0 ? "CONSOLIDATED" : "SEPARATE",
          currency: "KRW",
          statements: statementsOf(profile, yearToDate, quartersOf(year - 1)),
        },
        dividends: quarter === 4 ? dividends : undefined,
      });
    }
  }
  return reports;
}

/** A company files on a weekday in the two weeks before the deadline. */
function versionOf(code: string, year: number, quarter: FiscalQuarter): FiledVersion {
  const periodEnd = lastDayOfMonth(year, quarter * 3);
  const deadlineDays = quarter === 4 ? 90 : 45;
  const daysEarly = Math.floor(new Random(SEED, code, "filing", periodEnd).between(0, 12));
  let filedOn = addDays(periodEnd, deadlineDays - daysEarly);
  while (isWeekend(filedOn)) filedOn = addDays(filedOn, -1);
  // Unlike a real receipt number, this one can never equal that of a real company's filing.
  return { code, periodEnd, filedOn, receipt: `${compactDay(filedOn)}${code}` };
}

interface Account<Values> {
  readonly accountId: string;
  readonly name: string;
  readonly amountOf: (values: Values) => number;
  /** Which companies have this line. By default, all. */
  readonly appliesTo?: (profile: Profile) => boolean;
}

const isNotBank = ({ isBank }: Profile): boolean => !isBank;
const hasSubsidiaries = ({ minorityShare }: Profile): boolean => minorityShare > 0;
const equityOf = (balance: Balance): number => balance.ownersEquity + balance.minorityEquity;

function account<Values>(
  id: string,
  name: string,
  amountOf: Account<Values>["amountOf"],
  appliesTo?: Account<Values>["appliesTo"],
): Account<Values> {
  return { accountId: id.startsWith("dart_") ? id : `ifrs-full_${id}`, name, amountOf, appliesTo };
}

const INCOME: readonly Account<Flows>[] = [
  account("Revenue", "매출액", (flows) => flows.revenue, isNotBank),
  account("GrossProfit", "매출총이익", (flows) => flows.grossProfit, isNotBank),
  account("dart_OperatingIncomeLoss", "영업이익", (flows) => flows.operatingProfit),
  account("ProfitLoss", "당기순이익", (flows) => flows.netProfit),
  account(
    "ProfitLossAttributableToOwnersOfParent",
    "지배기업 소유주지분",
    (flows) => flows.ownersProfit,
    hasSubsidiaries,
  ),
  account(
    "ProfitLossAttributableToNoncontrollingInterests",
    "비지배지분",
    (flows) => flows.netProfit - flows.ownersProfit,
    hasSubsidiaries,
  ),
];

const CASH_FLOW: readonly Account<Flows>[] = [
  account(
    "CashFlowsFromUsedInOperatingActivities",
    "영업활동현금흐름",
    (flows) => flows.operatingCashFlow,
  ),
  account(
    "PurchaseOfPropertyPlantAndEquipmentClassifiedAsInvestingActivities",
    "유형자산의 취득",
    (flows) => flows.capex,
  ),
];

const BALANCE_SHEET: readonly Account<Balance>[] = [
  account("CurrentAssets", "유동자산", (balance) => balance.currentAssets, isNotBank),
  account("CashAndCashEquivalents", "현금및현금성자산", (balance) => balance.cash),
  account("Assets", "자산총계", (balance) => balance.liabilities + equityOf(balance)),
  account("CurrentLiabilities", "유동부채", (balance) => balance.currentLiabilities, isNotBank),
  account("Liabilities", "부채총계", (balance) => balance.liabilities),
  account("IssuedCapital", "자본금", (balance) => balance.issuedCapital),
  account(
    "EquityAttributableToOwnersOfParent",
    "지배기업 소유주지분",
    (balance) => balance.ownersEquity,
    hasSubsidiaries,
  ),
  account(
    "NoncontrollingInterests",
    "비지배지분",
    (balance) => balance.minorityEquity,
    hasSubsidiaries,
  ),
  account("Equity", "자본총계", equityOf),
];

function statementsOf(
  profile: Profile,
  yearToDate: readonly BusinessQuarter[],
  lastYear: readonly BusinessQuarter[],
): FiledReport["statements"] {
  const flows = yearToDate.map((quarter) => quarter.flows);
  const priorFlows = lastYear.slice(0, flows.length).map((quarter) => quarter.flows);
  const lastBalanceOf = (quarters: readonly BusinessQuarter[]): Balance[] =>
    quarters.slice(-1).map((quarter) => quarter.balance);

  /** Each amount is the sum over some quarters. */
  const linesOf = <Values>(
    accounts: readonly Account<Values>[],
    current: readonly Values[],
    prior: readonly Values[],
    showsQuarter = false,
  ): StatementLine[] =>
    accounts
      .filter(({ appliesTo }) => appliesTo?.(profile) ?? true)
      .map(({ accountId, name, amountOf }) => {
        const sum = (quarters: readonly Values[]): bigint =>
          quarters.reduce((total, values) => total + BigInt(amountOf(values)), 0n);
        const line = { accountId, name, current: sum(current), prior: sum(prior) };
        if (!showsQuarter) return line;
        return { ...line, quarter: sum(current.slice(-1)), priorQuarter: sum(prior.slice(-1)) };
      });

  const isInterim = flows.length < QUARTERS.length;
  return {
    BALANCE_SHEET: linesOf(BALANCE_SHEET, lastBalanceOf(yearToDate), lastBalanceOf(lastYear)),
    COMPREHENSIVE_INCOME: linesOf(INCOME, flows, priorFlows, isInterim),
    CASH_FLOW: linesOf(CASH_FLOW, flows, priorFlows),
  };
}
