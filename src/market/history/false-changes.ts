import { baseHasMoved } from "./base-price.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/** No stock has this many events within so few trading days. */
const IMPOSSIBLE_RUNS = [
  { moves: 3, days: 4 },
  { moves: 6, days: 20 },
] as const;

/** How many bars back a new bar can change what is judged false. */
export const RUN_REACH = Math.max(...IMPOSSIBLE_RUNS.map(({ days }) => days));

/**
 * The indexes, ascending, of the bars whose base price differs from the close of the trading day before.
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
 * Those of `moves` that come too close together to be events. Their changes do not belong to their closes, as when
 * a broker adjusts the prices but not the change.
 */
export function findFalseChanges(
  moves: readonly number[],
  missing: readonly number[],
): Set<number> {
  const found = new Set<number>();
  const daysSpanned = (first: number, last: number): number =>
    missing.slice(first + 1, last + 1).reduce((sum, days) => sum + days + 1, 1);
  for (const limit of IMPOSSIBLE_RUNS) {
    for (let end = limit.moves; end <= moves.length; end++) {
      const run = moves.slice(end - limit.moves, end);
      if (daysSpanned(run[0] as number, run.at(-1) as number) > limit.days) continue;
      for (const index of run) found.add(index);
    }
  }
  return found;
}
