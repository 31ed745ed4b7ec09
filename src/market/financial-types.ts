import type { Day } from "../platform/dates.ts";

// Company reports, in one form for all sources and files.

export type StatementBasis = "CONSOLIDATED" | "SEPARATE";
export type StatementKind = "BALANCE_SHEET" | "INCOME" | "COMPREHENSIVE_INCOME" | "CASH_FLOW";
export type StatementSource = "DART_API" | "DART_BULK" | "SIMULATED";

/** Counted from the start of the company's own financial year. 4 is the annual report. */
export type FiscalQuarter = 1 | 2 | 3 | 4;

/** One line of a statement. Amounts are in whole units of the report's currency. */
export interface StatementLine {
  /** As DART gives it, such as `ifrs-full_Revenue`. A company's own line may have any text. */
  readonly accountId: string;
  readonly name: string;
  /** The year to date, or on a balance sheet the amount at the period's end. */
  readonly current: bigint | null;
  /** The same months a year before, or on a balance sheet the amount at the last year end. */
  readonly prior: bigint | null;
  /** The period's last three months. Only interim income statements have it. */
  readonly quarter?: bigint | null;
  /** The same three months a year before. */
  readonly priorQuarter?: bigint | null;
  /** The year before `prior`. Only annual reports have it. */
  readonly beforePrior?: bigint | null;
}

/** Identifies one periodic report of one company. */
export interface ReportKey {
  /** The stock code of the company's common share. */
  readonly code: string;
  /** The last day of a month. */
  readonly periodEnd: Day;
}

/** One version of a report: the original, or a correction. */
export interface FiledVersion extends ReportKey {
  /** DART's receipt number (접수번호). */
  readonly receipt: string;
  /** The day on which this version was filed. */
  readonly filedOn: Day;
}

/** The statements of one version of a report, on one basis. */
export interface FiledReport extends FiledVersion {
  readonly source: "DART_API" | "SIMULATED";
  readonly quarter: FiscalQuarter;
  readonly basis: StatementBasis;
  /** Such as `KRW`. */
  readonly currency: string;
  /** True for an annual report whose period is not twelve months long, as at many REITs. */
  readonly irregular?: boolean;
  readonly statements: Readonly<Partial<Record<StatementKind, readonly StatementLine[]>>>;
}

/** Cash dividends for the year to date, in won. 0 means none, and null means not stated. */
export interface FiledDividends extends FiledVersion {
  readonly quarter: FiscalQuarter;
  readonly perCommonShare: number | null;
  readonly perPreferredShare: number | null;
  /** For all share classes together. */
  readonly total: bigint | null;
}

/** An entry of DART's list of filings. */
export interface Filing extends FiledVersion {
  /** False for a correction. */
  readonly original: boolean;
}
