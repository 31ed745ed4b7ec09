import type { NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, type Row, textOf } from "../cells/rows.ts";
import type { Column, Columns } from "../columns.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import {
  DIRECTION_WORDS,
  DOWN,
  MAX_FRACTION_BEYOND_LIMIT,
  MAX_RISES_IN_A_ROW,
  ONE_DECIMAL_ERROR,
  PercentReader,
  PRICE_LIMIT,
  UP,
  WHOLE_PERCENT_ERROR,
} from "./percent.ts";

/**
 * The exchange's own titles for the change, under which a fall has a minus sign. But some brokers
 * use the same titles, and show the sign only by colour.
 */
const EXCHANGE_TITLES = /^(대비|vs|changes|cmpprevdd_prc|prdy_vrss)$/i;
/** KIS, Kiwoom and LS number the directions: 1 and 2 are up, 3 is unchanged, 4 and 5 are down. */
const NUMBERED_DIRECTION = /^(sign|prdy_vrss_sign|pred_pre_sig)$/;
/** In percentage points: the most that rounding to two decimals changes a percentage. */
const TWO_DECIMALS_ERROR = 0.005001;

/** A change whose size is known, and whose sign only the previous close can show. */
export interface UnsignedChange {
  readonly size: number;
}

/**
 * Reads the column of the change (전일대비): the close minus the day's base price, in won. A value is
 * kept only if it is exact and its sign is known, because splits are calculated from it.
 */
export class ChangeReader {
  /** Whether the table has FinanceDataReader's `Change`, which is a fraction. */
  readonly isFraction: boolean;
  /** Whether falls have a minus sign, so that an amount without a sign is a rise. */
  readonly isSigned: boolean;
  readonly #amount: Column | undefined;
  readonly #direction: Column | undefined;
  readonly #percents: PercentReader;
  /** Whether the title, such as `Change` or `diff`, is also used for other numbers. */
  readonly #hasAmbiguousTitle: boolean;

  constructor(
    sheet: Sheet,
    private readonly numbers: NumberReader,
    private readonly report: Report,
  ) {
    const { sample } = sheet;
    const { columns, titles } = sheet.header;
    let amount = columns.change ?? columns.ambiguousChange;
    this.#hasAmbiguousTitle = !columns.change;
    this.#direction = columns.direction;
    this.#percents = new PercentReader(sheet, numbers);
    // Brokers put the arrow under the title, and the amount in an unnamed column after it.
    if (
      amount &&
      /^(|Unnamed: \d+)$/.test(titles[amount.index + 1] ?? "?") &&
      hasNoDigits(sample, amount)
    ) {
      this.#direction = amount;
      amount = { ...amount, index: amount.index + 1 };
    }
    const isRatio = (row: Row): boolean => this.#isRatio(cellAt(row, amount));
    const hasRatios = amount !== undefined && sample.some(isRatio);
    this.isFraction = hasRatios && amount?.title === "Change" && this.#hasFractions(sample, amount);
    const needsCheckAgainstCloses = this.#hasAmbiguousTitle && !columns.percent;
    if (
      amount &&
      (hasRatios ||
        hasNoDigits(sample, amount) ||
        (needsCheckAgainstCloses && !this.#matchesCloses(sample, columns)))
    ) {
      if (!this.isFraction) {
        report.warn(`The column ${amount.title} is not read, as it does not clearly hold amounts.`);
      }
      amount = undefined;
    }
    this.#amount = amount;
    this.isSigned =
      !amount ||
      sample.some((row) => (this.#number(cellAt(row, amount)) ?? 0) < 0) ||
      (EXCHANGE_TITLES.test(amount.title) && this.#mayAllBeRises(sheet));
  }

  read(row: Row, close: number): number | UnsignedChange | null {
    const cell = cellAt(row, this.#amount);
    const amount = this.#number(cell);
    if (amount === null) return null;
    if (!Number.isInteger(amount) || this.numbers.wasRounded) {
      return this.#drop(row, "it is not an exact amount");
    }
    // A user may have subtracted two closes. Across a split, that value would hide the split.
    if (this.#hasAmbiguousTitle && Math.abs(amount) > PRICE_LIMIT * (close - amount)) {
      return this.#drop(row, "it is beyond the price limit and may not be the exchange's");
    }
    const direction = this.#directionOf(row, cell);
    if (amount < 0 && direction > 0) return this.#drop(row, "its sign contradicts its arrow");
    const percent = this.#percents.stated(row);
    const size = Math.abs(amount);
    const sign =
      amount <= 0 ? -1 : direction || (this.isSigned ? 1 : this.#signFrom(percent, size, close));
    if (sign === 0) return { size };
    const change = size === 0 ? 0 : sign * size;
    if (percent === null || this.#matchesPercent(percent, change, close)) return change;
    return this.#drop(row, "it contradicts the percentage");
  }

  /**
   * Returns the percentage of a row without an amount. If a row's amount was dropped, its
   * percentage is dropped too.
   */
  percent(row: Row): number | null {
    return this.#number(cellAt(row, this.#amount)) === null ? this.#percents.read(row) : null;
  }

  #drop(row: Row, why: string): null {
    this.report.warnOfRow(row.line, `The change is left out where ${why}`);
    return null;
  }

  #number(cell: Cell): number | null {
    const number = this.numbers.read(cell);
    if (!Number.isNaN(number)) return number;
    // Kiwoom doubles the minus.
    return this.numbers.read(textOf(cell).replace(DIRECTION_WORDS, "").trim().replace(/^--/, "-"));
  }

  /** Whether the cell has a percentage or a fraction, and not a whole amount of won. */
  #isRatio(cell: Cell): boolean {
    return (
      Math.abs(this.#number(cell) ?? 0) % 1 > 0 || (typeof cell === "string" && cell.includes("%"))
    );
  }

  /**
   * Whether the column has fractions (0.02) rather than percentages (2.0). A percentage is often
   * above 0.3, while a fraction seldom is.
   */
  #hasFractions(sample: readonly Row[], column: Column): boolean {
    const beyondLimit = sample.filter(
      (row) => !(Math.abs(this.#number(cellAt(row, column)) ?? 0) <= PRICE_LIMIT),
    );
    return beyondLimit.length <= sample.length * MAX_FRACTION_BEYOND_LIMIT;
  }

  /** 1 for a rise and -1 for a fall, if an arrow, a word or a sign shows it. Otherwise 0. */
  #directionOf(row: Row, amount: Cell): number {
    if (typeof amount === "number" && !this.#direction) return 0;
    const direction = textOf(cellAt(row, this.#direction));
    if (/^[1245]$/.test(direction) && NUMBERED_DIRECTION.test(this.#direction?.title ?? "")) {
      return direction < "3" ? 1 : -1;
    }
    const text = direction + textOf(amount);
    if (DOWN.test(text) || text.startsWith("-")) return -1;
    return UP.test(text) || text.startsWith("+") ? 1 : 0;
  }

  /** The sign of the change according to the percentage, or 0 if that does not show it. */
  #signFrom(percent: number | null, size: number, close: number): number {
    if (!percent) return 0;
    if (this.#percents.isSigned || percent < 0) return Math.sign(percent);
    // The percentage may lack its sign too. But a rise and a fall of the same size start from
    // different base prices, so they give different percentages.
    const fits = (change: number): boolean =>
      Math.abs((100 * size) / (close - change) - percent) <= TWO_DECIMALS_ERROR;
    return Number(fits(size)) - Number(fits(-size));
  }

  /** The column may hold percentages or fractions, and both it and adjusted prices are rounded. */
  #matchesPercent(percent: number, change: number, close: number): boolean {
    const base = close - change;
    const exact = (100 * (this.#percents.isSigned ? change : Math.abs(change))) / base;
    const stated = this.#percents.isSigned ? percent : Math.abs(percent);
    const tolerance = ONE_DECIMAL_ERROR + 100 / base;
    return (
      Math.abs(exact - stated) <= tolerance ||
      Math.abs(exact - 100 * stated) <= tolerance + WHOLE_PERCENT_ERROR
    );
  }

  /** Whether a table has no minus sign only because it is short and all its moves are rises. */
  #mayAllBeRises({ header: { columns }, sample, dayOf }: Sheet): boolean {
    const moves = sample.filter((row) => this.#number(cellAt(row, this.#amount)));
    if (this.#direction || this.#percents.isSigned || moves.length > MAX_RISES_IN_A_ROW) {
      return false;
    }
    const closeOf = (row: Row): number =>
      Math.abs(this.numbers.read(cellAt(row, columns.close)) ?? 0);
    const dateOf = (row: Row): string => dayOf(cellAt(row, columns.date)) ?? "";
    const fellFrom = (earlier: Row, row: Row): boolean =>
      cellAt(earlier, columns.code) === cellAt(row, columns.code) &&
      dateOf(earlier) < dateOf(row) &&
      closeOf(earlier) - closeOf(row) === this.#number(cellAt(row, this.#amount));
    return !moves.some((row) => sample.some((earlier) => fellFrom(earlier, row)));
  }

  /** Whether most amounts are the distance to a neighbouring close of the same stock. */
  #matchesCloses(sample: readonly Row[], columns: Columns): boolean {
    const lastByCode = new Map<Cell, { close: number; size: number }>();
    let matchesMinusMisses = 0;
    for (const row of sample) {
      const code = cellAt(row, columns.code);
      const close = Math.abs(this.numbers.read(cellAt(row, columns.close)) ?? 0);
      const size = Math.abs(this.#number(cellAt(row, columns.ambiguousChange)) ?? 0);
      const last = lastByCode.get(code);
      if (last && last.close !== close) {
        matchesMinusMisses += [size, last.size].includes(Math.abs(close - last.close)) ? 1 : -1;
      }
      lastByCode.set(code, { close, size });
    }
    return matchesMinusMisses > 0;
  }
}

function hasNoDigits(sample: readonly Row[], column: Column): boolean {
  return !sample.some((row) => /\d/.test(textOf(cellAt(row, column))));
}
