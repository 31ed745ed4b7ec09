import type { Cache } from "../platform/cache/cache.ts";
import { PublicError } from "../platform/errors.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import { unique } from "../platform/lists.ts";
import type { Platform } from "../platform/platform.ts";
import { TradingCalendar } from "./calendar/calendar.ts";
import { CalendarOverrides } from "./calendar/overrides.ts";
import { History } from "./history/history.ts";
import { LiveHub } from "./live/hub.ts";
import { PriceCaches } from "./live/price-caches.ts";
import { Screener } from "./screen/screener.ts";
import type { MarketSettings } from "./settings.ts";
import { SimulatedSource } from "./sources/simulated/simulated-source.ts";
import type { MarketSource } from "./sources/source.ts";
import { StockDirectory } from "./stocks/directory.ts";
import { STOCKS_CHANGED } from "./stocks/facts.ts";

declare module "../graphql/context.ts" {
  interface Services {
    readonly market: Market;
  }
}

/** The market subject, with its parts wired together. */
export class Market {
  readonly prices: PriceCaches;
  readonly stocks: StockDirectory;
  readonly live: LiveHub;
  readonly history: History;
  readonly screener: Screener;

  constructor(
    readonly source: MarketSource,
    readonly calendar: TradingCalendar,
    readonly calendarOverrides: CalendarOverrides,
    readonly platform: Platform,
    settings: MarketSettings,
  ) {
    this.prices = new PriceCaches(source, calendar, platform.cacheStore, settings);
    this.stocks = new StockDirectory(source, platform, settings.CACHE_STOCK_SECONDS * 1000);
    this.live = new LiveHub(source, this.prices, platform.timers, settings);
    this.history = new History(platform.db, source, calendar, platform.log);
    this.screener = new Screener(platform.db, calendar, this.history, async () => {
      await this.stocks.list.whenLoaded();
      return source.name === "SIMULATED" ? (await source.listStocks()).map(({ code }) => code) : [];
    });
  }

  static async open(settings: MarketSettings, platform: Platform, lifetime: Lifetime): Promise<Market> {
    const calendar = new TradingCalendar();
    const overrides = await CalendarOverrides.open(platform, calendar);
    const source = await openSource(settings, calendar, platform);
    const market = new Market(source, calendar, overrides, platform, settings);
    lifetime.own(market.stocks.list);
    // Closed first, which cuts short a download that the list is waiting for.
    lifetime.own(source);
    await market.stocks.list.start();
    await platform.bus.follow(STOCKS_CHANGED, market.stocks.catchUp);
    return market;
  }

  get caches(): readonly Pick<Cache<unknown>, "statistics" | "clear">[] {
    return [this.prices.quotes, this.prices.details, this.prices.books, this.stocks.cache];
  }

  /** Forgets what is cached about one stock or all, and returns how many entries that was. */
  async clearCaches(code?: string): Promise<number> {
    const counts = await Promise.all(this.caches.map((cache) => cache.clear(code)));
    return counts.reduce((sum, count) => sum + count, 0);
  }

  /** The distinct codes, unless one is known not to exist. One that cannot be checked now passes. */
  async streamable(codes: readonly string[]): Promise<string[]> {
    const distinct = unique(codes);
    if (distinct.length === 0) throw new PublicError("BAD_USER_INPUT", "Give at least one code.");
    const unchecked = distinct.filter((code) => !this.live.places.isLive("trades", code));
    const stored = unchecked.length > 0 ? await this.stocks.stored(unchecked) : undefined;
    const simulated = this.source.name === "SIMULATED";
    const doubtful = unchecked.filter((code) => {
      const stock = stored?.get(code);
      return stock?.simulated !== simulated || stock.delistedOn !== null;
    });
    const quotes = await Promise.allSettled(this.prices.quotes.getEach(doubtful));
    const unknown = doubtful.filter(
      (_, index) => quotes[index]?.status === "fulfilled" && quotes[index].value === null,
    );
    if (unknown.length === 0) return distinct;
    const hint = simulated ? ` The source is ${this.source.description}` : "";
    throw new PublicError("NOT_FOUND", `No prices exist for ${unknown.join(", ")}.${hint}`, {
      codes: unknown,
    });
  }
}

async function openSource(
  settings: MarketSettings,
  calendar: TradingCalendar,
  platform: Platform,
): Promise<MarketSource> {
  if (!settings.kis) {
    return new SimulatedSource(settings.MARKET_SOURCE === "simulated", platform.timers);
  }
  const { KisSource } = await import("./sources/kis/kis-source.ts");
  return new KisSource(settings.kis, calendar, platform);
}
