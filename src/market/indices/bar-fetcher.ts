import type { Database } from "../../platform/database/database.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { earliestDay, latestDay } from "../calendar/days.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { INDEX_FIRST_DAYS, type IndexBar, type IndexCode } from "../index-types.ts";
import type { BarRange, MarketSource, Priority } from "../sources/source.ts";
import { findGaps } from "./gaps.ts";
import { readIndexAuthorities } from "./read-bars.ts";
import { storeIndexBars } from "./store-bars.ts";
import { indexBarProblem } from "./validator.ts";

/** One call covers about this many calendar days, so gaps that are closer share a call. */
export const DAYS_PER_CALL = 68;

interface FetchOutcome {
  /** Bars that are new or changed. */
  readonly changed: number;
  /** The day and the problem of each invalid bar. */
  readonly invalid: readonly string[];
}

/** Fetches an index's bars from KIS, and stores them. */
export class IndexBarFetcher {
  constructor(
    private readonly db: Database,
    private readonly source: MarketSource,
    private readonly calendar: TradingCalendar,
  ) {}

  /** The ranges to fetch, so that every day of `range` that is final at KIS has a final bar. */
  async missingRanges(code: IndexCode, range: BarRange): Promise<BarRange[]> {
    const from = latestDay(range.from, INDEX_FIRST_DAYS[code]);
    const to = earliestDay(range.to, this.source.lastFinalDay(Date.now()));
    const stored = await readIndexAuthorities(this.db, code, { from, to });
    const finalDays = [...stored].filter(([, authority]) => authority >= AUTHORITY.final);
    const gaps = findGaps(
      { from, to },
      finalDays.map(([day]) => day),
      this.calendar,
    );
    return mergeNearby(gaps);
  }

  /**
   * Stores each page as it arrives, so that a later failure loses nothing. Invalid bars are left
   * out.
   */
  async fetch(
    code: IndexCode,
    range: BarRange,
    priority: Priority,
    signal?: AbortSignal,
  ): Promise<FetchOutcome> {
    let changed = 0;
    const invalid: string[] = [];
    for await (const page of this.source.indices.dailyBars(code, range, priority)) {
      signal?.throwIfAborted();
      const valid: IndexBar[] = [];
      for (const bar of page) {
        const problem = indexBarProblem(code, bar, this.calendar);
        if (!problem) valid.push(bar);
        if (problem?.outcome === "reject") invalid.push(`${bar.date}: ${problem.reason}`);
      }
      changed += await storeIndexBars(this.db, code, valid);
    }
    return { changed, invalid };
  }
}

/** @param ranges Oldest first. */
export function mergeNearby(ranges: readonly BarRange[]): BarRange[] {
  const merged: { from: Day; to: Day }[] = [];
  for (const { from, to } of ranges) {
    const last = merged.at(-1);
    if (last && from <= addDays(last.to, DAYS_PER_CALL)) {
      last.to = to;
    } else {
      merged.push({ from, to });
    }
  }
  return merged;
}
