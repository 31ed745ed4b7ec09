import { LRUCache } from "lru-cache";
import type { Database } from "../../../platform/database/database.ts";
import { addDays, type Day, MINUTE_MS } from "../../../platform/dates.ts";
import { PublicError, toError } from "../../../platform/errors.ts";
import { chunks } from "../../../platform/lists.ts";
import type { Logger } from "../../../platform/logging/log.ts";
import type { BarRow } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { MarketSource, Priority } from "../../sources/source.ts";
import { barValidator } from "../validator.ts";
import { FetchPlan, type KnownHistory } from "./fetch-plan.ts";
import { type FetchedHistory, FetchStore, type WantedHistory } from "./fetch-store.ts";

/** KIS has nothing older. */
export const EARLIEST_DAY: Day = "1980-01-01";
/**
 * This many stocks are fetched and stored together, which limits the memory of a large request.
 */
const STOCKS_PER_BATCH = 20;
/** The longest pause before the source is asked again for days that it repeatedly omits. */
const MAX_PAUSE_MS = 10 * MINUTE_MS;

/** Days that the source should have sent but did not, and when to ask again. */
interface MissingDays {
  readonly from: Day;
  readonly days: readonly Day[];
  /** How many consecutive times this has happened. */
  readonly count: number;
  readonly retryAt: number;
}

/**
 * Fetches missing raw bars from the source and stores them. It always fetches up to the present,
 * because adjusting an old bar needs every later event.
 */
export class HistoryFetcher {
  readonly #store: FetchStore;
  readonly #running = new Map<string, Promise<unknown>>();
  /** When each stock's bar of the current trading day was last fetched. */
  readonly #fetchedAt = new LRUCache<string, number>({ max: 10_000 });
  readonly #missingDays = new LRUCache<string, MissingDays>({
    maxSize: 1_000_000,
    sizeCalculation: ({ days }) => days.length,
  });

  constructor(
    db: Database,
    private readonly source: MarketSource,
    private readonly calendar: TradingCalendar,
    private readonly log: Logger,
    private readonly priority: Priority = "interactive",
  ) {
    this.#store = new FetchStore(db, source.name);
  }

  /**
   * Fetches what is missing. Returns an error for each stock that still lacks bars between the two
   * days.
   */
  async fetchMissing(
    allCodes: readonly string[],
    from: Day,
    to?: Day,
  ): Promise<Map<string, Error>> {
    const codes = allCodes.filter((code) => this.source.hasHistory(code));
    const failures = new Map<string, Error>();
    if (codes.length === 0) return failures;
    const earlierFetches = codes.flatMap((code) => this.#running.get(code) ?? []);
    const run = Promise.allSettled(earlierFetches).then(() =>
      this.#fetchAndStore(codes, from < EARLIEST_DAY ? EARLIEST_DAY : from, failures),
    );
    for (const code of codes) this.#running.set(code, run);
    try {
      await run;
    } finally {
      for (const code of codes) if (this.#running.get(code) === run) this.#running.delete(code);
    }

    const isRequested = (day: Day): boolean => day >= from && day <= (to ?? day);
    for (const code of codes) {
      const days = this.#missingDays.get(code)?.days.filter(isRequested) ?? [];
      if (days.length > 0 && !failures.has(code)) failures.set(code, missingDaysError(days));
    }
    const day = this.#unfinishedDay();
    if (day && isRequested(day) && Date.now() >= this.calendar.afterMarketStart(day)) {
      for (const code of await this.#store.withoutBar(codes, day)) {
        if (!failures.has(code)) failures.set(code, noCloseError(day));
      }
    }
    return failures;
  }

  /** The trading day that has begun, but whose bars are not final yet. */
  #unfinishedDay(): Day | undefined {
    const day = this.calendar.tradingDayAt(Date.now());
    return this.source.name === "KIS" && day > this.source.lastFinalDay(Date.now())
      ? day
      : undefined;
  }

  async #fetchAndStore(
    codes: readonly string[],
    from: Day,
    failures: Map<string, Error>,
  ): Promise<void> {
    // The time is read before any call, so that a bar is final only if it was requested late
    // enough.
    const now = Date.now();
    const lastFinalDay = this.source.lastFinalDay(now);
    const day = this.#unfinishedDay();
    const currentDay = day && now < this.calendar.afterMarketStart(day) ? day : undefined;
    // A stock's coverage is the range of days that the source has already been asked for.
    const coverage = await this.#store.coverage(codes);

    const wanted = codes.flatMap((code): WantedHistory[] => {
      const missingDays = this.#missingDays.get(code);
      if (missingDays && now < missingDays.retryAt && from >= missingDays.from) return [];
      const covered = coverage.get(code);
      const ranges = covered
        ? [
            { from, to: addDays(covered.from, -1) },
            { from: addDays(covered.to, 1), to: lastFinalDay },
          ]
        : [{ from, to: lastFinalDay }];
      const wasJustFetched = Math.abs(now - (this.#fetchedAt.get(code) ?? 0)) < MINUTE_MS;
      if (currentDay && !wasJustFetched) ranges.push({ from: currentDay, to: currentDay });
      const needed = ranges.filter((range) => range.from <= range.to);
      return needed.length > 0 ? [{ code, from, covered, ranges: needed }] : [];
    });

    for (const batch of chunks(wanted, STOCKS_PER_BATCH)) {
      const known = await this.#store.knownHistories(batch);
      const fetches = batch.map((stock, index) =>
        this.#fetch(
          stock,
          new FetchPlan(known[index] as KnownHistory, lastFinalDay, this.calendar),
        ).catch((error: unknown) => {
          failures.set(stock.code, toError(error));
          return [];
        }),
      );
      const fetched = (await Promise.all(fetches)).flat();
      if (fetched.length > 0) await this.#store.save(fetched, lastFinalDay);
      for (const stock of fetched) {
        if (stock.ranges.at(-1)?.to === currentDay) this.#fetchedAt.set(stock.code, now);
        this.#recordMissingDays(stock);
      }
    }
  }

  async #fetch(stock: WantedHistory, plan: FetchPlan): Promise<FetchedHistory> {
    const bars = new Map<Day, BarRow>();
    let missing: Day[] = [];
    for (const call of plan.calls(stock.ranges)) {
      const response = await this.source.dailyBars(stock.code, call, this.priority);
      const valid = response && this.#validBars(response);
      for (const bar of valid ?? []) bars.set(bar.date, bar);
      // The simulated market has no faults, and does not follow changes to the calendar.
      if (this.source.name !== "SIMULATED") missing = missing.concat(plan.missingFrom(call, valid));
    }
    return { ...stock, bars: [...bars.values()], missing };
  }

  #validBars(bars: readonly BarRow[]): BarRow[] {
    const validate = barValidator(this.calendar);
    return bars.flatMap((bar) => {
      const result = validate(bar);
      if (result.outcome === "reject") {
        this.log.warn({ code: bar.code, date: bar.date }, `A bar was rejected: ${result.reason}`);
      }
      return result.outcome === "accept" ? result.bar : [];
    });
  }

  /**
   * After the first incomplete response, the next request retries at once. Each further one adds a
   * minute to the delay.
   */
  #recordMissingDays({ code, from, missing }: FetchedHistory): void {
    const count = this.#missingDays.get(code)?.count ?? 0;
    if (missing.length === 0) {
      this.#missingDays.delete(code);
      return;
    }
    if (count === 0) this.log.warn({ code }, missingDaysError(missing).message);
    const retryAt = Date.now() + Math.min(count * MINUTE_MS, MAX_PAUSE_MS);
    this.#missingDays.set(code, { from, days: missing, count: count + 1, retryAt });
  }
}

function missingDaysError(days: readonly Day[]): PublicError {
  const which =
    days.length === 1 ? days[0] : `${days.length} trading days from ${days[0]} to ${days.at(-1)}`;
  return new PublicError(
    "UPSTREAM_UNAVAILABLE",
    `KIS sent no bar for ${which}. It will be asked again.`,
  );
}

function noCloseError(day: Day): PublicError {
  return new PublicError(
    "UPSTREAM_UNAVAILABLE",
    `The close of ${day} was not taken, and KIS shows after-market prices for that day until 06:00 the next morning.`,
  );
}
