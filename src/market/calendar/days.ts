import type { Day } from "../../platform/dates.ts";

type MaybeDay = Day | null | undefined;

/** Null and undefined days are ignored. */
export function latestDay(day: Day, ...others: MaybeDay[]): Day {
  return others.reduce<Day>((result, other) => (other && other > result ? other : result), day);
}

/** Null and undefined days are ignored. */
export function earliestDay(day: Day, ...others: MaybeDay[]): Day {
  return others.reduce<Day>((result, other) => (other && other < result ? other : result), day);
}
