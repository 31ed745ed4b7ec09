import { addDays, type Day } from "../../../platform/dates.ts";
import type { FiscalQuarter, StatementBasis, StatementKind } from "../../financial-types.ts";
import { type RowProblem, reject } from "../../history/validator.ts";
import { parseDay } from "../cells/days.ts";
import { memoized, parseCode } from "../cells/identity.ts";
import { type Cell, quoted, type Row, textOf } from "../cells/rows.ts";
import type { StatementHeader } from "./header.ts";

/** Identifies the financial statement that a row of DART's bulk file belongs to. */
export interface StatementKey {
  readonly code: string;
  readonly periodEnd: Day;
  readonly quarter: FiscalQuarter;
  readonly basis: StatementBasis;
  readonly kind: StatementKind;
  readonly currency: string;
  /** True if the period does not fit the month in which the company's year ends. */
  readonly irregular: boolean;
}

const KINDS: readonly [string, StatementKind][] = [
  ["재무상태표", "BALANCE_SHEET"],
  ["포괄손익계산서", "COMPREHENSIVE_INCOME"],
  ["손익계산서", "INCOME"],
  ["현금흐름표", "CASH_FLOW"],
];
const QUARTERS = new Map<string, FiscalQuarter>([
  ["1분기보고서", 1],
  ["반기보고서", 2],
  ["3분기보고서", 3],
  ["사업보고서", 4],
]);
/** Earlier dates are misread ones. DART's bulk files start with 2015. */
const FIRST_DAY = "2000-01-01";
const UNLISTED: RowProblem = { outcome: "skip", reason: "the company is not listed" };

/** Reads the cells that all rows of one statement share. */
export class StatementKeyParser {
  readonly #dayOf = memoized((cell) => this.#parsePeriodEnd(cell));

  constructor(
    private readonly columns: StatementHeader["columns"],
    private readonly today: Day,
  ) {}

  /**
   * Whether two rows belong to one statement. A row usually belongs to that of the row before it.
   */
  isSameStatement({ cells: a }: Row, { cells: b }: Row): boolean {
    const { code, statement, periodEnd, report, currency } = this.columns;
    return (
      a[code] === b[code] &&
      a[statement] === b[statement] &&
      a[periodEnd] === b[periodEnd] &&
      a[report] === b[report] &&
      a[currency] === b[currency]
    );
  }

  parse({ cells }: Row): StatementKey | RowProblem {
    const text = (column: keyof StatementHeader["columns"]): string =>
      textOf(cells[this.columns[column]]).normalize();
    if (cells.every((cell) => textOf(cell) === "")) return { outcome: "skip", reason: "empty row" };
    if (text("accountId") === "항목코드") return { outcome: "skip", reason: "repeated header" };
    const codeText = text("code").replace(/^\[(.*)\]$/, "$1");
    if (codeText === "null") return UNLISTED;
    const code = parseCode(codeText);
    if (!code) return reject(`${quoted(text("code"))} is not a stock code`);
    const title = text("statement");
    const kind = KINDS.find(([name]) => title.includes(name))?.[1];
    const basis = title.includes("연결") ? "CONSOLIDATED" : /별도|개별/.test(title) && "SEPARATE";
    if (!kind || !basis) return reject(`${quoted(title)} is not a known kind of statement`);
    const quarter = QUARTERS.get(text("report"));
    if (!quarter) return reject(`${quoted(text("report"))} is not a known kind of report`);
    const periodEnd = this.#dayOf(text("periodEnd"));
    if (!periodEnd) return reject(`${quoted(text("periodEnd"))} is not the end of a past period`);
    const currency = text("currency").toUpperCase();
    if (!/^[A-Z]{3}$/.test(currency)) return reject(`${quoted(currency)} is not a currency`);
    const monthsSinceYearEnd =
      Number(periodEnd.slice(5, 7)) - Number.parseInt(text("yearEndMonth"), 10);
    const irregular = Math.abs((monthsSinceYearEnd - 3 * quarter) % 12) > 0;
    return { code, periodEnd, quarter, basis, kind, currency, irregular };
  }

  /** Excel writes dates in the local order. A month's last day fits only one order. */
  #parsePeriodEnd(cell: Cell): Day | undefined {
    return (["ymd", "mdy", "dmy"] as const)
      .map((order) => parseDay(cell, order))
      .filter((day) => day !== undefined && day >= FIRST_DAY && day <= this.today)
      .find((day, _, days) => days.every((other) => other === day) || isMonthEnd(day));
  }
}

function isMonthEnd(day: Day | undefined): boolean {
  return day !== undefined && addDays(day, 1).endsWith("-01");
}
