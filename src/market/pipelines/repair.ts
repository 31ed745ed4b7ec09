import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import type { Day } from "../../platform/dates.ts";
import { unique } from "../../platform/lists.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { KrxClient } from "../sources/krx/krx-client.ts";
import type { MarketSource } from "../sources/source.ts";
import { MARKETS } from "../types.ts";
import { describeCompleteness } from "./completeness.ts";
import type { IngestionDependencies } from "./dependencies.ts";
import { KrxFetch, marketsLackingKrxBars } from "./krx-fetch.ts";
import { lacksBar } from "./listings.ts";
import { SourceFailures } from "./source-failures.ts";
import { type ChartRequest, SourceFetch } from "./source-fetch.ts";

/**
 * How many trading days back every listed stock is checked. Older days are checked for provisional
 * bars only.
 */
const RECENT_DAYS = 20;
/**
 * After this many failed days, KRX is assumed to be down. Each failure may cost a whole timeout.
 */
export const MAX_FAILED_KRX_DAYS = 3;

/**
 * Repairs what earlier runs left incomplete. It gives every listed stock a final bar, from the best
 * source, for each recent day. A source's failure is only logged, because the next run tries again.
 */
export class Repair {
  readonly #failures: SourceFailures;
  /** Days for which a source was asked. */
  readonly #fetchedDays = new Set<Day>();

  constructor(
    private readonly dependencies: IngestionDependencies,
    private readonly context: TaskContext,
  ) {
    this.#failures = new SourceFailures(context);
  }

  async run(): Promise<void> {
    const { store, stockList, availability, krx, source } = this.dependencies;
    const { date, log } = this.context;
    const recentDays = this.#recentDays();
    if (date < (recentDays.at(-1) as Day)) {
      log("Only a run for a recent day repairs other days.");
      return;
    }
    await store.days.record(date);
    if (source) await stockList.whenCurrent();

    // Days before the first run are not repaired. A backfill must fetch them.
    const firstDay = await store.days.first();
    const recent = recentDays.filter((day) => day >= firstDay);
    const otherDays = recent.filter((day) => day !== date);
    for (const day of otherDays) await this.#storeStagedRows(day);
    if (krx) {
      await this.#repairFromKrx(
        krx,
        otherDays.filter((day) => availability.isPublishedByKrx(day)),
      );
    }
    if (source) {
      await this.#repairFromCharts(source, recent);
    } else if (krx) {
      await this.#replaceProvisionalFromKrx(krx);
    }

    for (const day of otherDays.filter((day) => this.#fetchedDays.has(day))) {
      const result = await store.days.checkCompleteness(day, await store.listings.stocksOn(day), {
        final: true,
      });
      log(
        describeCompleteness(result, { final: true }),
        result.missing.length > 0 ? "WARN" : "INFO",
      );
    }
    if (this.#fetchedDays.size === 0) log("No earlier day needs repair.");
  }

  /** Newest first. */
  #recentDays(): Day[] {
    const { availability, calendar } = this.dependencies;
    const days = [availability.lastFinalDay];
    while (days.length < RECENT_DAYS) days.push(calendar.previousOpenDay(days.at(-1) as Day));
    return days;
  }

  async #repairFromKrx(krx: KrxClient, days: readonly Day[]): Promise<void> {
    const { store } = this.dependencies;
    const fetch = new KrxFetch(krx, store, this.context);
    await this.#forEachKrxDay(days, async (day) => {
      const markets = marketsLackingKrxBars(await store.listings.stocksOn(day));
      return markets.map((market) => fetch.fetchMarket(day, market, { refreshListing: false }));
    });
  }

  async #replaceProvisionalFromKrx(krx: KrxClient): Promise<void> {
    const { store, availability } = this.dependencies;
    const fetch = new KrxFetch(krx, store, this.context);
    const bars = await store.provisional.list(availability.lastFinalDay);
    const days = unique(bars.map(({ date }) => date)).filter(
      (day) => day !== this.context.date && !this.#fetchedDays.has(day),
    );
    await this.#forEachKrxDay(days, async (day) => {
      const ofDay = bars.filter(({ date }) => date === day);
      const codes = new Set(ofDay.map(({ code }) => code));
      const markets = MARKETS.filter((market) =>
        ofDay.some((bar) => (bar.market ?? market) === market),
      );
      return markets.map((market) => fetch.fetchStocks(day, market, codes));
    });
  }

  /** @param startCalls Starts the calls that a day needs. */
  async #forEachKrxDay(
    days: readonly Day[],
    startCalls: (day: Day) => Promise<Promise<void>[]>,
  ): Promise<void> {
    let failedDays = 0;
    for (const day of days) {
      if (failedDays >= MAX_FAILED_KRX_DAYS) return;
      const outcomes = await Promise.allSettled(await startCalls(day));
      if (outcomes.length === 0) continue;
      const errors = outcomes.flatMap((outcome) =>
        outcome.status === "rejected" ? outcome.reason : [],
      );
      this.#failures.addAll(errors);
      // "NOT_YET" only means that KRX has not published the day.
      if (errors.some(({ code }) => code !== "NOT_YET")) failedDays++;
      this.#fetchedDays.add(day);
      await this.#storeStagedRows(day);
    }
  }

  /** A chart is one stock's daily bars. One call for each stock covers all the days it lacks. */
  async #repairFromCharts(source: MarketSource, recent: readonly Day[]): Promise<void> {
    const { store, availability } = this.dependencies;
    const to = availability.lastFinalDay;
    const lacking = new Map<string, Set<Day>>();
    const add = (code: string, day: Day): void => {
      lacking.set(code, (lacking.get(code) ?? new Set<Day>()).add(day));
    };
    for (const day of recent) {
      for (const stock of await store.listings.stocksOn(day)) {
        if (lacksBar(stock, AUTHORITY.final)) add(stock.code, day);
      }
    }
    for (const { code, date } of await store.provisional.list(to)) add(code, date);

    // A call also returns the run's own day. No call is made for that day alone, because KRX may
    // have it.
    const runDay = this.context.date;
    const listedToday = new Set((await store.listings.stocksOn(runDay)).map(({ code }) => code));
    const requests = [...lacking].flatMap(([code, days]): ChartRequest[] => {
      if (days.size === 1 && days.has(runDay) && listedToday.has(code)) return [];
      return [{ code, from: [...days].sort()[0] as Day, to, shouldStore: (day) => days.has(day) }];
    });
    if (requests.length === 0) return;
    this.#failures.addAll(await new SourceFetch(source, store, this.context).charts(requests));
    const days = unique(requests.flatMap(({ code }) => [...(lacking.get(code) ?? [])]));
    for (const day of days.sort()) {
      this.#fetchedDays.add(day);
      await this.#storeStagedRows(day);
    }
  }

  async #storeStagedRows(day: Day): Promise<void> {
    const { store } = this.dependencies;
    this.context.signal.throwIfAborted();
    if (!(await store.staging.hasRows(day))) return;
    await store.staging.validate(day);
    await store.staging.load(day);
    this.#fetchedDays.add(day);
  }
}
