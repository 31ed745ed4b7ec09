// Invents the business of a simulated company, quarter by quarter. All amounts are in won.
import type { Company } from "./companies.ts";
import { Random } from "./random.ts";

/** What a company earns and spends in a period. */
export interface Flows {
  readonly revenue: number;
  readonly grossProfit: number;
  readonly operatingProfit: number;
  readonly netProfit: number;
  readonly ownersProfit: number;
  readonly operatingCashFlow: number;
  readonly capex: number;
}

/** What a company has at the end of a period. */
export interface Balance {
  readonly ownersEquity: number;
  readonly minorityEquity: number;
  readonly liabilities: number;
  readonly currentAssets: number;
  readonly currentLiabilities: number;
  readonly cash: number;
  readonly issuedCapital: number;
}

export interface BusinessQuarter {
  readonly flows: Flows;
  readonly balance: Balance;
  /** It is declared once a year, with the fourth quarter. */
  readonly dividendPerShare: number;
}

/** A company's fixed parameters. Each quarter varies around them. */
export interface Profile {
  readonly isBank: boolean;
  /** The part of profit and equity that is not the owners'. It is 0 without subsidiaries. */
  readonly minorityShare: number;
  readonly quarterRevenue: number;
  readonly operatingMargin: number;
  readonly grossMargin: number;
  readonly ownersEquity: number;
  readonly debtRatio: number;
  readonly currentAssetRatio: number;
  readonly payoutRatio: number;
}

const TAX_RATE = 0.22;
const MAX_USUAL_ROE = 0.25;
/** How much of a quarter's deviation from the usual level is still there in the next quarter. */
const PERSISTENCE = 0.85;
/**
 * Each quarter, equity moves this far back to its usual level, as buybacks and revaluations move it.
 * Simulated prices return to their first level too, so the ratios stay realistic over decades.
 */
const EQUITY_REVERSION = 0.1;
const PAR_VALUE = 100;

/** The usual profit and equity are calculated from the `eps` and `bps` in the company's quotes. */
export function inventProfile(company: Company, isBank: boolean): Profile {
  const { seed, code, eps, bps } = company;
  const random = new Random(seed, code, "profile");
  const shares = Number(company.listedShares);
  const minorityShare = random.next() < 0.2 ? 0 : random.between(0.01, 0.12);
  const margin = random.between(0.04, 0.2);
  const netProfit = Math.abs(eps * shares) / (1 - minorityShare);
  const operatingProfit = eps > 0 ? netProfit / (1 - TAX_RATE) : netProfit;
  return {
    isBank,
    minorityShare,
    quarterRevenue: operatingProfit / margin / 4,
    operatingMargin: Math.sign(eps) * margin,
    grossMargin: margin + random.between(0.1, 0.3),
    ownersEquity: Math.max(bps, Math.abs(eps) / MAX_USUAL_ROE) * shares,
    debtRatio: isBank ? random.between(8, 13) : random.between(0.2, 1.8),
    currentAssetRatio: random.between(0.3, 0.6),
    payoutRatio: random.next() < 0.2 ? 0 : random.between(0.1, 0.5),
  };
}

/** The first `count` quarters from the start of a year. A higher count only adds quarters. */
export function inventQuarters(
  company: Company,
  profile: Profile,
  count: number,
): BusinessQuarter[] {
  const shares = Number(company.listedShares);
  const quarters: BusinessQuarter[] = [];
  let { ownersEquity } = profile;
  let [salesDeviation, marginDeviation, debtDeviation, yearProfit] = [0, 0, 0, 0];
  for (let index = 0; index < count; index++) {
    const random = new Random(company.seed, company.code, "quarter", index);
    salesDeviation = salesDeviation * PERSISTENCE + 0.07 * random.normal();
    marginDeviation = marginDeviation * PERSISTENCE + 0.14 * random.normal();
    debtDeviation = debtDeviation * PERSISTENCE + 0.04 * random.normal();
    const flows = inventFlows(profile, salesDeviation, marginDeviation, random);

    const dividendsPaid = (quarters.at(-1)?.dividendPerShare ?? 0) * shares;
    ownersEquity += flows.ownersProfit - dividendsPaid;
    ownersEquity += (profile.ownersEquity - ownersEquity) * EQUITY_REVERSION;
    const balance = inventBalance(profile, ownersEquity, debtDeviation, shares, random);

    const isYearEnd = index % 4 === 3;
    yearProfit = (index % 4 === 0 ? 0 : yearProfit) + flows.ownersProfit;
    const dividends = isYearEnd ? Math.max(0, yearProfit) * profile.payoutRatio : 0;
    quarters.push({ flows, balance, dividendPerShare: Math.round(dividends / shares / 5) * 5 });
  }
  return quarters;
}

function inventFlows(
  profile: Profile,
  salesDeviation: number,
  marginDeviation: number,
  random: Random,
): Flows {
  const revenue = profile.quarterRevenue * Math.exp(salesDeviation);
  const marginChange =
    Math.abs(profile.operatingMargin) * (marginDeviation + 0.1 * random.normal());
  const operatingProfit = revenue * (profile.operatingMargin + marginChange);
  const netProfit = operatingProfit > 0 ? operatingProfit * (1 - TAX_RATE) : operatingProfit;
  return {
    revenue: roundToThousands(revenue),
    grossProfit: roundToThousands(revenue * (profile.grossMargin + marginChange)),
    operatingProfit: roundToThousands(operatingProfit),
    netProfit: roundToThousands(netProfit),
    ownersProfit: roundToThousands(netProfit * (1 - profile.minorityShare)),
    operatingCashFlow: roundToThousands(netProfit + revenue * random.between(-0.03, 0.09)),
    capex: roundToThousands(revenue * random.between(0.01, 0.07)),
  };
}

function inventBalance(
  profile: Profile,
  ownersEquity: number,
  debtDeviation: number,
  shares: number,
  random: Random,
): Balance {
  const equity = ownersEquity / (1 - profile.minorityShare);
  const liabilities = profile.ownersEquity * profile.debtRatio * Math.exp(debtDeviation);
  const currentAssets =
    (equity + liabilities) * profile.currentAssetRatio * random.between(0.95, 1.05);
  return {
    ownersEquity: roundToThousands(ownersEquity),
    minorityEquity: roundToThousands(equity - ownersEquity),
    liabilities: roundToThousands(liabilities),
    currentAssets: roundToThousands(currentAssets),
    currentLiabilities: roundToThousands(liabilities * random.between(0.55, 0.65)),
    cash: roundToThousands(currentAssets * random.between(0.15, 0.3)),
    issuedCapital: shares * PAR_VALUE,
  };
}

function roundToThousands(won: number): number {
  return Math.round(won / 1000) * 1000;
}
