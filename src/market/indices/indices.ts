import { sql } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import { limitConcurrency } from "../../platform/async.ts";
import { Cache } from "../../platform/cache/cache.ts";
import type { Database } from "../../platform/database/database.ts";
import { addDays, MINUTE_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Platform } from "../../platform/platform.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { earliestDay, latestDay } from "../calendar/days.ts";
import {
  INDEX_CODES,
  type IndexBar,
  type IndexCode,
  type IndexQuote,
  isIndexCode,
} from "../index-types.ts";
import {
  lagsBehind,
  markPolled,
  markStale,
  priorityOf,
  quoteFreshness,
} from "../live/cache-rules.ts";
import type { MarketSettings } from "../settings.ts";
import type { BarRange, MarketSource } from "../sources/source.ts";
import { SHOWS_SIMULATED } from "../stocks/columns.ts";
import { IndexBarFetcher } from "./bar-fetcher.ts";
import { KNOWN_HOLIDAYS_SINCE } from "./gaps.ts";
import { lastIndexClose } from "./last-close.ts";
import { type IndexBarRequest, readIndexBars } from "./read-bars.ts";
import { indexBars } from "./tables.ts";

/** How long it takes until KIS is asked again for days that it did not send. */
const ASK_AGAIN_MS = MINUTE_MS;
/** A year has about 245 trading days, so this many calendar days for each bar are enough. */
const CALENDAR_DAYS_PER_BAR = 1.6;
/** The longest time for which the market is closed, in calendar days. */
const LONGEST_CLOSURE_DAYS = 14;

/** An index is either wholly simulated or wholly real. */
export interface MarketIndex {
  readonly code: IndexCode;
  readonly simulated: boolean;
}

/** Serves the indices' quotes, through a cache, and their daily bars. */
export class Indices {
  /** A null value means that there is no live source and no stored bar. */
  readonly quotes: Cache<IndexQuote | null>;
  readonly #db: Database;
  readonly #fetcher: IndexBarFetcher;
  /** The ranges that KIS has just answered for, by index and days. */
  readonly #recentFetches = new LRUCache<string, true>({ max: 1000, ttl: ASK_AGAIN_MS });
  /** Requests run one at a time, so that two of them do not fetch the same days. */
  readonly #oneAtATime: Readonly<Record<IndexCode, ReturnType<typeof limitConcurrency>>> = {
    KOSPI: limitConcurrency(1),
    KOSDAQ: limitConcurrency(1),
    KOSPI200: limitConcurrency(1),
  };

  constructor(
    private readonly source: MarketSource,
    private readonly hasKrx: boolean,
    private readonly calendar: TradingCalendar,
    { db, cacheStore }: Pick<Platform, "db" | "cacheStore">,
    settings: MarketSettings,
  ) {
    this.#db = db;
    this.#fetcher = new IndexBarFetcher(db, source, calendar);
    const freshUntil = quoteFreshness(source, calendar, settings);
    this.quotes = new Cache<IndexQuote | null>(cacheStore, {
      name: "indexQuotes",
      namespace: source.cacheNamespace,
      load: (codes, background) => codes.map((code) => this.#loadQuote(code, background)),
      freshUntil: (_, time) => freshUntil(time),
      // If the database is down too, the source's error is reported, not the database's.
      fallback: (expired, code) =>
        markStale(expired) ?? this.#lastClose(code).catch(() => undefined),
      merge: (cached, loaded) => (lagsBehind(loaded, cached) ? cached : loaded),
    });
  }

  async find(code: IndexCode): Promise<MarketIndex> {
    return { code, simulated: await this.#areSimulated() };
  }

  async all(): Promise<MarketIndex[]> {
    const simulated = await this.#areSimulated();
    return INDEX_CODES.map((code) => ({ code, simulated }));
  }

  async quote({ code, simulated }: MarketIndex): Promise<IndexQuote | null> {
    // Without KIS the cache could still have a quote from before an import.
    if (!simulated && this.source.name === "SIMULATED") {
      return (await this.#lastClose(code)) ?? null;
    }
    return this.quotes.get(code);
  }

  /** Reads bars, after fetching the missing ones. `failure` says why some could not be fetched. */
  async bars(request: IndexBarRequest): Promise<{ bars: IndexBar[]; failure?: PublicError }> {
    const failure = await this.fetchMissing(request.code, this.#rangeOfPage(request));
    return { bars: await readIndexBars(this.#db, request), failure };
  }

  /** With KIS, fetches and stores the bars that a range lacks. Returns KIS's error, if any. */
  async fetchMissing(code: IndexCode, range: BarRange): Promise<PublicError | undefined> {
    if (this.source.name !== "KIS") return undefined;
    // A request whose bars are all stored does not wait for a long fetch of other days.
    if ((await this.#fetcher.missingRanges(code, range)).length === 0) return undefined;
    try {
      await this.#oneAtATime[code](async () => {
        const missing = await this.#fetcher.missingRanges(code, range);
        for (const part of missing.reverse()) await this.#fetchUnlessRecent(code, part);
      });
    } catch (error) {
      if (error instanceof PublicError) return error;
      throw error;
    }
    // KIS's history may begin later than the index, so very old days are not expected.
    const newest = (await this.#fetcher.missingRanges(code, range)).at(-1)?.to;
    if (!newest || newest < KNOWN_HOLIDAYS_SINCE) return undefined;
    return new PublicError(
      "UPSTREAM_UNAVAILABLE",
      `KIS sent no valid bar of ${code} for ${newest}. It will be asked again.`,
    );
  }

  async #fetchUnlessRecent(code: IndexCode, range: BarRange): Promise<void> {
    const key = `${code} ${range.from} ${range.to}`;
    if (this.#recentFetches.has(key)) return;
    await this.#fetcher.fetch(code, range, "interactive");
    this.#recentFetches.set(key, true);
  }

  /** A page from the end needs only the newest days of the range. */
  #rangeOfPage({ from, to, limit, fromEnd }: IndexBarRequest): BarRange {
    if (!fromEnd || limit === undefined) return { from, to };
    const end = earliestDay(to, this.source.lastFinalDay(Date.now()));
    const days = Math.ceil(limit * CALENDAR_DAYS_PER_BAR) + LONGEST_CLOSURE_DAYS;
    return { from: latestDay(from, addDays(end, -days)), to };
  }

  /** True until there is a KIS or KRX API key, a real stock or a real index's bar. */
  async #areSimulated(): Promise<boolean> {
    if (this.source.name !== "SIMULATED" || this.hasKrx) return false;
    const { rows } = await this.#db.execute<{ simulated: boolean }>(
      sql`select ${SHOWS_SIMULATED} and not exists (select from ${indexBars}) as simulated`,
    );
    return rows[0]?.simulated === true;
  }

  async #loadQuote(code: string, background: boolean): Promise<IndexQuote | null> {
    if (!isIndexCode(code)) return null;
    if (this.source.name === "SIMULATED" && !(await this.#areSimulated())) {
      return (await this.#lastClose(code)) ?? null;
    }
    return markPolled(await this.source.indices.quote(code, priorityOf(background)), background);
  }

  async #lastClose(code: string): Promise<IndexQuote | undefined> {
    return isIndexCode(code) ? lastIndexClose(this.#db, this.calendar, code) : undefined;
  }
}
