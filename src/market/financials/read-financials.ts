import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Day, type DayNumber, dayNumber, dayOf } from "../../platform/dates.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { FiscalQuarter, StatementBasis, StatementSource } from "../financial-types.ts";
import {
  BALANCE_ACCOUNTS,
  type BalanceAccount,
  FLOW_ACCOUNTS,
  type FlowAccount,
} from "./amounts.ts";
import { companyCodeOf } from "./company.ts";
import {
  type Dividends,
  type KnownReport,
  type ReportHistory,
  reportsOf,
} from "./company-history.ts";
import { type Figure, Figures } from "./figures.ts";
import { monthOf, YEAR_MONTHS } from "./periods.ts";
import { readRows } from "./read-rows.ts";

// Reads stocks' figures, report by report, as they were known on a day.

export type FlowFigures = Readonly<Record<FlowAccount, Figure>>;
export type BalanceFigures = Readonly<Record<BalanceAccount, Figure>>;

export interface Financials {
  readonly periodEnd: Day;
  readonly fiscalQuarter: FiscalQuarter;
  readonly basis: StatementBasis;
  readonly currency: string;
  readonly source: StatementSource;
  /** DART's receipt number (접수번호). Null for a version from a bulk file. */
  readonly receipt: string | null;
  /** The day from which this version of the report may be used. */
  readonly knownOn: Day;
  /** True if a filing date that the figures depend on is only estimated. */
  readonly estimated: boolean;
  readonly quarter: FlowFigures;
  readonly yearToDate: FlowFigures;
  /** The trailing twelve months. */
  readonly ttm: FlowFigures;
  readonly balanceSheet: BalanceFigures;
  readonly dividends: Dividends | null;
}

export interface FinancialsSelection {
  /** How many of the latest reports. By default, all. */
  readonly last?: number;
  readonly annualOnly?: boolean;
}

/** Ten years of this many companies are about 1 MB. */
const COMPANIES_PER_READ = 10;
const FIRST_MONTH = 1900 * YEAR_MONTHS;

/** The reports of each stock's company that were known on `asOf`, oldest first, by stock code. */
export async function readFinancials(
  db: Database,
  calendar: TradingCalendar,
  codes: readonly string[],
  asOf: Day,
  { last = Number.POSITIVE_INFINITY, annualOnly = false }: FinancialsSelection = {},
): Promise<Map<string, Financials[]>> {
  const day = dayNumber(asOf);
  const byCompany = new Map<string, Financials[]>();
  const ranges = [...new Set(codes.map(companyCodeOf))].map((code) => ({
    code,
    first: FIRST_MONTH,
    last: monthOf(day),
  }));
  for (const batch of chunks(ranges, COMPANIES_PER_READ)) {
    const rowsOf = await readRows(db.$client, batch);
    for (const { code } of batch) {
      if (sliceIsOver()) await nextSlice();
      const history = reportsOf(rowsOf(code), calendar);
      const known = history
        .flatMap((report) => report.preferredOn(day) ?? [])
        .filter(({ quarter }) => !annualOnly || quarter === 4);
      const latest = known.slice(Math.max(0, known.length - last));
      byCompany.set(
        code,
        latest.map((report) => financialsOf(report, history, day)),
      );
    }
  }
  return new Map(codes.map((code) => [code, byCompany.get(companyCodeOf(code)) ?? []]));
}

function financialsOf(
  report: KnownReport,
  history: readonly ReportHistory[],
  day: DayNumber,
): Financials {
  const figures = new Figures(report, history, day);
  const amounts = {
    quarter: figuresOf(FLOW_ACCOUNTS, (account) => figures.quarter(account)),
    yearToDate: figuresOf(FLOW_ACCOUNTS, (account) => figures.yearToDate(account)),
    ttm: figuresOf(FLOW_ACCOUNTS, (account) => figures.trailing(account)),
    balanceSheet: figuresOf(BALANCE_ACCOUNTS, (account) => figures.balance(account)),
    dividends: figures.dividends() ?? null,
  };
  const { version, knownOn, estimated } = report.newest;
  return {
    periodEnd: dayOf(report.periodEnd),
    fiscalQuarter: report.quarter,
    basis: report.basis,
    currency: report.currency,
    source: version.source,
    receipt: version.receipt,
    knownOn: dayOf(knownOn),
    estimated: estimated || figures.estimated,
    ...amounts,
  };
}

function figuresOf<Name extends string>(
  accounts: readonly Name[],
  read: (account: Name) => Figure,
): Record<Name, Figure> {
  return Object.fromEntries(accounts.map((account) => [account, read(account)])) as Record<
    Name,
    Figure
  >;
}
