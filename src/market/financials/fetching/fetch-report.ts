import { and, eq } from "drizzle-orm";
import type { Day } from "../../../platform/dates.ts";
import type {
  FiledDividends,
  FiledReport,
  FiscalQuarter,
  StatementBasis,
} from "../../financial-types.ts";
import type { ReportRequest } from "../../sources/dart/client.ts";
import { isDartFailure } from "../../sources/dart/errors.ts";
import { storeFiled } from "../store.ts";
import type { FetchContext } from "./context.ts";
import type { PendingReport } from "./plan.ts";
import { dartFilings, type FetchedBases } from "./tables.ts";

export interface FetchResult {
  /** Which statements were fetched: consolidated, separate or both. Undefined if none. */
  readonly bases?: FetchedBases;
  /** What is still missing, and why. */
  readonly problem?: string;
}

/**
 * Fetches one report's statements and dividends, and stores them together. If a call fails, nothing
 * is stored.
 *
 * @param needsSeparate Whether to fetch the separate statements even if consolidated ones exist.
 */
export async function fetchReport(
  context: FetchContext,
  report: PendingReport,
  needsSeparate: boolean,
): Promise<FetchResult> {
  const filingDays = await filingDaysOf(context, report);
  const source = new ReportSource(context, report, filingDays);
  for (const quarter of possibleQuarters(report)) {
    const consolidated = await source.statements(quarter, "CONSOLIDATED");
    const fetchesSeparate = !consolidated || needsSeparate;
    const separate = fetchesSeparate ? await source.statements(quarter, "SEPARATE") : undefined;
    const preferred = consolidated ?? separate;
    if (!preferred) continue;
    const dividends = await source.dividends(quarter);
    await storeFiled(context.db, context.calendar, {
      reports: [consolidated ?? [], separate ?? []].flat(),
      dividends: dividends ? [dividends] : [],
    });
    const bases = consolidated && fetchesSeparate ? "BOTH" : preferred.basis;
    if (preferred.receipt < report.latestReceipt) {
      return { bases, problem: `DART does not send the correction ${report.latestReceipt} yet.` };
    }
    return dividends ? { bases } : { bases, problem: "DART has no dividends for it." };
  }
  return {
    problem: source.sawOtherReport
      ? "DART sends the statements of another filing for it."
      : "DART has no statements for it.",
  };
}

/**
 * `planFetches` may guess the wrong quarter for a company that is new or has changed its year end.
 */
function possibleQuarters({ quarter }: ReportRequest): FiscalQuarter[] {
  if (quarter === 1) return [1, 3];
  return quarter === 3 ? [3, 1] : [quarter];
}

/** The day of each of the report's filings, by receipt number. */
async function filingDaysOf(
  { db }: FetchContext,
  { corpCode, periodEnd }: ReportRequest,
): Promise<Map<string, Day>> {
  const filings = await db
    .select()
    .from(dartFilings)
    .where(and(eq(dartFilings.corpCode, corpCode), eq(dartFilings.periodEnd, periodEnd)));
  return new Map(filings.map(({ receipt, filedOn }) => [receipt, filedOn]));
}

/**
 * Asks DART about one report. A response has no dates, so only its receipt number (접수번호) shows that
 * it belongs to this report. A response with another receipt number is ignored.
 */
class ReportSource {
  sawOtherReport = false;

  constructor(
    private readonly context: FetchContext,
    private readonly report: PendingReport,
    private readonly filingDays: ReadonlyMap<string, Day>,
  ) {}

  async statements(
    quarter: FiscalQuarter,
    basis: StatementBasis,
  ): Promise<FiledReport | undefined> {
    const { dart, signal } = this.context;
    const answer = await dart.statements({ ...this.report, quarter }, basis, signal);
    if (!answer) return undefined;
    const filedOn = this.filingDays.get(answer.receipt);
    this.sawOtherReport ||= !filedOn;
    if (!filedOn) return undefined;
    const { code, periodEnd, irregular } = this.report;
    const report = { ...answer, code, periodEnd, quarter, irregular, basis, filedOn };
    return { ...report, source: "DART_API" };
  }

  async dividends(quarter: FiscalQuarter): Promise<FiledDividends | undefined> {
    const { dart, signal } = this.context;
    const answer = await dart.dividends({ ...this.report, quarter }, signal).catch((error) => {
      // Asking again would not help, and the statements are worth storing without dividends.
      if (isDartFailure(error, "request")) return undefined;
      throw error;
    });
    const filedOn = answer && this.filingDays.get(answer.receipt);
    const { code, periodEnd } = this.report;
    return answer && filedOn ? { ...answer, code, periodEnd, quarter, filedOn } : undefined;
  }
}
