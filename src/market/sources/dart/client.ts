import { compactDay, type Day } from "../../../platform/dates.ts";
import type { FiscalQuarter, StatementBasis } from "../../financial-types.ts";
import { type DartCompany, readCompanies } from "./companies.ts";
import { type DartDividends, readDividends } from "./dividends.ts";
import { unexpectedAnswer } from "./errors.ts";
import { type DartFiling, readFiling } from "./filings.ts";
import type { DartHttp, Row } from "./http.ts";
import { type DartStatements, readStatements } from "./statements.ts";

/** Identifies a report in a call to DART. */
export interface ReportRequest {
  readonly corpCode: string;
  readonly periodEnd: Day;
  readonly quarter: FiscalQuarter;
}

/** DART has no statements for earlier years. */
export const FIRST_STATEMENT_DAY = "2015-01-01";
/** DART lists the whole market's filings for at most three months at a time. */
export const MAX_LIST_DAYS = 80;

const REPORT_CODES = { 1: "11013", 2: "11012", 3: "11014", 4: "11011" } as const;
const BASIS_CODES = { CONSOLIDATED: "CFS", SEPARATE: "OFS" } as const;
const PERIODIC_REPORTS = "A";
const PAGE_SIZE = 100;
/** The busiest three months have under 100 pages. */
const MAX_PAGES = 1000;

/** OpenDART's calls. A method returns undefined when DART has no data for the request. */
export class DartClient {
  constructor(private readonly http: DartHttp) {}

  async companies(signal?: AbortSignal): Promise<DartCompany[]> {
    return readCompanies(await this.http.zip("corpCode.xml", signal));
  }

  /** All periodic reports and their corrections that were filed on the days `from` to `to`. */
  async filings(from: Day, to: Day, signal?: AbortSignal): Promise<DartFiling[]> {
    const rows = new Map<string, Row>();
    // A row can move to another page between two calls. Reading in the other order finds it.
    for (const order of ["asc", "desc"]) {
      let [pageCount, rowCount] = [1, 0];
      for (let pageNumber = 1; pageNumber <= pageCount; pageNumber++) {
        const page = await this.filingPage(from, to, pageNumber, order, signal);
        for (const row of page?.rows ?? []) rows.set(`${row.rcept_no} ${row.corp_code}`, row);
        pageCount = page?.pageCount ?? pageCount;
        rowCount = page?.rowCount ?? rowCount;
      }
      if (rows.size >= rowCount) return [...rows.values()].flatMap((row) => readFiling(row) ?? []);
    }
    throw unexpectedAnswer(`the list of filings from ${from} to ${to} is incomplete`);
  }

  async filingPage(
    from: Day,
    to: Day,
    pageNumber: number,
    order: string,
    signal?: AbortSignal,
  ): Promise<{ rows: readonly Row[]; rowCount: number; pageCount: number } | undefined> {
    const query = {
      bgn_de: compactDay(from),
      end_de: compactDay(to),
      pblntf_ty: PERIODIC_REPORTS,
      last_reprt_at: "N",
      sort: "date",
      sort_mth: order,
      page_no: String(pageNumber),
      page_count: String(PAGE_SIZE),
    };
    const answer = await this.http.json("list.json", query, signal);
    if (!answer) return undefined;
    const [rowCount, pageCount] = [Number(answer.total_count), Number(answer.total_page)];
    if (!Number.isInteger(rowCount) || !Number.isInteger(pageCount) || pageCount > MAX_PAGES) {
      throw unexpectedAnswer("the list of filings has no valid total_count or total_page");
    }
    return { rows: answer.list, rowCount, pageCount };
  }

  async statements(
    report: ReportRequest,
    basis: StatementBasis,
    signal?: AbortSignal,
  ): Promise<DartStatements | undefined> {
    const query = { ...reportQuery(report), fs_div: BASIS_CODES[basis] };
    const answer = await this.http.json("fnlttSinglAcntAll.json", query, signal);
    return answer && readStatements(answer.list, report.quarter);
  }

  async dividends(report: ReportRequest, signal?: AbortSignal): Promise<DartDividends | undefined> {
    const answer = await this.http.json("alotMatter.json", reportQuery(report), signal);
    return answer?.list.length ? readDividends(answer.list) : undefined;
  }
}

/** The year is the calendar year in which the period ends, whatever the company's own year is. */
function reportQuery({ corpCode, periodEnd, quarter }: ReportRequest): Record<string, string> {
  return {
    corp_code: corpCode,
    bsns_year: periodEnd.slice(0, 4),
    reprt_code: REPORT_CODES[quarter],
  };
}
