import type { DayNumber } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { FiscalQuarter, StatementBasis, StatementKind } from "../financial-types.ts";
import { type Dated, type DatedStatement, type FilingDay, ReportDates } from "./dating.ts";
import { type Month, monthOf } from "./periods.ts";
import { STATEMENT_KINDS, type StatementVersion } from "./versions.ts";

// A company's reports with all their versions, and what was known of them on a given day.

export interface Dividends {
  readonly perCommonShare: number | null;
  readonly perPreferredShare: number | null;
  readonly total: bigint | null;
}

/** A company's rows of the input tables. Dividends are in the order in which they were filed. */
export interface CompanyRows {
  readonly statements: StatementVersion[];
  readonly dividends: (Dividends & { periodEnd: DayNumber; filedOn: DayNumber })[];
  readonly filings: (FilingDay & { periodEnd: DayNumber })[];
}

/** One report on one basis (consolidated or separate), as it was known on a day. */
export interface KnownReport {
  readonly month: Month;
  readonly periodEnd: DayNumber;
  readonly quarter: FiscalQuarter;
  readonly basis: StatementBasis;
  readonly currency: string;
  /** True if the period does not fit the company's financial year, so its length is unknown. */
  readonly irregular: boolean;
  readonly statements: Readonly<Partial<Record<StatementKind, DatedStatement>>>;
  /** The statement that became known last. */
  readonly newest: DatedStatement;
}

/** All versions of one periodic report. */
export class ReportHistory {
  readonly #dates: ReportDates;
  readonly #dated: Partial<Record<StatementBasis, DatedStatement[][]>> = {};
  readonly #dividends: (Dividends & Dated)[];

  constructor(
    readonly month: Month,
    private readonly rows: CompanyRows,
    calendar: TradingCalendar,
  ) {
    this.#dates = new ReportDates(calendar, rows.statements, rows.filings);
    this.#dividends = rows.dividends.map((dividends, index) => ({
      ...dividends,
      ...this.#dates.knownDayOfFiling(dividends.filedOn, index === 0),
    }));
  }

  get firstKnownOn(): DayNumber {
    return this.#dates.firstKnownOn;
  }

  /** The days after `day` on which something changes for a caller that uses `basis`. */
  changesAfter(day: DayNumber, basis: StatementBasis | undefined): DayNumber[] {
    const lists: (readonly Dated[])[] = [...this.#versionsOn("CONSOLIDATED"), this.#dividends];
    // Once consolidated statements are known, a caller that uses them ignores the separate ones.
    const ignoresSeparate = basis === "CONSOLIDATED" && this.knownOn(day, basis) !== undefined;
    if (!ignoresSeparate) lists.push(...this.#versionsOn("SEPARATE"));
    const days: DayNumber[] = [];
    for (const list of lists) for (const { knownOn } of list) if (knownOn > day) days.push(knownOn);
    return days;
  }

  /** Consolidated where the report has such statements, and otherwise separate. */
  preferredOn(day: DayNumber): KnownReport | undefined {
    return this.knownOn(day, "CONSOLIDATED") ?? this.knownOn(day, "SEPARATE");
  }

  knownOn(day: DayNumber, basis: StatementBasis): KnownReport | undefined {
    const statements: Partial<Record<StatementKind, DatedStatement>> = {};
    let newest: DatedStatement | undefined;
    let irregular = false;
    for (const versions of this.#versionsOn(basis)) {
      const statement = versions.findLast(({ knownOn }) => knownOn <= day);
      if (!statement) continue;
      statements[statement.version.kind] = statement;
      irregular ||= statement.version.irregular;
      if (!newest || statement.knownOn > newest.knownOn) newest = statement;
    }
    if (!newest) return undefined;
    const { periodEnd, quarter, currency } = newest.version;
    const { month } = this;
    return { month, periodEnd, quarter, basis, currency, irregular, statements, newest };
  }

  dividendsOn(day: DayNumber): (Dividends & Dated) | undefined {
    return this.#dividends.findLast(({ knownOn }) => knownOn <= day);
  }

  /** For each kind of statement that the report has on this basis, its versions. */
  #versionsOn(basis: StatementBasis): DatedStatement[][] {
    if (!this.#dated[basis]) {
      const all = this.rows.statements.filter((version) => version.basis === basis);
      this.#dated[basis] = STATEMENT_KINDS.map((kind) =>
        all.filter((version) => version.kind === kind),
      )
        .filter((versions) => versions.length > 0)
        .map((versions) => this.#dates.withKnownDays(versions));
    }
    return this.#dated[basis];
  }
}

/** A company's reports, oldest first. */
export function reportsOf(rows: CompanyRows, calendar: TradingCalendar): ReportHistory[] {
  const byMonth = new Map<Month, CompanyRows>();
  for (const version of rows.statements) {
    const month = monthOf(version.periodEnd);
    const report = byMonth.get(month) ?? { statements: [], dividends: [], filings: [] };
    report.statements.push(version);
    byMonth.set(month, report);
  }
  for (const row of rows.dividends) byMonth.get(monthOf(row.periodEnd))?.dividends.push(row);
  for (const row of rows.filings) byMonth.get(monthOf(row.periodEnd))?.filings.push(row);
  return [...byMonth]
    .sort(([a], [b]) => a - b)
    .map(([month, report]) => new ReportHistory(month, report, calendar));
}
