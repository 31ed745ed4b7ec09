// Finds "false changes": values in a file's change (전일 대비) column that look like an event, such
// as a split, but are only a fault of the file. A "move" is a day whose base price (기준가) differs
// from the previous close.
import { baseHasMoved } from "./base-price.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/** No stock has this many real events within so few trading days. */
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
 * @param missingDays For each bar, how many trading days are missing before it.
 */
export function findBaseMoves(
  bars: readonly StoredBar[],
  missingDays: readonly number[],
): number[] {
  const moves: number[] = [];
  for (let index = 1; index < bars.length; index++) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    const isComparable = missingDays[index] === 0 && previous.final && isSameSeries(previous, bar);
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
  missingDays: readonly number[],
): Set<number> {
  const found = new Set<number>();
  const daysSpanned = (first: number, last: number): number =>
    missingDays.slice(first + 1, last + 1).reduce((sum, days) => sum + days + 1, 1);
  for (const limit of IMPOSSIBLE_FREQUENCIES) {
    for (let end = limit.moves; end <= moves.length; end++) {
      const consecutiveMoves = moves.slice(end - limit.moves, end);
      const days = daysSpanned(consecutiveMoves[0] as number, consecutiveMoves.at(-1) as number);
      if (days > limit.days) continue;
      for (const index of consecutiveMoves) found.add(index);
    }
  }
  return found;
}
