import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { filingDeadline } from "../../../src/market/financials/dating.ts";

// Builds reports of invented companies, for `storeFiled`.

export const calendar = new TradingCalendar();

const IDS = {
  revenue: ["INCOME", "ifrs-full_Revenue"],
  grossProfit: ["INCOME", "ifrs-full_GrossProfit"],
  operatingProfit: ["INCOME", "dart_OperatingIncomeLoss"],
  netProfit: ["INCOME", "ifrs-full_ProfitLoss"],
  ownersProfit: ["INCOME", "ifrs-full_ProfitLossAttributableToOwnersOfParent"],
  operatingCashFlow: ["CASH_FLOW", "ifrs-full_CashFlowsFromUsedInOperatingActivities"],
  capitalSpending: [
    "CASH_FLOW",
    "ifrs-full_PurchaseOfPropertyPlantAndEquipmentClassifiedAsInvestingActivities",
  ],
  assets: ["BALANCE_SHEET", "ifrs-full_Assets"],
  currentAssets: ["BALANCE_SHEET", "ifrs-full_CurrentAssets"],
  liabilities: ["BALANCE_SHEET", "ifrs-full_Liabilities"],
  currentLiabilities: ["BALANCE_SHEET", "ifrs-full_CurrentLiabilities"],
  equity: ["BALANCE_SHEET", "ifrs-full_Equity"],
  ownersEquity: ["BALANCE_SHEET", "ifrs-full_EquityAttributableToOwnersOfParent"],
  issuedCapital: ["BALANCE_SHEET", "ifrs-full_IssuedCapital"],
};

/** An amount is a number, or a list: the year to date, a year before, three months, a year before. */
export function line(accountId, name, amounts) {
  const [current = null, prior = null, quarter = null, priorQuarter = null] = [amounts]
    .flat()
    .map((amount) => (amount === null ? null : BigInt(amount)));
  return { accountId, name, current, prior, quarter, priorQuarter };
}

/** By default consolidated, in won, of a year that ends in December, and filed on the deadline. */
export function report(code, periodEnd, amounts, options = {}) {
  const quarter = options.quarter ?? Number(periodEnd.slice(5, 7)) / 3;
  const filedOn = options.filedOn ?? filingDeadline(calendar, periodEnd, quarter);
  const statements = {};
  for (const [account, amount] of Object.entries(amounts)) {
    const [kind, accountId] = IDS[account];
    const added = { ...line(accountId, account, amount), beforePrior: options.beforePrior };
    statements[kind] = [...(statements[kind] ?? []), added];
  }
  return {
    code,
    periodEnd,
    quarter,
    filedOn,
    receipt: `${filedOn.replaceAll("-", "")}000001`,
    source: "DART_API",
    basis: "CONSOLIDATED",
    currency: "KRW",
    statements,
    ...options,
  };
}
