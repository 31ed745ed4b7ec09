import { baseHasMoved } from "./base-price.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/**
 * No stock has this many events within so few trading days. A "false change" is a daily change in a
 * file that looks like such an event, but is only a fault of the file.
 */
const IMPOSSIBLE_FREQUENCIES = [
  { moves: 3, days: 4 },
  { moves: 6, days: 20 },
] as const;

/** A new bar can affect whether the changes of this many earlier bars count as false. */
export const FALSE_CHANGE_WINDOW = Math.max(...IMPOSSIBLE_FREQUENCIES.map(({ days }) => days));

/**
 * The indexes, ascending, of the bars whose base price differs from the close of the trading day
 * before.
 *
 * @param missing For each bar, how many trading days are missing before it.
 */
export function findBaseMoves(bars: readonly StoredBar[], missing: readonly number[]): number[] {
  const moves: number[] = [];
  for (let index = 1; index < bars.length; index++) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    const isComparable = missing[index] === 0 && previous.final && isSameSeries(previous, bar);
    if (isComparable && baseHasMoved(previous, bar)) moves.push(index);
  }
  return moves;
}

/**
 * Returns the `moves` that are too close together to be real events. The change column of those
 * bars does not match their closes, as when a broker adjusts the prices but not the change.
 */
export function findFalseChanges(
  moves: readonly number[],
  missing: readonly number[],
): Set<number> {
  const found = new Set<number>();
  const daysSpanned = (first: number, last: number): number =>
    missing.slice(first + 1, last + 1).reduce((sum, days) => sum + days + 1, 1);
  for (const limit of IMPOSSIBLE_FREQUENCIES) {
    for (let end = limit.moves; end <= moves.length; end++) {
      const run = moves.slice(end - limit.moves, end);
      if (daysSpanned(run[0] as number, run.at(-1) as number) > limit.days) continue;
      for (const index of run) found.add(index);
    }
  }
  return found;
}
