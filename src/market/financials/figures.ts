import type { DayNumber } from "../../platform/dates.ts";
import {
  type Account,
  AMBIGUOUS,
  BALANCE_ACCOUNTS,
  type BalanceAccount,
  CASH_FLOW_ACCOUNTS,
  type Column,
  type FlowAccount,
  type StoredAmount,
  storedAmount,
  UNREADABLE,
} from "./amounts.ts";
import type { Dividends, KnownReport, ReportHistory } from "./company-history.ts";
import { FirstPeriods } from "./first-period.ts";
import { LOOKBACK_MONTHS, type Month, QUARTER_MONTHS, YEAR_MONTHS } from "./periods.ts";
import { isOutOfScale, sizeOf, sizesDiffer } from "./scale.ts";
import { KINDS_OF, type Section } from "./sections.ts";

/**
 * `AMBIGUOUS`: the amounts disagree. `SCALE_MISMATCH`: the filer seems to have used a wrong unit.
 * `FIRST_PERIOD`: the company's first period, from its founding, which can have any length.
 */
export type MissingReason =
  | "STATEMENT_MISSING"
  | "ACCOUNT_MISSING"
  | "EARLIER_REPORT_MISSING"
  | "AMBIGUOUS"
  | "SCALE_MISMATCH"
  | "BASIS_CHANGED"
  | "CURRENCY_CHANGED"
  | "IRREGULAR_PERIOD"
  | "FIRST_PERIOD";

/**
 * A figure is an amount such as revenue or net profit. It is either exact, or has the reason why it
 * is missing.
 */
export type Figure = bigint | MissingReason;

/** A report that a figure needs, or the reason why it cannot be used. */
type ReportOrReason = KnownReport | MissingReason;

const SECTIONS = new Map<Account, Section>([
  ...BALANCE_ACCOUNTS.map((account) => [account, "BALANCE_SHEET"] as const),
  ...CASH_FLOW_ACCOUNTS.map((account) => [account, "CASH_FLOW"] as const),
]);

/**
 * Calculates the figures of one report from what was known on one day. All inputs have that
 * report's basis and currency.
 */
export class Figures {
  /** Whether a figure so far has used a statement whose day of publication is estimated. */
  estimated = false;
  /** The earlier reports that are known, on whichever basis fits best. Oldest first. */
  readonly #earlier: KnownReport[] = [];
  readonly #firstPeriods = new FirstPeriods(this.#earlier);
  readonly #outOfScale: Partial<Record<Section, boolean>> = {};

  constructor(
    readonly report: KnownReport,
    private readonly history: readonly ReportHistory[],
    private readonly day: DayNumber,
  ) {
    for (const other of history) {
      if (other.month >= report.month || other.month < report.month - LOOKBACK_MONTHS) continue;
      const known = other.knownOn(day, report.basis) ?? other.preferredOn(day);
      if (known) this.#earlier.push(known);
    }
  }

  balance(account: BalanceAccount): Figure {
    return this.#amount(this.report, account, "current");
  }

  balanceYearAgo(account: BalanceAccount): Figure {
    return this.report.quarter === 4
      ? this.#amount(this.report, account, "prior")
      : this.#amount(this.#reportBefore(this.report, YEAR_MONTHS), account, "current");
  }

  yearToDate(account: FlowAccount): Figure {
    return this.#amount(this.report, account, "current");
  }

  quarter(account: FlowAccount): Figure {
    return rejectImpossibleNegative(account, this.#quarter(this.report, account));
  }

  previousQuarter(account: FlowAccount): Figure {
    return this.#quarter(this.#reportBefore(this.report, QUARTER_MONTHS), account);
  }

  /** The same quarter a year before, as restated if the report restates it. */
  quarterYearAgo(account: FlowAccount): Figure {
    const { report } = this;
    if (!this.#isRegular(report)) return "IRREGULAR_PERIOD";
    if (this.#firstPeriods.followsFirstQuarter(report)) return "FIRST_PERIOD";
    const stated = this.#amount(report, account, "priorQuarter");
    if (stated !== "ACCOUNT_MISSING") return stated;
    const yearToDate = this.#yearToDateYearAgo(report, account);
    if (report.quarter === 1) return yearToDate;
    const previous = this.#reportBefore(report, QUARTER_MONTHS);
    return subtract(yearToDate, this.#yearToDateYearAgo(previous, account));
  }

  /** The total of the trailing twelve months (TTM). */
  trailing(account: FlowAccount): Figure {
    return rejectImpossibleNegative(account, this.#trailing(this.report, account));
  }

  trailingYearAgo(account: FlowAccount): Figure {
    const { report } = this;
    if (report.quarter !== 4) {
      return this.#trailing(this.#reportBefore(report, YEAR_MONTHS), account);
    }
    // The report's column for the year before (its comparative) is as long as that year was, on
    // whichever basis that was reported.
    const yearAgo = this.#earlierAt(report.month - YEAR_MONTHS);
    if (yearAgo && (yearAgo.quarter !== 4 || !this.#isRegular(yearAgo))) return "IRREGULAR_PERIOD";
    if (this.#firstPeriods.followsFirstYear(report)) return "FIRST_PERIOD";
    return this.#yearToDateYearAgo(report, account);
  }

  /** The dividends that the report states for the year to date. */
  dividends(): Dividends | undefined {
    return this.#dividendsOf(this.report.month);
  }

  /** The cash dividends of all share classes for the last full financial year. */
  annualDividends(): bigint | undefined {
    const { month, quarter } = this.report;
    const yearEnd = quarter === 4 ? month : month - quarter * QUARTER_MONTHS;
    const annual = quarter === 4 ? this.report : this.#earlierAt(yearEnd);
    if (annual?.quarter !== 4 || !this.#isRegular(annual)) return undefined;
    return this.#dividendsOf(yearEnd)?.total ?? undefined;
  }

  #dividendsOf(month: Month): Dividends | undefined {
    const dividends = this.history.find((other) => other.month === month)?.dividendsOn(this.day);
    if (dividends?.estimated) this.estimated = true;
    return dividends;
  }

  #quarter(report: ReportOrReason, account: FlowAccount): Figure {
    if (typeof report === "string") return report;
    if (this.#firstPeriods.isFirstQuarter(report)) return "FIRST_PERIOD";
    const stated = this.#amount(report, account, "quarter");
    if (stated !== "ACCOUNT_MISSING") return stated;
    if (!this.#isRegular(report)) return "IRREGULAR_PERIOD";
    const yearToDate = this.#amount(report, account, "current");
    if (report.quarter === 1) return yearToDate;
    const previous = this.#reportBefore(report, QUARTER_MONTHS);
    return subtract(yearToDate, this.#amount(previous, account, "current"));
  }

  /** The last full year, plus this year to date, minus the same months of that year. */
  #trailing(report: ReportOrReason, account: FlowAccount): Figure {
    if (typeof report === "string") return report;
    if (!this.#isRegular(report)) return "IRREGULAR_PERIOD";
    const yearToDate = this.#amount(report, account, "current");
    if (typeof yearToDate === "string") return yearToDate;
    if (report.quarter === 4) {
      return this.#firstPeriods.isFirstYear(report) ? "FIRST_PERIOD" : yearToDate;
    }
    // A short first year is no problem here: it starts on the same day as the comparative.
    const annual = this.#reportBefore(report, report.quarter * QUARTER_MONTHS);
    if (typeof annual === "string") return annual;
    if (!this.#isRegular(annual)) return "IRREGULAR_PERIOD";
    const restOfLastYear = subtract(
      this.#amount(annual, account, "current"),
      this.#yearToDateYearAgo(report, account),
    );
    return typeof restOfLastYear === "string" ? restOfLastYear : restOfLastYear + yearToDate;
  }

  /**
   * The report's own comparative (its column for the year before) is preferred, because companies
   * restate that year.
   */
  #yearToDateYearAgo(report: ReportOrReason, account: FlowAccount): Figure {
    if (typeof report === "string") return report;
    const stated = this.#amount(report, account, "prior");
    if (stated !== "ACCOUNT_MISSING") return stated;
    // The bulk files of financial firms have no comparatives.
    return this.#amount(this.#reportBefore(report, YEAR_MONTHS), account, "current");
  }

  /** The report that ended some months before `later`, if it can be combined with it. */
  #reportBefore(later: KnownReport, months: number): ReportOrReason {
    const report = this.#earlierAt(later.month - months);
    if (!report) return "EARLIER_REPORT_MISSING";
    if (report.basis !== later.basis) return "BASIS_CHANGED";
    const quarters = later.quarter - report.quarter;
    return (months - quarters * QUARTER_MONTHS) % YEAR_MONTHS === 0 ? report : "IRREGULAR_PERIOD";
  }

  #earlierAt(month: Month): KnownReport | undefined {
    return this.#earlier.find((report) => report.month === month);
  }

  /** False if the financial year is shorter than twelve months, as after a change of year end. */
  #isRegular(report: KnownReport): boolean {
    const yearStart = report.month - report.quarter * QUARTER_MONTHS;
    const doesNotFit = ({ month, quarter }: KnownReport): boolean =>
      month > yearStart && month < report.month && month !== yearStart + quarter * QUARTER_MONTHS;
    return !report.irregular && !this.#earlier.some(doesNotFit);
  }

  #amount(report: ReportOrReason, account: Account, column: Column): Figure {
    if (typeof report === "string") return report;
    const section = SECTIONS.get(account) ?? "INCOME";
    const amount = this.#storedAmount(report, section, account, column);
    if (typeof amount === "bigint") {
      return this.#hasScaleError(report, section, column) ? "SCALE_MISMATCH" : amount;
    }
    if (amount === "STATEMENT_MISSING" && report !== this.report) return "EARLIER_REPORT_MISSING";
    if (amount !== "ACCOUNT_MISSING") return amount;
    if (report.quarter === 1 && section === "INCOME") {
      // A first quarter is also the year to date, and some filers fill only one of the columns.
      const other = column === "current" ? "quarter" : column === "prior" && "priorQuarter";
      if (other) return this.#amount(report, account, other);
    }
    if (account === "ownersProfit" && this.#hasNoMinority(report)) {
      return this.#amount(report, "netProfit", column);
    }
    return amount;
  }

  #storedAmount(report: KnownReport, section: Section, account: Account, column: Column): Figure {
    let found: StoredAmount | undefined;
    for (const kind of KINDS_OF[section]) {
      const statement = report.statements[kind];
      if (!statement || statement.version.amounts === UNREADABLE) continue;
      if (statement.version.currency !== this.report.currency) return "CURRENCY_CHANGED";
      const amount = storedAmount(statement.amounts, account, column);
      if (amount !== null && statement.estimated) this.estimated = true;
      // The income statement comes first. Comprehensive income only repeats its last lines.
      found ??= amount;
    }
    if (found === undefined) return "STATEMENT_MISSING";
    if (found === null) return "ACCOUNT_MISSING";
    return found === AMBIGUOUS ? found : BigInt(found);
  }

  /** A group that owns all of its subsidiaries often omits the owners' profit. */
  #hasNoMinority(report: KnownReport): boolean {
    return (["current", "prior"] as const).every((column) => {
      const equity = this.#storedAmount(report, "BALANCE_SHEET", "equity", column);
      const owners = this.#storedAmount(report, "BALANCE_SHEET", "ownersEquity", column);
      return typeof equity === "bigint" && equity === owners;
    });
  }

  /** Whether the filer seems to have used the wrong unit, such as thousands of won. */
  #hasScaleError(report: KnownReport, section: Section, column: Column): boolean {
    this.#outOfScale[section] ??= isOutOfScale(
      this.report,
      section,
      this.#earlier.filter(
        ({ month, currency }) =>
          month >= this.report.month - YEAR_MONTHS && currency === this.report.currency,
      ),
    );
    if (this.#outOfScale[section]) return true;
    const isPrior = column === "prior" || column === "priorQuarter";
    const size = sizeOf(report, section, isPrior ? "prior" : "current");
    return sizesDiffer(size, sizeOf(this.report, section));
  }
}

/** Subtracting reports can give a negative revenue or spending, if one of them was restated. */
function rejectImpossibleNegative(account: FlowAccount, figure: Figure): Figure {
  const isNegative = typeof figure === "bigint" && figure < 0n;
  return isNegative && (account === "revenue" || account === "capitalSpending")
    ? AMBIGUOUS
    : figure;
}

function subtract(first: Figure, second: Figure): Figure {
  if (typeof first === "string") return first;
  return typeof second === "string" ? second : first - second;
}
