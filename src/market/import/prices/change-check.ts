import { type Day, dayNumber } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import { isCloseRoundedUp, tickSize } from "../../prices.ts";
import type { Report } from "../report.ts";
import { ONE_DECIMAL_ERROR, PRICE_LIMIT } from "./percent.ts";

/** The changes are on another scale if at least one in this many mismatches repeats a ratio. */
const MAX_MISMATCHES_PER_REPEAT = 6;

interface Entry {
  readonly bar: BarRow;
  readonly line: number;
  /** The change in the file, even one too large for the bar to hold. */
  readonly change: number | null;
  /** Whether close minus change is known to equal the previous close. */
  isMatch: boolean;
}

/** A stock's buffered rows, since the last change that matched the previous close. */
interface PendingRows {
  readonly entries: Entry[];
  mismatches: number;
  matches: number;
  matchesInARow: number;
  /** At the last mismatch: the change divided by the move of the closes. */
  lastRatio: number;
  /** How many mismatches had the same ratio as the one before. */
  repeatedRatios: number;
}

/** Real events, such as splits, never occur on this many nearby days. */
const TOO_MANY_MISMATCHES = 3;
/** After this many matches in a row, earlier mismatches are forgotten. */
const MATCHES_TO_RECOVER = 3;
const MAX_BUFFERED_ROWS = 32;
/** A ratio whose logarithm is smaller than this may be only rounding, and not another scale. */
const MIN_LOG_RATIO = 0.2;
/** Two ratios within this fraction of each other count as the same. */
const RATIO_TOLERANCE = 0.05;

/**
 * Drops changes (전일대비) that do not belong to the file's closes. One mismatch with the previous
 * close shows an event such as a split. A mismatch on day after day means that the change is of
 * other prices (raw changes with adjusted closes), and would create a false event for every day.
 */
export class ChangeCheck {
  readonly #byCode = new Map<string, PendingRows>();

  /**
   * @param onScaledChange Called where the changes are a steady multiple of the moves, as happens
   * with adjusted prices.
   */
  constructor(
    private readonly previousOpenDay: (date: Day) => Day,
    private readonly report: Report,
    private readonly emit: (bar: BarRow) => void,
    private readonly onScaledChange: (code: string) => void,
  ) {}

  add(bar: BarRow, line: number, change: number | null): void {
    let pending = this.#byCode.get(bar.code);
    if (!pending) {
      pending = {
        entries: [],
        mismatches: 0,
        matches: 0,
        matchesInARow: 0,
        lastRatio: 0,
        repeatedRatios: 0,
      };
      this.#byCode.set(bar.code, pending);
    }
    const { entries } = pending;
    const last = entries.at(-1);
    const entry = { bar, line, change, isMatch: false };
    entries.push(entry);
    if (change !== null && change >= bar.close) this.#countMismatch(pending, TOO_MANY_MISMATCHES);
    if (last && last.bar.date < bar.date) {
      this.#compare(pending, last.bar, entry);
    } else if (last) {
      this.#compare(pending, bar, last);
    }

    if (pending.matchesInARow >= (pending.mismatches > 0 ? MATCHES_TO_RECOVER : 1)) {
      this.#emitOldest(pending, entries.length - 1);
      pending.mismatches = 0;
      pending.matches = 0;
      pending.matchesInARow = 0;
      pending.repeatedRatios = 0;
    } else if (entries.length > MAX_BUFFERED_ROWS) {
      this.#emitOldest(pending, entries.length - 1);
    }
  }

  finish(): void {
    for (const pending of this.#byCode.values()) this.#emitOldest(pending, pending.entries.length);
  }

  #compare(pending: PendingRows, earlier: BarRow, later: Entry): void {
    const { bar, change } = later;
    const percent = bar.changePercent ?? null;
    if ((change ?? percent) === null || this.previousOpenDay(bar.date) !== earlier.date) return;
    const move = bar.close - earlier.close;
    later.isMatch =
      change === null
        ? percentMatches(earlier.close, bar.close, percent ?? 0)
        : changeMatches(earlier, bar, change);
    if (later.isMatch) {
      // A change of 0 matches an unchanged close at any scale, so it is not evidence.
      if (move === 0) return;
      pending.matches++;
      pending.matchesInARow++;
      return;
    }
    // Closes that jump beyond the price limit show a real event.
    if (Math.abs(move) > PRICE_LIMIT * earlier.close) return;
    const isFarBeyondLimit =
      change !== null && Math.abs(change) > 2 * PRICE_LIMIT * (bar.close - change);
    this.#countMismatch(pending, isFarBeyondLimit ? TOO_MANY_MISMATCHES : 1);
    const ratio = (change ?? 0) / move;
    const isFarFromOne =
      ratio > 0 && Number.isFinite(ratio) && Math.abs(Math.log(ratio)) > MIN_LOG_RATIO;
    if (
      isFarFromOne &&
      (isFarBeyondLimit || Math.abs(ratio / pending.lastRatio - 1) < RATIO_TOLERANCE)
    ) {
      pending.repeatedRatios++;
    }
    pending.lastRatio = ratio;
  }

  #countMismatch(pending: PendingRows, weight: number): void {
    pending.mismatches += weight;
    pending.matchesInARow = 0;
  }

  /** Emits the oldest `count` rows, without their changes if those have proved wrong. */
  #emitOldest(pending: PendingRows, count: number): void {
    const { entries, mismatches, matches, matchesInARow, repeatedRatios } = pending;
    const isWrong =
      mismatches + repeatedRatios >= TOO_MANY_MISMATCHES && mismatches > matches - matchesInARow;
    const hasSteadyRatio = repeatedRatios * MAX_MISMATCHES_PER_REPEAT >= mismatches;
    for (let left = count; left > 0; left--) {
      const { bar, line, change, isMatch } = entries.shift() as Entry;
      if (!isWrong || isMatch || (change ?? bar.changePercent ?? null) === null) {
        this.emit(bar);
        continue;
      }
      this.report.warnOfRow(
        line,
        "The change is left out where it does not fit the closes, day after day",
      );
      if (hasSteadyRatio) this.onScaledChange(bar.code);
      const { changePercent: _, ...rest } = bar;
      this.emit({ ...rest, change: null });
    }
  }
}

function changeMatches(earlier: BarRow, bar: BarRow, change: number): boolean {
  const base = bar.close - change;
  return base === earlier.close || isCloseRoundedUp(earlier.close, base, dayNumber(bar.date));
}

/**
 * Whether a percentage matches the move between two closes. The tolerance allows for a rounded
 * percentage, rounded adjusted closes, and a base price that was rounded up to a tick.
 */
function percentMatches(previous: number, close: number, percent: number): boolean {
  const tick = tickSize(previous);
  const tolerance = ONE_DECIMAL_ERROR + (100 * (previous % tick === 0 ? 1 : tick)) / previous;
  return Math.abs(100 * (close / previous - 1) - percent) <= tolerance;
}
