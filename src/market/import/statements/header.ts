import { type Row, textOf } from "../cells/rows.ts";
import { FileError } from "../file-error.ts";

// Finds the columns of DART's bulk files of statements (재무정보 일괄다운로드). Their positions differ by
// statement, report and year.

const TITLES = {
  statement: "재무제표종류",
  code: "종목코드",
  yearEndMonth: "결산월",
  periodEnd: "결산기준일",
  report: "보고서종류",
  currency: "통화",
  accountId: "항목코드",
  name: "항목명",
} as const;

/** 당기 is this period and 전기 the one a year before. Spaces are removed before matching. */
const AMOUNT_TITLES = {
  current: /^당기(([13]분기|반기)(누적|말)?|말)?$/,
  quarter: /^당기([13]분기|반기)3개월$/,
  priorYearToDate: /^전기([13]분기|반기)(누적)?$/,
  priorQuarter: /^전기([13]분기|반기)3개월$/,
  lastYear: /^전기말?$/,
  yearBeforeLast: /^전전기말?$/,
} as const;

/** Someone may have typed a title or a note above the header. */
const SEARCHED_ROWS = 10;

export interface StatementHeader {
  /** How many rows come before the first line of a statement. */
  readonly rowsBeforeData: number;
  readonly columns: Readonly<Record<keyof typeof TITLES, number>>;
  /** -1 for a column that the file lacks. */
  readonly amounts: Readonly<Record<keyof typeof AMOUNT_TITLES, number>>;
  readonly titles: readonly string[];
}

/** Returns undefined if the rows do not start like one of DART's bulk files. */
export function findStatementHeader(rows: readonly Row[]): StatementHeader | undefined {
  for (const [index, { cells }] of rows.slice(0, SEARCHED_ROWS).entries()) {
    const titles = cells.map((cell) => textOf(cell).normalize().replace(/\s/g, ""));
    if (!titles.includes(TITLES.statement) && !titles.includes(TITLES.accountId)) continue;
    if (!titles.includes(TITLES.statement) && !titles.includes(TITLES.periodEnd)) continue;
    const missing = Object.values(TITLES).filter((title) => !titles.includes(title));
    if (missing.length > 0) {
      throw new FileError(
        `This looks like DART's statements, but has no column ${missing.join(", ")}; download it again.`,
      );
    }
    return {
      rowsBeforeData: index + 1,
      columns: mapValues(TITLES, (title) => titles.indexOf(title)),
      amounts: mapValues(AMOUNT_TITLES, (pattern) =>
        titles.findIndex((text) => pattern.test(text)),
      ),
      titles,
    };
  }
  return undefined;
}

function mapValues<Key extends string, Value>(
  object: Readonly<Record<Key, Value>>,
  indexOf: (value: Value) => number,
): Record<Key, number> {
  const entries = Object.entries<Value>(object).map(([key, value]) => [key, indexOf(value)]);
  return Object.fromEntries(entries);
}
