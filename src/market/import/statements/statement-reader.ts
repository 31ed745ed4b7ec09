import { type Day, dayNumber } from "../../../platform/dates.ts";
import { StatementBuilder } from "../../financials/accounts.ts";
import { UNREADABLE } from "../../financials/amounts.ts";
import { type StatementVersion, withDigest } from "../../financials/versions.ts";
import { type RowProblem, reject } from "../../history/validator.ts";
import { quoted, type Row, textOf } from "../cells/rows.ts";
import { FileError, overLimit } from "../file-error.ts";
import { LIMITS } from "../limits.ts";
import type { Report } from "../report.ts";
import type { RowSink } from "../sheet.ts";
import { parseAmount } from "./amount.ts";
import { buildDayOf } from "./build-day.ts";
import type { StatementHeader } from "./header.ts";
import { type StatementKey, StatementKeyParser } from "./statement-key.ts";

interface Statement {
  readonly key: StatementKey;
  readonly builder: StatementBuilder;
}

/** Whether the rows are of the statement of changes in equity, which no figure needs. */
export function isEquityStatement(
  { columns, rowsBeforeData }: StatementHeader,
  rows: readonly Row[],
) {
  const titles = rows.slice(rowsBeforeData).map(({ cells }) => textOf(cells[columns.statement]));
  return titles.find(Boolean)?.includes("자본변동표") ?? false;
}

/** Collects the statements in one of DART's bulk files. The rows may come in any order. */
export class StatementReader {
  readonly #statements = new Map<string, Statement>();

  constructor(
    private readonly report: Report,
    private readonly path: string,
    private readonly today: Day,
  ) {}

  /** @param delimited Whether the table is text, which may be cut off in the middle of a number. */
  begin(header: StatementHeader, delimited: boolean): RowSink {
    if (header.amounts.current < 0) {
      throw new FileError("The statements have no column for this period (당기).");
    }
    const keys = new StatementKeyParser(header.columns, this.today);
    const { yearBeforeLast: _, ...neededColumns } = header.amounts;
    const lastAmountColumn = Math.max(...Object.values(neededColumns));
    const minWidth = Math.min(lastAmountColumn + 2, header.titles.findLastIndex(Boolean) + 1);
    let previous: Row | undefined;
    let target: Statement | RowProblem;
    return {
      addRow: (row) => {
        if (!previous || !keys.isSameStatement(row, previous)) {
          const key = keys.parse(row);
          target = "outcome" in key ? key : this.#statementOf(key);
        }
        previous = row;
        const problem = "outcome" in target ? target : addLine(target, row, header);
        if (problem) {
          this.report.dropRow(row.line, problem);
        } else {
          this.report.accepted++;
        }
      },
      end: () => {
        if (delimited && previous && previous.cells.length < minWidth) {
          throw new FileError(`The file is cut off in line ${previous.line}; download it again.`);
        }
      },
    };
  }

  finish(): StatementVersion[] {
    const statements = [...this.#statements.values()].filter(({ builder }) => !builder.isEmpty);
    const builtOn = buildDayOf(this.path);
    if (statements.length > 0 && !builtOn) {
      this.report.warn(
        "The file's name does not say when DART built it, so it counts as the oldest version. Keep DART's name for corrections to apply.",
      );
    }
    const shortYears = findShortYears(statements.map(({ key }) => key));
    const versions = statements.map(({ key, builder }) =>
      withDigest({
        ...key,
        periodEnd: dayNumber(key.periodEnd),
        source: "DART_BULK",
        receipt: null,
        publishedOn: builtOn && builtOn > key.periodEnd ? dayNumber(builtOn) : null,
        // An irregular period does not fit a financial year of twelve months.
        irregular: key.irregular || shortYears.has(yearKey(key)),
        amounts: JSON.stringify(builder.amounts()),
      }),
    );
    if (versions.some(({ amounts }) => amounts === UNREADABLE)) {
      this.report.warn(
        "Statements with a rejected row that they need have no values. Import DART's original file to fill them.",
      );
    }
    return versions;
  }

  #statementOf(key: StatementKey): Statement {
    const id = `${key.code} ${key.periodEnd} ${key.quarter} ${key.basis} ${key.kind} ${key.currency}`;
    let statement = this.#statements.get(id);
    if (!statement) {
      if (this.#statements.size === LIMITS.statements) {
        throw overLimit(`The file holds over ${LIMITS.statements} statements; split it.`);
      }
      statement = { key, builder: new StatementBuilder(key.kind, key.basis) };
      this.#statements.set(id, statement);
    }
    return statement;
  }
}

function addLine(
  { key, builder }: Statement,
  { cells }: Row,
  { columns, amounts, titles }: StatementHeader,
): RowProblem | undefined {
  const accountId = textOf(cells[columns.accountId]);
  const name = String(cells[columns.name] ?? "");
  for (let index = columns.name + 1; index < cells.length; index++) {
    if (!titles[index] && textOf(cells[index]) !== "") {
      builder.addUnreadable({ accountId, name });
      return reject(`${quoted(cells[index] ?? "")} stands in a column without a name`);
    }
  }
  // In an interim report, last year's column holds twelve months, which cannot be compared with
  // this period.
  const comparesWithYear = key.kind === "BALANCE_SHEET" || key.quarter === 4;
  const priorColumn = comparesWithYear ? amounts.lastYear : amounts.priorYearToDate;
  const current = parseAmount(cells[amounts.current]);
  const prior = parseAmount(cells[priorColumn]);
  const quarter = parseAmount(cells[amounts.quarter]);
  const priorQuarter = parseAmount(cells[amounts.priorQuarter]);
  if (
    current === undefined ||
    prior === undefined ||
    quarter === undefined ||
    priorQuarter === undefined
  ) {
    const used = [amounts.current, priorColumn, amounts.quarter, amounts.priorQuarter];
    const bad = used.map((index) => cells[index]).find((cell) => parseAmount(cell) === undefined);
    builder.addUnreadable({ accountId, name });
    return reject(`${quoted(bad ?? "")} is not an exact amount`);
  }
  // It only shows that the company existed then, so a cell that cannot be read counts as empty.
  const beforePrior =
    key.quarter === 4 ? (parseAmount(cells[amounts.yearBeforeLast]) ?? null) : undefined;
  builder.add({ accountId, name, current, prior, quarter, priorQuarter, beforePrior });
  return undefined;
}

function yearKey({ code, periodEnd, quarter }: StatementKey): string {
  return `${code} ${periodEnd.slice(0, 4)} ${quarter}`;
}

/**
 * Finds financial years shorter than twelve months. REITs end a financial year two to four times a
 * year, and file an annual report each time.
 */
function findShortYears(keys: readonly StatementKey[]): Set<string> {
  const periodEnds = new Map<string, Day>();
  const shortYears = new Set<string>();
  for (const key of keys) {
    if (key.quarter !== 4) continue;
    const id = yearKey(key);
    if ((periodEnds.get(id) ?? key.periodEnd) !== key.periodEnd) shortYears.add(id);
    periodEnds.set(id, key.periodEnd);
  }
  return shortYears;
}
