import { type Column, storedAmount } from "./amounts.ts";
import type { KnownReport } from "./company-history.ts";
import { type Month, QUARTER_MONTHS, YEAR_MONTHS } from "./periods.ts";
import { sizeOf } from "./scale.ts";
import { KINDS_OF } from "./sections.ts";

// A company's first period starts on the day it was founded or split from another company, so it
// can have any length. DART gives no start dates. These checks find such a period from the columns
// that a report fills.

/** The statements whose amounts cover a period, unlike the balance sheet. */
const FLOW_KINDS = [...KINDS_OF.INCOME, ...KINDS_OF.CASH_FLOW];
/** Revenue is left out, since a company can have none for months. */
const PROFITS = ["operatingProfit", "netProfit"] as const;

export class FirstPeriods {
  /** @param earlier The company's earlier reports that are known. */
  constructor(private readonly earlier: readonly KnownReport[]) {}

  /** Whether an annual report may cover the company's first year. */
  isFirstYear(annual: KnownReport): boolean {
    return !this.#existedAt(annual.month - YEAR_MONTHS) && earlierYearsOf(annual) === 0;
  }

  /** Whether the year that an annual report is compared with may be the company's first. */
  followsFirstYear(annual: KnownReport): boolean {
    const before = this.#annualAt(annual.month - YEAR_MONTHS);
    return before ? this.isFirstYear(before) : earlierYearsOf(annual) < 2;
  }

  /** Whether the company may have been founded in a report's last three months. */
  isFirstQuarter(report: KnownReport): boolean {
    return (
      !this.#existedAt(report.month - QUARTER_MONTHS) &&
      sizeOf(report, "INCOME", "prior") === undefined &&
      hasSameProfit(report, "quarter", "current")
    );
  }

  /** Whether the quarter a year before a report may be the company's first. */
  followsFirstQuarter(report: KnownReport): boolean {
    if (this.#existedAt(report.month - YEAR_MONTHS - QUARTER_MONTHS)) return false;
    if (report.quarter !== 1) return hasSameProfit(report, "priorQuarter", "prior");
    // A first quarter always equals its year to date, so only the annual report can show it.
    const annual = this.#annualAt(report.month - QUARTER_MONTHS);
    return annual !== undefined && this.isFirstYear(annual);
  }

  #existedAt(month: Month): boolean {
    return this.earlier.some((report) => report.month <= month);
  }

  #annualAt(month: Month): KnownReport | undefined {
    return this.earlier.find((report) => report.month === month && report.quarter === 4);
  }
}

/** How many earlier years an annual report shows. Two, as usual, if its source does not say. */
function earlierYearsOf({ statements }: KnownReport): number {
  const counts = FLOW_KINDS.flatMap((kind) => statements[kind]?.amounts.earlierYears ?? []);
  return counts.length > 0 ? Math.max(...counts) : 2;
}

/** If three months have the profit of the whole year to date, the year began within them. */
function hasSameProfit({ statements }: KnownReport, quarter: Column, yearToDate: Column): boolean {
  return KINDS_OF.INCOME.some((kind) => {
    const amounts = statements[kind]?.amounts ?? {};
    return PROFITS.some((account) => {
      const profit = storedAmount(amounts, account, quarter);
      return Boolean(Number(profit)) && profit === storedAmount(amounts, account, yearToDate);
    });
  });
}
