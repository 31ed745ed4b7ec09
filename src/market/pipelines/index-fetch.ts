import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { earliestDay } from "../calendar/days.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { INDEX_CODES, INDEX_FIRST_DAYS, type IndexCode } from "../index-types.ts";
import { DAYS_PER_CALL, IndexBarFetcher, mergeNearby } from "../indices/bar-fetcher.ts";
import { readIndexAuthorities } from "../indices/read-bars.ts";
import { storeIndexBars } from "../indices/store-bars.ts";
import { indexBarProblem } from "../indices/validator.ts";
import { INDEX_SERVICES, type IndexService, readIndexBar } from "../sources/krx/indices.ts";
import type { KrxClient } from "../sources/krx/krx-client.ts";
import type { BarRange, MarketSource } from "../sources/source.ts";
import type { IngestionDependencies } from "./dependencies.ts";
import { FIRST_DAY_ON_KRX } from "./krx-fetch.ts";
import { MAX_FAILED_KRX_DAYS } from "./repair.ts";
import { SourceFailures } from "./source-failures.ts";

/** KRX needs a call for each day, so one run repairs about a year at most. */
const MAX_REPAIRED_KRX_DAYS = 250;
/** For this many calendar days, KRX is asked for a bar that only KIS or a file has given. */
const RECENT_CALENDAR_DAYS = 30;

/**
 * Stores the indices' bars for a run's day, and for earlier ingested days that lack them. A source's
 * failure is only logged, because the stocks' run must continue and the next run tries again.
 */
export class IndexFetch {
  readonly #failures: SourceFailures;
  #changedBars = 0;

  constructor(
    private readonly dependencies: IngestionDependencies,
    private readonly context: TaskContext,
  ) {
    this.#failures = new SourceFailures(context);
  }

  async run(): Promise<void> {
    const { krx, source, availability } = this.dependencies;
    const { date, log } = this.context;
    if (source?.name === "SIMULATED") return log("Simulated indices are calculated, not stored.");
    const days = await this.#finalDays();
    if (krx) {
      // A service is one of KRX's APIs. Each gives all the indices of one market.
      for (const service of INDEX_SERVICES) await this.#fillFromKrx(krx, service, days);
    }
    if (source) {
      for (const code of INDEX_CODES) await this.#fillFromKis(source, code, days);
    }
    if (!availability.isFinal(date)) await this.takeCloses();

    log(`${this.#changedBars} bars of indices are new or changed.`);
    for (const code of INDEX_CODES) {
      const [newest, ...older] = await this.#daysLacking(code, days, AUTHORITY.final);
      if (!newest) continue;
      const more = older.length > 0 ? ` and ${older.length} earlier days` : "";
      log(`${code} has no final bar for ${newest}${more}. The next run tries again.`, "WARN");
    }
  }

  /** Stores the run's day from KIS as provisional bars, if KIS shows its closes now. */
  async takeCloses(): Promise<void> {
    const { source, calendar, availability } = this.dependencies;
    const { date } = this.context;
    if (!source || Date.now() < calendar.closeSettledAt(date) || availability.isAfterMarket(date)) {
      return;
    }
    for (const code of INDEX_CODES) {
      await this.#fetchFromKis(source, code, [{ from: date, to: date }]);
    }
  }

  /**
   * The days that should have final bars, newest first. In a backfill, only the run of its last day
   * (`lastDate`) also repairs other ingested days.
   */
  async #finalDays(): Promise<Day[]> {
    const { store, calendar, availability, source } = this.dependencies;
    const { date, lastDate } = this.context;
    const { lastFinalDay } = availability;
    const days = unique([date, ...(date < lastDate ? [] : await store.days.all())]);
    const firstDay = source ? INDEX_FIRST_DAYS.KOSPI : FIRST_DAY_ON_KRX;
    return days
      .filter((day) => day >= firstDay && day <= lastFinalDay && calendar.isOpen(day))
      .sort()
      .reverse();
  }

  /** @param days Newest first. */
  async #daysLacking(
    code: IndexCode,
    days: readonly Day[],
    leastAuthority: number,
  ): Promise<Day[]> {
    const [to, from] = [days[0], days.at(-1)];
    if (!from || !to) return [];
    const stored = await readIndexAuthorities(this.dependencies.db, code, { from, to });
    return days.filter((day) => {
      const authority = stored.get(day);
      return (
        day >= INDEX_FIRST_DAYS[code] && (authority === undefined || authority < leastAuthority)
      );
    });
  }

  async #fillFromKrx(krx: KrxClient, service: IndexService, days: readonly Day[]): Promise<void> {
    let failedDays = 0;
    for (const day of await this.#daysToAskKrx(service, days)) {
      try {
        await this.#fetchFromKrx(krx, service, day);
      } catch (error) {
        this.#failures.add(error);
        if (!(error instanceof PublicError)) continue;
        failedDays++;
        // If a key is refused, not approved or over its quota, the other days would fail too.
        if (error.code === "UPSTREAM_REFUSED" || failedDays >= MAX_FAILED_KRX_DAYS) return;
      }
    }
  }

  /** The run's own day comes first. It is always asked for, so that it gets KRX's corrections. */
  async #daysToAskKrx({ codes }: IndexService, days: readonly Day[]): Promise<Day[]> {
    const { availability, source } = this.dependencies;
    const recentSince = addDays(availability.lastFinalDay, -RECENT_CALENDAR_DAYS);
    const recent = days.filter((day) => day >= recentSince);
    const lacking: Day[] = [];
    for (const code of codes) {
      lacking.push(...(await this.#daysLacking(code, recent, AUTHORITY.krx)));
      // KIS repairs old days with far fewer calls.
      if (!source) lacking.push(...(await this.#daysLacking(code, days, AUTHORITY.final)));
    }
    return unique([this.context.date, ...lacking.sort().reverse()])
      .filter((day) => day >= FIRST_DAY_ON_KRX && availability.isPublishedByKrx(day))
      .slice(0, MAX_REPAIRED_KRX_DAYS);
  }

  async #fetchFromKrx(krx: KrxClient, { name, codes }: IndexService, day: Day): Promise<void> {
    const { db, calendar } = this.dependencies;
    const rows = await krx.indexRows(name, day, this.context.signal);
    if (rows.length === 0) {
      throw new JobFailure("NOT_YET", `KRX sent no rows of ${name} for ${day}.`);
    }
    for (const code of codes) {
      const bar = readIndexBar(rows, code, day);
      const problem = bar && indexBarProblem(code, bar, calendar);
      if (bar && !problem) {
        this.#changedBars += await storeIndexBars(db, code, [bar]);
      } else {
        const reason = problem ? `: ${problem.reason}` : "";
        this.context.log(`KRX sent no valid bar of ${code} for ${day}${reason}.`, "WARN");
      }
    }
  }

  async #fillFromKis(source: MarketSource, code: IndexCode, days: readonly Day[]): Promise<void> {
    const { date, lastDate } = this.context;
    const lacking = await this.#daysLacking(code, days, AUTHORITY.final);
    // In a backfill, the same call also returns the following days.
    const backfillEnd = earliestDay(
      addDays(date, DAYS_PER_CALL),
      lastDate,
      this.dependencies.availability.lastFinalDay,
    );
    const ranges = lacking
      .reverse()
      .map((day) => ({ from: day, to: date < lastDate ? backfillEnd : day }));
    await this.#fetchFromKis(source, code, mergeNearby(ranges).reverse());
  }

  async #fetchFromKis(
    source: MarketSource,
    code: IndexCode,
    ranges: readonly BarRange[],
  ): Promise<void> {
    const { db, calendar } = this.dependencies;
    const fetcher = new IndexBarFetcher(db, source, calendar);
    try {
      for (const range of ranges) {
        const { changed, invalid } = await fetcher.fetch(code, range, "bulk", this.context.signal);
        this.#changedBars += changed;
        if (invalid.length > 0) {
          this.context.log(`KIS sent an invalid bar of ${code} for ${invalid[0]}.`, "WARN");
        }
      }
    } catch (error) {
      this.context.signal.throwIfAborted();
      if (!(error instanceof PublicError)) throw error;
      this.context.log(`${code} could not be fetched. ${error.message}`, "WARN");
    }
  }
}
