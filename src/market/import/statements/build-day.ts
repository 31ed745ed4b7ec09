import { type Day, fromCompactDay } from "../../../platform/dates.ts";

/** Such as `2025_3분기보고서_02_손익계산서_20260117.txt`. Unzipping may corrupt the Korean parts. */
const MEMBER_NAME = /\d{4}_[^/]+_0[1-5]_[^/]+_(\d{8})(?!\d)/g;
/** Such as `2025_3Q_PL_20260117034646.zip`, or a folder named after it. */
const ZIP_NAME = /\d{4}_[1-4]Q_(?:BS|PL|CF|CE)_(\d{8})\d{6}/g;

/**
 * The day on which DART built a bulk file of statements (재무정보 일괄다운로드). Only DART's original file
 * names contain it.
 */
export function buildDayOf(path: string): Day | undefined {
  return [...path.matchAll(MEMBER_NAME), ...path.matchAll(ZIP_NAME)]
    .flatMap(([, digits = ""]) => fromCompactDay(digits) ?? [])
    .sort()
    .at(-1);
}
