import type { Day } from "../../platform/dates.ts";

type MaybeDay = Day | null | undefined;

/** Ignores the days that are not known. */
export function latestDay(day: Day, ...others: MaybeDay[]): Day {
  return others.reduce<Day>((result, other) => (other && other > result ? other : result), day);
}

/** Ignores the days that are not known. */
export function earliestDay(day: Day, ...others: MaybeDay[]): Day {
  return others.reduce<Day>((result, other) => (other && other < result ? other : result), day);
}
