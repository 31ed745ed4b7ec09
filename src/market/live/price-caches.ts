import DataLoader from "dataloader";
import type { MaybePromise } from "../../platform/async.ts";
import { Cache } from "../../platform/cache/cache.ts";
import type { CacheStore } from "../../platform/cache/store.ts";
import { DAY_MS, MINUTE_MS, seoulDay, seoulTime } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { roundedRatio } from "../prices.ts";
import type { MarketSettings } from "../settings.ts";
import { type MarketSource, UNKNOWN_CODE_MS } from "../sources/source.ts";
import type { FullQuote, OrderBook, PriceLimits, Quote, Snapshot, Valuation } from "../types.ts";
import { lagsBehind, markPolled, markStale, priorityOf, quoteFreshness } from "./cache-rules.ts";

const HALT_STATE_MAX_AGE_MS = MINUTE_MS;
/**
 * Increase it when a quote gains a required field, since Redis keeps cached values across an
 * upgrade.
 */
const CACHE_FORMAT = 2;

/** The caches of quotes and order books. A null value means that the code is unknown. */
export class PriceCaches {
  readonly quotes: Cache<Quote | null>;
  readonly books: Cache<OrderBook | null>;
  /**
   * Full quotes, cached for the day. They supply the fields that ticks and batch responses lack.
   */
  readonly details: Cache<FullQuote | null>;

  constructor(
    private readonly source: MarketSource,
    calendar: TradingCalendar,
    store: CacheStore,
    settings: MarketSettings,
    lastCloses: (codes: readonly string[]) => Promise<(Quote | undefined)[]>,
  ) {
    // If the database is down too, the source's error is reported, not the database's.
    const lastClose = new DataLoader(
      (codes: readonly string[]) => lastCloses(codes).catch(() => codes.map(() => undefined)),
      { cache: false },
    );
    const namespace = `${source.cacheNamespace}/${CACHE_FORMAT}`;
    const expireUnknownSooner =
      (freshUntil: (time: number) => number) =>
      (value: Snapshot | null, time: number): number =>
        value ? freshUntil(time) : Math.min(time + UNKNOWN_CODE_MS, freshUntil(time));

    // A load is `background` when a poll started it, and no request is waiting for it.
    this.quotes = new Cache<Quote | null>(store, {
      name: "quotes",
      namespace,
      load: (codes, background) => {
        const askedAt = Date.now();
        return source.quotes(codes, priorityOf(background)).map(async (answer, index) => {
          const quote = await answer;
          // Without KIS, a real stock's stored close is the only true price there is.
          if (!quote && source.name === "SIMULATED") {
            return (await lastClose.load(codes[index] as string)) ?? null;
          }
          if (isFull(quote)) await this.details.putUnlessFresh(quote.code, quote, askedAt);
          return markPolled(quote, background);
        });
      },
      freshUntil: expireUnknownSooner(quoteFreshness(source, calendar, settings)),
      fallback: (expired, code) => markStale(expired) ?? lastClose.load(code),
      merge: (cached, loaded) => (lagsBehind(loaded, cached) ? cached : loaded),
    });
    this.books = new Cache<OrderBook | null>(store, {
      name: "books",
      namespace,
      load: (codes, background) =>
        codes.map(async (code) =>
          markPolled(await source.orderBook(code, priorityOf(background)), background),
        ),
      freshUntil: expireUnknownSooner((time) => time + settings.CACHE_BOOK_SECONDS * 1000),
      fallback: markStale,
    });
    this.details = new Cache<FullQuote | null>(store, {
      name: "quoteDetails",
      namespace,
      load: (codes) => codes.map((code) => source.fullQuote(code, "interactive")),
      freshUntil: expireUnknownSooner((time) =>
        Math.min(seoulTime(seoulDay(time)) + DAY_MS, calendar.nextSessionStart(time)),
      ),
    });
  }

  limitsOf(quote: Quote): MaybePromise<PriceLimits | undefined> {
    return quote.limits ?? this.#withDetails(quote, (details) => details.limits);
  }

  /** PER and PBR are recalculated for the quote's own price. */
  valuationOf(quote: Quote): MaybePromise<Valuation | undefined> {
    return (
      quote.valuation ??
      this.#withDetails(quote, ({ price, valuation }) => {
        if (price === quote.price) return valuation;
        const priceMultiple = (perShare: number | null): number | null =>
          perShare !== null && perShare > 0 ? roundedRatio(quote.price, perShare) : null;
        return {
          ...valuation,
          per: priceMultiple(valuation.eps),
          pbr: priceMultiple(valuation.bps),
        };
      })
    );
  }

  isHalted(quote: Quote): MaybePromise<boolean | undefined> {
    return quote.halted ?? (quote.stale ? undefined : this.#recentHaltState(quote));
  }

  /** Unlike the other details, a halt can begin or end in the middle of a session. */
  async #recentHaltState({ code, receivedAt }: Quote): Promise<boolean | undefined> {
    const details = await this.details.get(code);
    if (!details) return undefined;
    const recent =
      receivedAt - details.receivedAt < HALT_STATE_MAX_AGE_MS ||
      !this.source.isTrading(details.receivedAt);
    return (recent ? details : await this.details.refreshEach([code])[0])?.halted;
  }

  /**
   * Returns undefined if the details are from another day, whose limits and share count would be
   * wrong for this quote.
   */
  #withDetails<T>(quote: Quote, read: (details: FullQuote) => T): MaybePromise<T | undefined> {
    const readIfSameDay = (details: FullQuote | null): T | undefined =>
      details?.tradingDay === quote.tradingDay ? read(details) : undefined;
    if (quote.via === "STORED") return undefined;
    const fresh = this.details.peek(quote.code);
    return fresh === undefined
      ? this.details.get(quote.code).then(readIfSameDay)
      : readIfSameDay(fresh);
  }
}

function isFull(quote: Quote | null): quote is FullQuote {
  return quote?.valuation !== undefined;
}
