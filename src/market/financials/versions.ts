// Converts a report to the rows that are stored: one version of each of its statements.
import { createHash } from "node:crypto";
import { type DayNumber, dayNumber } from "../../platform/dates.ts";
import type {
  FiledReport,
  FiscalQuarter,
  StatementBasis,
  StatementKind,
  StatementSource,
} from "../financial-types.ts";
import { amountsOf } from "./accounts.ts";
import { sectionOf } from "./sections.ts";

/** One version of one statement: a row of `financial_statements`. */
export interface StatementVersion {
  readonly code: string;
  readonly periodEnd: DayNumber;
  readonly basis: StatementBasis;
  readonly kind: StatementKind;
  /** A hash of the content, which distinguishes the versions of one statement. */
  readonly digest: string;
  readonly quarter: FiscalQuarter;
  readonly source: StatementSource;
  /** DART's receipt number (접수번호). Null for a version from a bulk file. */
  readonly receipt: string | null;
  readonly publishedOn: DayNumber | null;
  readonly currency: string;
  /** True if the period does not fit the company's financial year, so its length is unknown. */
  readonly irregular: boolean;
  /** `Amounts` as JSON. Most versions that are read are never parsed. */
  readonly amounts: string;
}

export const STATEMENT_KINDS = [
  "BALANCE_SHEET",
  "INCOME",
  "COMPREHENSIVE_INCOME",
  "CASH_FLOW",
] as const satisfies readonly StatementKind[];

/** 96 bits. A digest only has to differ from those of the same statement's other versions. */
const DIGEST_LENGTH = 16;

export function withDigest(version: Omit<StatementVersion, "digest">): StatementVersion {
  const { quarter, source, receipt, publishedOn, currency, irregular, amounts } = version;
  const content = [quarter, source, receipt, publishedOn, currency, irregular, amounts].join();
  const digest = createHash("sha256").update(content).digest("base64url");
  return { ...version, digest: digest.slice(0, DIGEST_LENGTH) };
}

export function versionsOf(report: FiledReport): StatementVersion[] {
  const { code, basis, quarter, source, receipt, currency, statements } = report;
  const hasIncome = Boolean(statements.INCOME ?? statements.COMPREHENSIVE_INCOME);
  return STATEMENT_KINDS.flatMap((kind) => {
    // A correction may join the two income statements into one. An empty version then replaces the
    // one that is gone.
    const lines = statements[kind] ?? (sectionOf(kind) === "INCOME" && hasIncome ? [] : undefined);
    if (!lines) return [];
    return withDigest({
      code,
      periodEnd: dayNumber(report.periodEnd),
      basis,
      kind,
      quarter,
      source,
      receipt,
      publishedOn: dayNumber(report.filedOn),
      currency,
      irregular: report.irregular ?? false,
      amounts: JSON.stringify(amountsOf(kind, basis, lines)),
    });
  });
}
