import { BASES, type Candidate } from "../../bar-row.ts";
import { type RowProblem, reject, skip } from "../../history/validator.ts";
import { memoized, parseCode, parseMarket } from "../cells/identity.ts";
import { isMissing, NumberReader } from "../cells/numbers.ts";
import { cellAt, quoted, type Row, textOf } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import type { Header } from "../header.ts";
import type { Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";

const PERCENT = "source_change_percent";

/**
 * Whether `tickscan export` wrote the table. Its rows say whether they are raw or adjusted, and
 * whether they are final, so nothing is inferred.
 */
export function isExported({ titles, columns }: Header): boolean {
  const hasExportColumns = ["adjusted", "basis", "final"].every(
    (title) => positionOf(title, titles) >= 0,
  );
  return hasExportColumns && Boolean(columns.code && columns.date);
}

function positionOf(title: string, titles: readonly string[]): number {
  return titles.findIndex((other) => other.toLowerCase().replace(" ", "_") === title);
}

/** Reads exported rows without inferring anything. */
export class ExportedRowParser {
  readonly #numbers: NumberReader;
  readonly #codeOf = memoized(parseCode);
  readonly #marketOf = memoized(parseMarket);
  readonly #exportColumns: Record<
    "adjusted" | "basis" | "source" | "final" | "volumeRounded",
    { index: number }
  >;
  readonly #percent: Column;
  /** The first error in the current row. */
  #firstError: string | undefined;

  constructor(
    private readonly sheet: Sheet,
    options: ReadOptions,
  ) {
    const column = (title: string): { index: number } => ({
      index: positionOf(title, sheet.header.titles),
    });
    this.#numbers = new NumberReader(options.decimal ?? "point");
    this.#percent = { ...column(PERCENT), title: PERCENT, scale: 1 };
    this.#exportColumns = {
      adjusted: column("adjusted"),
      basis: column("basis"),
      source: column("source"),
      final: column("final"),
      volumeRounded: column("volume_rounded"),
    };
  }

  parse(row: Row): Candidate | RowProblem {
    const { columns } = this.sheet.header;
    const exportColumns = this.#exportColumns;
    if (cellAt(row, exportColumns.source) === "SIMULATED") return skip("the bar is simulated");
    this.#firstError = undefined;
    const statedBasis = cellAt(row, exportColumns.basis);
    const basis = this.#boolean(row, exportColumns.adjusted)
      ? "ADJUSTED"
      : BASES.find((name) => name === statedBasis);
    if (!basis) this.#firstError ??= `${quoted(statedBasis)} is not a basis`;
    const date = this.sheet.dayOf(cellAt(row, columns.date));
    if (!date) this.#firstError ??= `${quoted(cellAt(row, columns.date))} is not a date`;
    const volume = this.#number(row, columns.volume);
    const volumeRounded =
      this.#numbers.wasRounded || this.#boolean(row, exportColumns.volumeRounded);
    const candidate = {
      code: this.#codeOf(cellAt(row, columns.code)) ?? textOf(cellAt(row, columns.code)),
      date,
      open: this.#number(row, columns.open),
      high: this.#number(row, columns.high),
      low: this.#number(row, columns.low),
      close: this.#number(row, columns.close),
      volume,
      volumeRounded,
      // The title `change` is ambiguous in other files. In an export it is the amount in won.
      change: this.#number(row, columns.ambiguousChange),
      changePercent: this.#number(row, this.#percent),
      tradedValue: this.#exactOrNull(row, columns.tradedValue),
      listedShares: this.#exactOrNull(row, columns.listedShares),
      marketCap: this.#exactOrNull(row, columns.marketCap),
      market: this.#marketOf(cellAt(row, columns.market)),
      basis,
      provisional: !this.#boolean(row, exportColumns.final),
    };
    return this.#firstError ? reject(this.#firstError) : candidate;
  }

  #number(row: Row, column: Column | undefined): number | null {
    const value = this.#numbers.read(cellAt(row, column));
    if (Number.isNaN(value)) {
      this.#firstError ??= `the ${column?.title} ${quoted(cellAt(row, column))} is not a number`;
    }
    return value;
  }

  /** A spreadsheet that saved the file again may have rounded its amounts, as in `9.5E+11`. */
  #exactOrNull(row: Row, column: Column | undefined): number | null {
    const value = this.#number(row, column);
    return this.#numbers.wasRounded ? null : value;
  }

  /** pandas and Excel write `True` and `TRUE`. */
  #boolean(row: Row, column: { index: number }): boolean {
    const cell = cellAt(row, column);
    if (cell === "true" || cell === "false") return cell === "true";
    if (!/^(true|false|[01])$/i.test(textOf(cell)) && !isMissing(cell)) {
      this.#firstError ??= `${quoted(cell)} is neither true nor false`;
    }
    return /^(true|1)$/i.test(textOf(cell));
  }
}
