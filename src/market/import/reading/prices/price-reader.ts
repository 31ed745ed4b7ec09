import type { Day } from "../../../../platform/dates.ts";
import type { BarRow, Basis, StockFacts } from "../../../history/bar-row.ts";
import { barValidator, type Refusal, skip } from "../../../history/validator.ts";
import type { Exchange } from "../../../types.ts";
import { parseText } from "../cells/identity.ts";
import { type Cell, cellAt, detached, type Row } from "../formats/table.ts";
import { nonDataReason } from "../header.ts";
import type { Report } from "../report.ts";
import { misfitCheck, type Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";
import { BasisJudge } from "./basis.ts";
import { Repeats } from "./repeats.ts";
import { RowParser } from "./row-parser.ts";
import { SignFinder } from "./signs.ts";

interface Latest {
  readonly code: string;
  asOf: Day;
  name: Cell;
  market: Exchange | null;
}

/** Takes a file's price rows through parsing, validation and the search for repeats, to bars. */
export class PriceReader {
  readonly #validate: ReturnType<typeof barValidator>;
  readonly #repeats = new Repeats();
  readonly #basis: BasisJudge;
  readonly #signs: SignFinder;
  readonly #latestByCode = new Map<string, Latest>();

  constructor(
    private readonly report: Report,
    private readonly options: ReadOptions,
    private readonly emit: (bar: BarRow) => void,
  ) {
    const { calendar } = options;
    const previousOpenDay = (date: Day): Day => calendar.previousOpenDay(date);
    this.#validate = barValidator(calendar);
    this.#basis = new BasisJudge(previousOpenDay);
    this.#signs = new SignFinder(previousOpenDay, report, emit);
  }

  /** Returns the function that takes the sheet's rows. */
  begin(sheet: Sheet): (row: Row) => void {
    const { header } = sheet;
    const parser = new RowParser(sheet, this.options, this.report);
    const misfit = misfitCheck(sheet);
    if (isFromYahoo(sheet)) this.#basis.source = "Yahoo";
    else if (parser.changes.isFraction) this.#basis.source = "FinanceDataReader";

    const refuse = (row: Row, refusal: Refusal): void => {
      const reason = refusal.outcome === "reject" && nonDataReason(row, header);
      this.report.refuse(row.line, reason ? skip(reason) : refusal);
    };
    return (row) => {
      const parsed = misfit(row) ?? parser.parse(row);
      if ("outcome" in parsed) return refuse(row, parsed);
      const verdict = this.#validate(parsed);
      if (verdict.outcome !== "accept") return refuse(row, verdict);
      const { bar } = verdict;
      if (this.#repeats.isRepeat(bar, row.line)) {
        this.report.duplicates++;
        return;
      }
      this.report.accepted++;
      this.#basis.observe(bar, parsed.roughValue, parsed.roughCap);
      this.#noteLatest(bar, cellAt(row, header.columns.name));
      if (parser.changes.isSigned) this.emit(bar);
      else this.#signs.add(bar, row.line, parsed.unsignedChange);
    };
  }

  /** Emits the bars that were held back. */
  finish(): { basis: Basis; facts: StockFacts[] } {
    this.#signs.finish();
    const { basis, warning } = this.#basis.decide(this.options.basis);
    if (warning && this.report.accepted > 0) this.report.warn(warning);
    return { basis, facts: Array.from(this.#latestByCode.values(), factsOf) };
  }

  #noteLatest({ code, date, market }: BarRow, name: Cell): void {
    if (name === "" && !market) return;
    const latest = this.#latestByCode.get(code);
    if (!latest) this.#latestByCode.set(code, { code, asOf: date, name: detached(name), market });
    else if (date > latest.asOf) {
      latest.asOf = date;
      latest.market = market;
      if (name !== latest.name) latest.name = detached(name);
    }
  }
}

function factsOf({ code, asOf, name: cell, market }: Latest): StockFacts {
  const name = parseText(cell);
  if (!name) return market ? { code, asOf, market } : { code, asOf };
  return market ? { code, asOf, name, market } : { code, asOf, name };
}

function isFromYahoo({ header: { columns, ticker, preamble }, sample: [first], named }: Sheet): boolean {
  const symbols = `${preamble} ${first ? cellAt(first, columns.code) : ""}`;
  return Boolean(columns.yahooOnly || ticker || named.isYahooSymbol || /\w{6}\.K[SQ]\b/i.test(symbols));
}
