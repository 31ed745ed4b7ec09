import type { NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, type Row, textOf } from "../cells/rows.ts";
import type { Column, Columns } from "../columns.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import { DOWN, MARKS, MAX_RISES_IN_A_ROW, PercentReader, PRICE_LIMIT, UP } from "./percent.ts";

/** The exchange's own titles. Some brokers use them too, and show the sign by colour alone. */
const SIGNED_AT_SOURCE = /^(대비|vs|changes|cmpprevdd_prc|prdy_vrss)$/i;
/** KIS, Kiwoom and LS number the directions: 1 and 2 are up, 3 is flat, 4 and 5 are down. */
const NUMBERED_DIRECTION = /^(sign|prdy_vrss_sign|pred_pre_sig)$/;

/** A change whose size is known, and whose sign only the previous close can tell. */
export interface Unsigned {
  readonly size: number;
}

/**
 * Reads the change only if it is an exact, signed amount, because splits are calculated from it.
 */
export class ChangeReader {
  /** Whether the table has FinanceDataReader's `Change`, which is a fraction. */
  readonly isFraction: boolean;
  /** Whether falls have a minus sign, so that an amount without a sign is a rise. */
  readonly isSigned: boolean;
  readonly #amount: Column | undefined;
  readonly #direction: Column | undefined;
  readonly #percents: PercentReader;
  readonly #isLoose: boolean;

  constructor(
    sheet: Sheet,
    private readonly numbers: NumberReader,
    private readonly report: Report,
  ) {
    const { sample } = sheet;
    const { columns, titles } = sheet.header;
    let amount = columns.change ?? columns.looseChange;
    this.#isLoose = !columns.change;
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
    const isUnproven = this.#isLoose && !columns.percent;
    if (
      amount &&
      (hasRatios ||
        hasNoDigits(sample, amount) ||
        (isUnproven && !this.#followsCloses(sample, columns)))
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
      (SIGNED_AT_SOURCE.test(amount.title) && this.#mayAllBeRises(sheet));
  }

  read(row: Row, close: number): number | Unsigned | null {
    const cell = cellAt(row, this.#amount);
    const amount = this.#number(cell);
    if (amount === null) return null;
    if (!Number.isInteger(amount) || this.numbers.wasRounded) {
      return this.#drop(row, "it is not an exact amount");
    }
    // A difference of closes across a split would hide the split.
    if (this.#isLoose && Math.abs(amount) > PRICE_LIMIT * (close - amount)) {
      return this.#drop(row, "it is beyond the price limit and may not be the exchange's");
    }
    const mark = this.#markOf(row, cell);
    if (amount < 0 && mark > 0) return this.#drop(row, "its sign contradicts its arrow");
    const percent = this.#percents.stated(row);
    const size = Math.abs(amount);
    const sign =
      amount <= 0 ? -1 : mark || (this.isSigned ? 1 : this.#signFrom(percent, size, close));
    if (sign === 0) return { size };
    const change = size === 0 ? 0 : sign * size;
    if (percent === null || this.#agrees(percent, change, close)) return change;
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
    return this.numbers.read(textOf(cell).replace(MARKS, "").trim().replace(/^--/, "-"));
  }

  #isRatio(cell: Cell): boolean {
    return (
      Math.abs(this.#number(cell) ?? 0) % 1 > 0 || (typeof cell === "string" && cell.includes("%"))
    );
  }

  /**
   * Percentages are often above 0.3. Fractions are so only on a rare day beyond the price limit.
   */
  #hasFractions(sample: readonly Row[], column: Column): boolean {
    const others = sample.filter(
      (row) => !(Math.abs(this.#number(cellAt(row, column)) ?? 0) <= PRICE_LIMIT),
    );
    return others.length <= sample.length * 0.05;
  }

  #markOf(row: Row, amount: Cell): number {
    if (typeof amount === "number" && !this.#direction) return 0;
    const direction = textOf(cellAt(row, this.#direction));
    if (/^[1245]$/.test(direction) && NUMBERED_DIRECTION.test(this.#direction?.title ?? "")) {
      return direction < "3" ? 1 : -1;
    }
    const text = direction + textOf(amount);
    if (DOWN.test(text) || text.startsWith("-")) return -1;
    return UP.test(text) || text.startsWith("+") ? 1 : 0;
  }

  #signFrom(percent: number | null, size: number, close: number): number {
    if (!percent) return 0;
    if (this.#percents.isSigned || percent < 0) return Math.sign(percent);
    // The percentage may lack its sign too, but a rise and a fall have different bases.
    const fits = (change: number): boolean =>
      Math.abs((100 * size) / (close - change) - percent) <= 0.005001;
    return Number(fits(size)) - Number(fits(-size));
  }

  /** The column may hold percentages or fractions, and both it and adjusted prices are rounded. */
  #agrees(percent: number, change: number, close: number): boolean {
    const base = close - change;
    const exact = (100 * (this.#percents.isSigned ? change : Math.abs(change))) / base;
    const stated = this.#percents.isSigned ? percent : Math.abs(percent);
    const slack = 0.051 + 100 / base;
    return Math.abs(exact - stated) <= slack || Math.abs(exact - 100 * stated) <= slack + 0.5;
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
  #followsCloses(sample: readonly Row[], columns: Columns): boolean {
    const lastByCode = new Map<Cell, { close: number; size: number }>();
    let balance = 0;
    for (const row of sample) {
      const code = cellAt(row, columns.code);
      const close = Math.abs(this.numbers.read(cellAt(row, columns.close)) ?? 0);
      const size = Math.abs(this.#number(cellAt(row, columns.looseChange)) ?? 0);
      const last = lastByCode.get(code);
      if (last && last.close !== close) {
        balance += [size, last.size].includes(Math.abs(close - last.close)) ? 1 : -1;
      }
      lastByCode.set(code, { close, size });
    }
    return balance > 0;
  }
}

function hasNoDigits(sample: readonly Row[], column: Column): boolean {
  return !sample.some((row) => /\d/.test(textOf(cellAt(row, column))));
}
