import { isMissing, type NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, type Row, textOf } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import type { Sheet } from "../sheet.ts";

/** The arrows and words with which brokers show a rise, a fall or no change. */
export const UP = /[▲△↑⬆]|상승|상한가?/;
export const DOWN = /[▼▽↓⬇]|하락|하한가?/;
export const DIRECTION_WORDS = new RegExp(`${UP.source}|${DOWN.source}|보합`, "g");
/** The most that a price may move in one day, as a fraction. */
export const PRICE_LIMIT = 0.3;
/** If more moves than this have no minus sign, the file has lost its signs. */
export const MAX_RISES_IN_A_ROW = 12;
/** In percentage points: the most that rounding to one decimal changes a percentage. */
export const ONE_DECIMAL_ERROR = 0.051;
/** In percentage points: the same for a fraction with two decimals, such as 0.03 for 3.4%. */
export const WHOLE_PERCENT_ERROR = 0.5;
/** At most this fraction of a column's moves exceed the price limit, as on a stock's first day. */
export const MAX_FRACTION_BEYOND_LIMIT = 0.05;
/** A stated move matches the closes when it is within this fraction of their move. */
const MOVE_TOLERANCE = 0.1;

/**
 * Reads the column of percentage changes (등락률), which may hold fractions instead, and may lack
 * signs.
 */
export class PercentReader {
  /** Whether a fall in the sample (the table's first rows) has a minus sign. */
  readonly isSigned: boolean;
  readonly #column: Column | undefined;
  /**
   * The multiplier that converts the values to signed percentages, or 0 if it is unknown.
   * Calculated on first use.
   */
  #scale: number | undefined;

  constructor(
    private readonly sheet: Sheet,
    private readonly numbers: NumberReader,
  ) {
    this.#column = sheet.header.columns.percent;
    this.isSigned = sheet.sample.some((row) => (this.stated(row) ?? 0) < 0);
  }

  /** The value as the file has it. */
  stated(row: Row): number | null {
    const cell = cellAt(row, this.#column);
    const percent = this.numbers.read(cell);
    if (!Number.isNaN(percent)) return percent;
    const text = textOf(cell);
    // Kiwoom doubles the minus.
    const undecorated = this.numbers.read(
      text.replace("%", "").replace(DIRECTION_WORDS, "").trim().replace(/^--/, "-"),
    );
    if (undecorated === null || Number.isNaN(undecorated)) return null;
    return DOWN.test(text) ? -Math.abs(undecorated) : undecorated;
  }

  /** Returns the signed percentage, or null if the column's unit or sign is uncertain. */
  read(row: Row): number | null {
    const stated = this.stated(row);
    if (stated === null) return null;
    this.#scale ??= this.#findScale();
    const percent = this.#scale === 1 ? stated : Number((stated * this.#scale).toPrecision(12));
    // A percentage beyond the price limit may be calculated from closes across a split, and would
    // hide the split.
    return this.#scale > 0 && Math.abs(percent) <= 100 * PRICE_LIMIT + WHOLE_PERCENT_ERROR
      ? percent
      : null;
  }

  #findScale(): number {
    const { sample } = this.sheet;
    const values = sample.map((row) => this.stated(row) ?? 0).filter(Boolean);
    const votes = this.#compareWithCloses();
    if (!this.isSigned && (votes.unsigned > 0 || values.length > MAX_RISES_IN_A_ROW)) return 0;
    if (votes.percent !== votes.fraction) return votes.percent > votes.fraction ? 1 : 100;
    const beyondLimit = values.filter((value) => Math.abs(value) > PRICE_LIMIT).length;
    const hasPercentSign = sample.some((row) => textOf(cellAt(row, this.#column)).includes("%"));
    if (hasPercentSign || beyondLimit > values.length * MAX_FRACTION_BEYOND_LIMIT) return 1;
    return values.length > MAX_RISES_IN_A_ROW ? 100 : 0;
  }

  /**
   * Counts the rows whose value equals the move from the previous row: as a percentage, as a
   * fraction, or without its sign.
   */
  #compareWithCloses(): { percent: number; fraction: number; unsigned: number } {
    const { header, sample, dayOf } = this.sheet;
    const { code, date, close } = header.columns;
    const closeOf = (row: Row): number => Math.abs(this.numbers.read(cellAt(row, close)) ?? 0);
    const dateOf = (row: Row): string => dayOf(cellAt(row, date)) ?? "";
    const votes = { percent: 0, fraction: 0, unsigned: 0 };
    const lastByCode = new Map<Cell, Row>();
    let stock: Cell = "";
    for (const row of sample) {
      if (!isMissing(cellAt(row, code))) stock = cellAt(row, code);
      const last = lastByCode.get(stock);
      lastByCode.set(stock, row);
      if (!last) continue;
      const [earlier, later] = dateOf(last) < dateOf(row) ? [last, row] : [row, last];
      const move = closeOf(later) / closeOf(earlier) - 1;
      if (Math.abs(move) > PRICE_LIMIT) continue;
      const stated = this.stated(later) ?? 0;
      const isNear = (value: number): boolean => Math.abs(stated / value - 1) < MOVE_TOLERANCE;
      if (isNear(100 * move)) {
        votes.percent++;
      } else if (isNear(move)) {
        votes.fraction++;
      } else if (isNear(-100 * move) || isNear(-move)) {
        votes.unsigned++;
      }
    }
    return votes;
  }
}
