import type { Day } from "../../../platform/dates.ts";
import type { BarRow, Basis, StockFacts } from "../../bar-row.ts";
import { barValidator, type RowProblem, skip } from "../../history/validator.ts";
import type { MarketName } from "../../types.ts";
import { memoized, parseText } from "../cells/identity.ts";
import { type Cell, cellAt, copyString, type Row, textOf } from "../cells/rows.ts";
import { assertDailyDates } from "../checks/not-daily.ts";
import { nonDataReason } from "../header.ts";
import type { Report } from "../report.ts";
import { createCellCountCheck, type RowSink, type Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";
import { BasisDetector } from "./basis.ts";
import { ChangeCheck } from "./change-check.ts";
import { DuplicateFinder } from "./duplicates.ts";
import { ExportedRowParser, isExported } from "./exported.ts";
import { type ParsedRow, RowParser } from "./row-parser.ts";
import { SignFinder } from "./signs.ts";
import { withWiderRange } from "./widen-range.ts";

/** Far more than all companies have ever had. It bounds the memory for a faulty name column. */
const MAX_FORMER_NAMES = 100_000;

/** A stock's name and market on the last day that it had them. */
interface NameAndMarket {
  readonly code: string;
  asOf: Day;
  name: Cell;
  market: MarketName | null;
}

/**
 * A bar whose high or low was moved to include its open and close. It is accepted only if the
 * file's prices are later found to be adjusted.
 */
interface WidenedBar {
  readonly bar: BarRow;
  readonly line: number;
  readonly problem: RowProblem;
}

const MAX_WIDENED_BARS = 50_000;

/** Turns a file's price rows into bars: parses them, validates them and removes duplicates. */
export class PriceReader {
  readonly #validate: ReturnType<typeof barValidator>;
  readonly #duplicates = new DuplicateFinder();
  readonly #basis: BasisDetector;
  /** Finds the sign of a change (전일대비) that came without one. */
  readonly #signs: SignFinder;
  /** Drops the changes that do not fit the file's closes. */
  readonly #changes: ChangeCheck;
  readonly #latestByCode = new Map<string, NameAndMarket>();
  readonly #formerNames = new Map<string, NameAndMarket>();
  readonly #widened: WidenedBar[] = [];
  /** Each basis (raw or adjusted) that rows from `tickscan export` state. */
  readonly #statedBases = new Set<Basis | undefined>();

  constructor(
    private readonly report: Report,
    private readonly options: ReadOptions,
    private readonly emit: (bar: BarRow) => void,
  ) {
    const { calendar } = options;
    const previousDayOf = memoized((date) => calendar.previousOpenDay(String(date)));
    const previousOpenDay = (date: Day): Day => previousDayOf(date) as Day;
    this.#validate = barValidator(calendar);
    this.#basis = new BasisDetector(previousOpenDay);
    this.#changes = new ChangeCheck(previousOpenDay, report, emit, (code) =>
      this.#basis.observeScaledChange(code),
    );
    this.#signs = new SignFinder(previousOpenDay, report, (bar, line) =>
      this.#changes.add(bar, line, bar.change),
    );
  }

  begin(sheet: Sheet): RowSink {
    return isExported(sheet.header) ? this.#beginExported(sheet) : this.#beginThirdParty(sheet);
  }

  /** Emits the buffered bars. */
  finish(): { basis: Basis; facts: StockFacts[] } {
    this.#signs.finish();
    this.#changes.finish();
    this.#flushWidened();
    const facts = [...this.#latestByCode.values(), ...this.#formerNames.values()].map(factsOf);
    const [stated] = this.#statedBases;
    if (stated) {
      if (this.options.basis) {
        this.report.warn("The rows state their own basis, so --basis is not used.");
      }
      return { basis: this.#statedBases.has("RAW") ? "RAW" : stated, facts };
    }
    const { basis, warning } = this.#basis.decide(this.options.basis);
    if (warning && this.report.accepted > 0) this.report.warn(warning);
    return { basis, facts };
  }

  #beginThirdParty(sheet: Sheet): RowSink {
    const { header, sample, dayOf } = sheet;
    const { columns } = header;
    const dates = new Set(
      columns.date ? sample.flatMap((row) => dayOf(cellAt(row, columns.date)) ?? []) : [],
    );
    const checkDates = (progress: { isComplete: boolean }): void =>
      assertDailyDates(sheet, dates, progress, this.options.calendar, this.report);
    checkDates({ isComplete: false });

    const parser = new RowParser(sheet, this.options, this.report);
    const checkCellCount = createCellCountCheck(sheet);
    const hasChanges = Boolean(columns.change ?? columns.ambiguousChange ?? columns.percent);
    this.#basis.stated ??= header.basis;
    if (isFromYahoo(sheet)) {
      this.#basis.source = "Yahoo";
    } else if (parser.changes.isFraction) {
      this.#basis.source = "FinanceDataReader";
    }

    const handleValid = (row: Row, parsed: ParsedRow, bar: BarRow): void => {
      const isNew = this.#accept(bar, row.line);
      if (!isNew) return;
      this.#basis.observe(bar, parsed.approximateTradedValue, parsed.approximateMarketCap);
      this.#recordName(bar, cellAt(row, columns.name));
      if (!hasChanges) {
        this.emit(bar);
      } else if (parsed.impossibleChange !== undefined) {
        // The change is so large that the base price would be zero or less.
        this.#changes.add(bar, row.line, parsed.impossibleChange);
      } else if (!parser.changes.isSigned) {
        this.#signs.add(bar, row.line, parsed.unsignedChange);
      } else if (columns.date) {
        this.#changes.add(bar, row.line, bar.change);
      } else {
        this.emit(bar);
      }
    };
    const handleInvalid = (row: Row, parsed: ParsedRow, problem: RowProblem): void => {
      const wider = withWiderRange(parsed);
      const verdict = wider && this.#validate(wider);
      if (verdict?.outcome === "accept") {
        this.#basis.observe(
          verdict.bar,
          parsed.approximateTradedValue,
          parsed.approximateMarketCap,
        );
        this.#bufferWidened({ bar: verdict.bar, line: row.line, problem });
      } else {
        this.#dropRow(row, sheet, problem);
      }
    };
    const addRow = (row: Row): void => {
      const parsed = checkCellCount(row) ?? parser.parse(row);
      if ("outcome" in parsed) {
        this.#dropRow(row, sheet, parsed);
        return;
      }
      if (parsed.date) dates.add(parsed.date);
      const verdict = this.#validate(parsed);
      if (verdict.outcome === "accept") {
        handleValid(row, parsed, verdict.bar);
      } else {
        handleInvalid(row, parsed, verdict);
      }
    };
    return { addRow, end: () => checkDates({ isComplete: true }) };
  }

  #beginExported(sheet: Sheet): RowSink {
    const parser = new ExportedRowParser(sheet, this.options);
    const checkCellCount = createCellCountCheck(sheet);
    const handleValid = (row: Row, bar: BarRow): void => {
      const isNew = this.#accept(bar, row.line);
      if (!isNew) return;
      this.#statedBases.add(bar.basis);
      const name = textOf(cellAt(row, sheet.header.columns.name));
      // The apostrophe keeps a spreadsheet from reading the name as a formula.
      this.#recordName(bar, sheet.delimited && name.startsWith("'") ? name.slice(1) : name);
      this.emit(bar);
    };
    const addRow = (row: Row): void => {
      const parsed = checkCellCount(row) ?? parser.parse(row);
      const verdict = "outcome" in parsed ? parsed : this.#validate(parsed);
      if (verdict.outcome === "accept") {
        handleValid(row, verdict.bar);
      } else {
        this.#dropRow(row, sheet, verdict);
      }
    };
    return { addRow };
  }

  #dropRow(row: Row, { header }: Sheet, problem: RowProblem): void {
    const reason = problem.outcome === "reject" && nonDataReason(row, header);
    this.report.dropRow(row.line, reason ? skip(reason) : problem);
  }

  /** Counts a valid bar, and returns false if it came before. */
  #accept(bar: BarRow, line: number): boolean {
    if (this.#duplicates.isDuplicate(bar, line)) {
      this.report.duplicates++;
      return false;
    }
    this.report.accepted++;
    if (bar.volumeRounded) {
      this.report.warnOfRow(
        line,
        "Volumes are rounded, so they are marked and never replace exact ones",
      );
    }
    return true;
  }

  #bufferWidened(widened: WidenedBar): void {
    this.#widened.push(widened);
    if (this.#widened.length >= MAX_WIDENED_BARS) this.#flushWidened();
  }

  #flushWidened(): void {
    if (this.#widened.length === 0) return;
    const isAdjusted = this.#basis.decide(this.options.basis).basis !== "RAW";
    for (const { bar, line, problem } of this.#widened.splice(0)) {
      if (!isAdjusted) {
        this.report.dropRow(line, problem);
        continue;
      }
      const isNew = this.#accept(bar, line);
      if (isNew) {
        this.report.warnOfRow(
          line,
          "The range is widened where an adjusted open or close lies just outside it",
        );
        // Its change was not compared with its neighbours' closes.
        this.emit({ ...bar, change: null });
      }
    }
  }

  #recordName({ code, date, market }: BarRow, name: Cell): void {
    if (name === "" && !market) return;
    const latest = this.#latestByCode.get(code);
    if (!latest) {
      this.#latestByCode.set(code, { code, asOf: date, name: copyString(name), market });
    } else if (date > latest.asOf) {
      if (name !== latest.name) {
        this.#recordFormerName(code, latest.name, latest.asOf);
        latest.name = copyString(name);
      }
      latest.asOf = date;
      latest.market = market;
    } else if (date < latest.asOf && name !== latest.name) {
      this.#recordFormerName(code, name, date);
    }
  }

  /** Keeps the last day of each earlier name, so that a backtest can show the name of its day. */
  #recordFormerName(code: string, name: Cell, asOf: string): void {
    const key = `${code} ${name}`;
    const known = this.#formerNames.get(key);
    if (known) {
      if (asOf > known.asOf) known.asOf = asOf;
    } else if (name !== "" && this.#formerNames.size < MAX_FORMER_NAMES) {
      this.#formerNames.set(key, { code, asOf, name: copyString(name), market: null });
    }
  }
}

function factsOf({ code, asOf, name: cell, market }: NameAndMarket): StockFacts {
  const name = parseText(cell);
  if (!name) return market ? { code, asOf, market } : { code, asOf };
  return market ? { code, asOf, name, market } : { code, asOf, name };
}

function isFromYahoo({
  header: { columns, preamble },
  sample: [first],
  nameHints,
}: Sheet): boolean {
  const symbols = `${preamble} ${first ? cellAt(first, columns.code) : ""}`;
  return Boolean(
    (columns.yahooOnly && columns.yahooOnly !== columns.close) ||
      nameHints.isYahooSymbol ||
      /\w{6}\.K[SQ]\b/i.test(symbols),
  );
}
