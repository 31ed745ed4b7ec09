import type { BalanceAccount, FlowAccount } from "./amounts.ts";
import type { Figure, Figures } from "./figures.ts";
import { FINANCIAL_METRICS, type FinancialMetricName } from "./metrics.ts";

// Calculates the metrics that need no price. NaN means no value, and any result calculated from it
// is NaN too.

const NONE = Number.NaN;

/** The values in the order of `FINANCIAL_METRICS`. */
export function metricValues(figures: Figures): number[] {
  const revenue = toNumber(figures.trailing("revenue"));
  const grossProfit = toNumber(figures.trailing("grossProfit"));
  const operatingProfit = toNumber(figures.trailing("operatingProfit"));
  const netProfit = toNumber(figures.trailing("netProfit"));
  const ownersProfit = toNumber(figures.trailing("ownersProfit"));
  const balance = (account: BalanceAccount): number => toNumber(figures.balance(account));
  const assets = balance("assets");
  const ownersEquity = balance("ownersEquity");
  const revenueGrowth = growthOf(figures, "revenue", revenue);
  const operatingGrowth = growthOf(figures, "operatingProfit", operatingProfit);
  const netGrowth = growthOf(figures, "netProfit", netProfit);
  // DART gives no exchange rate, so amounts in other currencies cannot be compared with prices.
  const inWon = (amount: number): number => (figures.report.currency === "KRW" ? amount : NONE);
  const values: Record<FinancialMetricName, number> = {
    ROE: percent(ownersProfit, ownersEquity),
    ROA: percent(netProfit, assets),
    GROSS_PROFIT_TO_ASSETS: percent(grossProfit, assets),
    OPERATING_MARGIN: percent(operatingProfit, revenue),
    NET_MARGIN: percent(netProfit, revenue),
    DEBT_RATIO: percent(balance("liabilities"), balance("equity")),
    CURRENT_RATIO: percent(balance("currentAssets"), balance("currentLiabilities")),
    F_SCORE: fScore(figures),
    REVENUE_GROWTH_YOY: revenueGrowth.yearOverYear,
    REVENUE_GROWTH_QOQ: revenueGrowth.quarterOverQuarter,
    REVENUE_GROWTH_TTM: revenueGrowth.trailing,
    OPERATING_PROFIT_GROWTH_YOY: operatingGrowth.yearOverYear,
    OPERATING_PROFIT_GROWTH_QOQ: operatingGrowth.quarterOverQuarter,
    OPERATING_PROFIT_GROWTH_TTM: operatingGrowth.trailing,
    NET_PROFIT_GROWTH_YOY: netGrowth.yearOverYear,
    NET_PROFIT_GROWTH_QOQ: netGrowth.quarterOverQuarter,
    NET_PROFIT_GROWTH_TTM: netGrowth.trailing,
    REVENUE_TTM: inWon(revenue),
    GROSS_PROFIT_TTM: inWon(grossProfit),
    OPERATING_PROFIT_TTM: inWon(operatingProfit),
    NET_PROFIT_TTM: inWon(netProfit),
    OWNERS_PROFIT_TTM: inWon(ownersProfit),
    OPERATING_CASH_FLOW_TTM: inWon(toNumber(figures.trailing("operatingCashFlow"))),
    CAPEX_TTM: inWon(toNumber(figures.trailing("capitalSpending"))),
    TOTAL_ASSETS: inWon(assets),
    OWNERS_EQUITY: inWon(ownersEquity),
    ANNUAL_DIVIDENDS: inWon(Number(figures.annualDividends() ?? NONE)),
  };
  return FINANCIAL_METRICS.map(({ name }) => values[name]);
}

function toNumber(figure: Figure): number {
  return typeof figure === "bigint" ? Number(figure) : NONE;
}

/** A negative divisor would turn a loss into a good ratio, so it gives no value. */
function percent(part: number, whole: number): number {
  return whole > 0 ? (100 * part) / whole : NONE;
}

function growthOf(figures: Figures, account: FlowAccount, trailing: number) {
  const quarter = toNumber(figures.quarter(account));
  const growth = (now: number, before: Figure): number =>
    percent(now - toNumber(before), toNumber(before));
  return {
    yearOverYear: growth(quarter, figures.quarterYearAgo(account)),
    quarterOverQuarter: growth(quarter, figures.previousQuarter(account)),
    trailing: growth(trailing, figures.trailingYearAgo(account)),
  };
}

/** Piotroski's nine tests. There is no score unless all of them can be made. */
function fScore(figures: Figures): number {
  const cashFlow = toNumber(figures.trailing("operatingCashFlow"));
  if (Number.isNaN(cashFlow)) return NONE;
  const now = fScoreInputs(
    (account) => toNumber(figures.trailing(account)),
    (account) => toNumber(figures.balance(account)),
  );
  const before = fScoreInputs(
    (account) => toNumber(figures.trailingYearAgo(account)),
    (account) => toNumber(figures.balanceYearAgo(account)),
  );
  if ([...Object.values(now), ...Object.values(before)].some(Number.isNaN)) return NONE;
  return [
    now.netProfit > 0,
    cashFlow > 0,
    now.returnOnAssets > before.returnOnAssets,
    cashFlow > now.netProfit,
    now.longTermDebt <= before.longTermDebt,
    now.currentRatio > before.currentRatio,
    // Statements have no share count. New shares raise the issued capital, and a split does not.
    now.issuedCapital <= before.issuedCapital,
    now.grossMargin > before.grossMargin,
    now.assetTurnover > before.assetTurnover,
  ].filter(Boolean).length;
}

function fScoreInputs(
  flow: (account: FlowAccount) => number,
  balance: (account: BalanceAccount) => number,
) {
  const netProfit = flow("netProfit");
  const revenue = flow("revenue");
  const assets = balance("assets");
  const currentLiabilities = balance("currentLiabilities");
  return {
    netProfit,
    returnOnAssets: percent(netProfit, assets),
    longTermDebt: percent(balance("liabilities") - currentLiabilities, assets),
    currentRatio: percent(balance("currentAssets"), currentLiabilities),
    issuedCapital: balance("issuedCapital"),
    grossMargin: percent(flow("grossProfit"), revenue),
    assetTurnover: percent(revenue, assets),
  };
}
