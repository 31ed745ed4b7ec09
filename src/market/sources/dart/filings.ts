import { addDays, type Day, fromCompactDay } from "../../../platform/dates.ts";
import { unexpectedAnswer } from "./errors.ts";
import type { Row } from "./http.ts";

/** The first and the third quarter's reports have the same name in DART's list. */
export type ReportForm = "QUARTER" | "HALF" | "YEAR";

/** `ATTACHMENT` corrects only an attached document. */
export type FilingKind = "ORIGINAL" | "CORRECTION" | "ATTACHMENT";

/** One filing of a periodic report. A report has an original filing, and may have corrections. */
export interface DartFiling {
  /** DART's receipt number (접수번호), 14 digits. A later filing has a higher number. */
  readonly receipt: string;
  readonly corpCode: string;
  readonly periodEnd: Day;
  readonly form: ReportForm;
  readonly kind: FilingKind;
  readonly filedOn: Day;
  readonly withdrawn: boolean;
}

/** Such as `[기재정정]사업보고서 (2024.12)`: prefixes, the form, and the period's last month. */
const REPORT_NAME = /^((?:\[[^\]]*\]\s*)*)(사업|반기|분기)보고서\s*\((20\d\d)\.(0[1-9]|1[0-2])\)/;
const FORMS: Readonly<Record<string, ReportForm>> = { 사업: "YEAR", 반기: "HALF", 분기: "QUARTER" };
export const RECEIPT_NUMBER = /^\d{14}$/;

/** Reads a row of `list.json`. Returns undefined for another kind of filing. */
export function readFiling(row: Row): DartFiling | undefined {
  if (typeof row.report_nm !== "string") throw unexpectedAnswer("a filing has no report_nm");
  const [, prefixes = "", formName = "", year, month] =
    REPORT_NAME.exec(row.report_nm.trim()) ?? [];
  const form = FORMS[formName];
  if (!form) return undefined;
  const [receipt, corpCode] = [String(row.rcept_no), String(row.corp_code)];
  const filedOn = fromCompactDay(String(row.rcept_dt));
  if (!RECEIPT_NUMBER.test(receipt) || !/^\d{8}$/.test(corpCode) || !filedOn) {
    throw unexpectedAnswer("a filing has no valid rcept_no, corp_code or rcept_dt");
  }
  const periodEnd = lastDayOfMonth(Number(year), Number(month));
  // The filer has named a wrong period, since no report is filed before its period ends.
  if (periodEnd > filedOn) return undefined;
  return {
    receipt,
    corpCode,
    periodEnd,
    form,
    kind: kindOf(prefixes),
    filedOn,
    // The remarks column has 철 for a withdrawn (철회) filing.
    withdrawn: String(row.rm).includes("철"),
  };
}

/** DART adds other prefixes, such as `[첨부추가]`, to the original filing afterwards. */
function kindOf(prefixes: string): FilingKind {
  if (prefixes.includes("[기재정정]")) return "CORRECTION";
  return prefixes.includes("[첨부정정]") ? "ATTACHMENT" : "ORIGINAL";
}

/** @param month From 1 to 12. */
export function lastDayOfMonth(year: number, month: number): Day {
  return addDays(new Date(Date.UTC(year, month)).toISOString().slice(0, 10), -1);
}
