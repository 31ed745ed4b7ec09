import { type Day, dayNumber } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import { isCloseRoundedUp, tickSize } from "../../prices.ts";
import type { Report } from "../report.ts";
import { PRICE_LIMIT } from "./percent.ts";

interface Entry {
  readonly bar: BarRow;
  readonly line: number;
  /** The change in the file, even one too large for the bar to hold. */
  readonly change: number | null;
  /** Whether close minus change is known to equal the previous close. */
  fits: boolean;
}

/** A stock's buffered rows, since the last change that matched the previous close. */
interface PendingRows {
  readonly entries: Entry[];
  misses: number;
  fits: number;
  fitsInARow: number;
  /**
   * The last miss's change over the move of the closes, and how many misses repeated that ratio.
   */
  ratio: number;
  scaled: number;
}

/** Real events never occur on this many nearby days. */
const MANY_MISSES = 3;
const FITS_TO_RECOVER = 3;
const MAX_BUFFERED_ROWS = 32;

/**
 * Drops changes that do not belong to the file's closes. One mismatch with the previous close shows
 * an event such as a split. A mismatch on day after day means that the change is of other prices
 * (raw changes beside adjusted closes), and would create a false event for every day.
 */
export class ChangeCheck {
  readonly #byCode = new Map<string, PendingRows>();

  /**
   * @param onScaled Called where the changes are a steady multiple of the moves, as beside adjusted
   * prices.
   */
  constructor(
    private readonly previousOpenDay: (date: Day) => Day,
    private readonly report: Report,
    private readonly emit: (bar: BarRow) => void,
    private readonly onScaled: (code: string) => void,
  ) {}

  add(bar: BarRow, line: number, change: number | null): void {
    let pending = this.#byCode.get(bar.code);
    if (!pending) {
      pending = { entries: [], misses: 0, fits: 0, fitsInARow: 0, ratio: 0, scaled: 0 };
      this.#byCode.set(bar.code, pending);
    }
    const { entries } = pending;
    const last = entries.at(-1);
    const entry = { bar, line, change, fits: false };
    entries.push(entry);
    if (change !== null && change >= bar.close) this.#miss(pending, MANY_MISSES);
    if (last && last.bar.date < bar.date) {
      this.#compare(pending, last.bar, entry);
    } else if (last) this.#compare(pending, bar, last);

    if (pending.fitsInARow >= (pending.misses > 0 ? FITS_TO_RECOVER : 1)) {
      this.#release(pending, entries.length - 1);
      pending.misses = 0;
      pending.fits = 0;
      pending.fitsInARow = 0;
      pending.scaled = 0;
    } else if (entries.length > MAX_BUFFERED_ROWS) this.#release(pending, entries.length - 1);
  }

  finish(): void {
    for (const pending of this.#byCode.values()) this.#release(pending, pending.entries.length);
  }

  #compare(pending: PendingRows, earlier: BarRow, later: Entry): void {
    const { bar, change } = later;
    const percent = bar.changePercent ?? null;
    if ((change ?? percent) === null || this.previousOpenDay(bar.date) !== earlier.date) return;
    const move = bar.close - earlier.close;
    later.fits =
      change === null
        ? percentFits(earlier.close, bar.close, percent ?? 0)
        : changeFits(earlier, bar, change);
    if (later.fits) {
      // A change of 0 matches an unchanged close at any scale, so it is not evidence.
      if (move === 0) return;
      pending.fits++;
      pending.fitsInARow++;
      return;
    }
    // Closes that jump beyond the price limit show a real event.
    if (Math.abs(move) > PRICE_LIMIT * earlier.close) return;
    const isFarBeyondLimit =
      change !== null && Math.abs(change) > 2 * PRICE_LIMIT * (bar.close - change);
    this.#miss(pending, isFarBeyondLimit ? MANY_MISSES : 1);
    const ratio = (change ?? 0) / move;
    const isFarFromOne = ratio > 0 && Number.isFinite(ratio) && Math.abs(Math.log(ratio)) > 0.2;
    if (isFarFromOne && (isFarBeyondLimit || Math.abs(ratio / pending.ratio - 1) < 0.05)) {
      pending.scaled++;
    }
    pending.ratio = ratio;
  }

  #miss(pending: PendingRows, weight: number): void {
    pending.misses += weight;
    pending.fitsInARow = 0;
  }

  #release(pending: PendingRows, count: number): void {
    const { entries, misses, fits, fitsInARow, scaled } = pending;
    const isWrong = misses + scaled >= MANY_MISSES && misses > fits - fitsInARow;
    for (let left = count; left > 0; left--) {
      const { bar, line, change, fits: isRight } = entries.shift() as Entry;
      if (!isWrong || isRight || (change ?? bar.changePercent ?? null) === null) {
        this.emit(bar);
        continue;
      }
      this.report.warnOfRow(
        line,
        "The change is left out where it does not fit the closes, day after day",
      );
      if (scaled * 2 * MANY_MISSES >= misses) this.onScaled(bar.code);
      const { changePercent: _, ...rest } = bar;
      this.emit({ ...rest, change: null });
    }
  }
}

function changeFits(earlier: BarRow, bar: BarRow, change: number): boolean {
  const base = bar.close - change;
  return base === earlier.close || isCloseRoundedUp(earlier.close, base, dayNumber(bar.date));
}

/**
 * The percentage is rounded, as adjusted closes are, and a close between ticks is rounded up to
 * give the base.
 */
function percentFits(previous: number, close: number, percent: number): boolean {
  const tick = tickSize(previous);
  const slack = 0.051 + (100 * (previous % tick === 0 ? 1 : tick)) / previous;
  return Math.abs(100 * (close / previous - 1) - percent) <= slack;
}
