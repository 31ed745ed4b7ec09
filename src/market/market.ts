import type { Jobs } from "../jobs/jobs.ts";
import type { Cache } from "../platform/cache/cache.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Platform } from "../platform/platform.ts";
import { Alerts } from "./alerts/alerts.ts";
import { PriceWatch } from "./alerts/price-watch.ts";
import { Backtests } from "./backtest/backtests.ts";
import { TradingCalendar } from "./calendar/calendar.ts";
import { CalendarOverrides } from "./calendar/overrides.ts";
import { DartFetching } from "./financials/fetching/dart-fetching.ts";
import { SimulatedStatements } from "./financials/fetching/simulated-statements.ts";
import { History } from "./history/history.ts";
import { lastCloses } from "./history/last-close.ts";
import { startRecheck } from "./history/recheck.ts";
import { Indices } from "./indices/indices.ts";
import { LiveHub } from "./live/hub.ts";
import { PriceCaches } from "./live/price-caches.ts";
import { type StreamableCheck, streamableCheck } from "./live/streamable.ts";
import { HistoryLoad } from "./loading/history-load.ts";
import { IngestionStore } from "./pipelines/ingestion-store.ts";
import { MarketPipelines } from "./pipelines/pipelines.ts";
import { fillColumnsOnMiss } from "./screen/column-filler.ts";
import { Overviews } from "./screen/overviews.ts";
import { Screener } from "./screen/screener.ts";
import type { MarketSettings } from "./settings.ts";
import type { KrxClient } from "./sources/krx/krx-client.ts";
import { SimulatedSource } from "./sources/simulated/simulated-source.ts";
import type { MarketSource } from "./sources/source.ts";
import { StockDirectory } from "./stocks/directory.ts";
import { STOCKS_CHANGED } from "./stocks/facts.ts";

declare module "../graphql/context.ts" {
  interface Services {
    readonly market: Market;
  }
}

/** The market module. It creates the market's services and connects them. */
export class Market {
  readonly prices: PriceCaches;
  readonly stocks: StockDirectory;
  readonly indices: Indices;
  readonly live: LiveHub;
  readonly history: History;
  readonly simulatedStatements: SimulatedStatements;
  readonly screener: Screener;
  readonly overviews: Overviews;
  readonly backtests: Backtests;
  readonly ingestion: IngestionStore;
  readonly historyLoad: HistoryLoad;
  readonly alerts: Alerts;
  readonly priceWatch: PriceWatch;
  readonly streamable: StreamableCheck;
  readonly #pipelines: MarketPipelines;

  private constructor(
    readonly source: MarketSource,
    readonly krx: KrxClient | undefined,
    readonly dart: DartFetching | undefined,
    readonly calendar: TradingCalendar,
    readonly calendarOverrides: CalendarOverrides,
    readonly platform: Platform,
    jobs: Jobs,
    settings: MarketSettings,
  ) {
    const { db, bus, timers, cacheStore, log } = platform;
    const simulated = source.name === "SIMULATED";
    this.prices = new PriceCaches(source, calendar, cacheStore, settings, (codes) =>
      lastCloses(db, calendar, codes),
    );
    this.stocks = new StockDirectory(source, platform, settings.CACHE_STOCK_SECONDS * 1000);
    this.indices = new Indices(source, krx !== undefined, calendar, platform, settings);
    this.live = new LiveHub(source, this.prices, timers, settings, this.indices.quotes);
    this.history = new History(db, source, calendar, log);
    this.simulatedStatements = new SimulatedStatements(db, calendar);
    // The callback gives the codes of the simulated stocks, once their statements are generated.
    this.screener = new Screener(db, calendar, this.history, async () => {
      await this.stocks.list.whenLoaded();
      const codes = simulated ? (await source.listStocks()).map(({ code }) => code) : [];
      await this.simulatedStatements.completeFor(codes);
      return codes;
    });
    this.overviews = new Overviews(this.screener);
    this.backtests = new Backtests({
      db,
      calendar,
      screener: this.screener,
      indices: this.indices,
    });
    this.ingestion = new IngestionStore(db, calendar, simulated && !krx);
    this.streamable = streamableCheck(source, this.stocks, this.prices, this.live.slots);
    const { history, screener, streamable, ingestion: store } = this;
    const alerts = new Alerts({
      db,
      bus,
      log,
      calendar,
      history,
      screener,
      quotes: this.prices.quotes,
      streamable,
      notifier: jobs.notifier,
    });
    this.alerts = alerts;
    this.priceWatch = new PriceWatch({ alerts, quotes: this.live.quotes, bus, log });
    this.#pipelines = new MarketPipelines(
      {
        db,
        source,
        krx,
        calendar,
        calendarOverrides,
        stockList: this.stocks.list,
        store,
        history,
        screener,
        alerts,
      },
      jobs,
    );
    const { ingestion } = this.#pipelines;
    const kisCallsPerSecond = settings.kis?.callsPerSecond;
    this.historyLoad = new HistoryLoad({ ingestion, history, dart, kisCallsPerSecond, log }, jobs);
  }

  /** Adds the market's pipelines to `jobs`, which is started afterwards. */
  static async open(
    settings: MarketSettings,
    platform: Platform,
    jobs: Jobs,
    lifetime: Lifetime,
  ): Promise<Market> {
    const calendar = new TradingCalendar();
    const overrides = await CalendarOverrides.open(platform, calendar);
    const source = await openSource(settings, calendar, platform);
    const krx = await openKrx(settings, platform);
    const dart = await DartFetching.open(settings.dart, platform.db, calendar, jobs, lifetime);
    const market = new Market(source, krx, dart, calendar, overrides, platform, jobs, settings);
    lifetime.own(market.stocks.list);
    // The source is closed before the list, which aborts any download that the list waits for.
    lifetime.own(source);
    if (krx) lifetime.own(krx);
    await market.stocks.list.start();
    await platform.bus.subscribe(STOCKS_CHANGED, market.stocks.clearCacheIfChanged);
    if (source.name === "SIMULATED" && !krx) {
      await platform.bus.subscribe(STOCKS_CHANGED, async () => {
        await market.ingestion.hasRealStocks();
      });
    }
    return market;
  }

  /**
   * Starts the work that only a server does: sharing the socket, evaluating price alerts,
   * sending fired alerts to subscribers, and caching the screener's columns.
   */
  async serve(lifetime: Lifetime): Promise<void> {
    await startRecheck(this.platform.db, this.calendar, this.platform.log, lifetime);
    fillColumnsOnMiss(this.screener.columns, this.platform.log, lifetime);
    await this.source.feed.start?.();
    await this.alerts.startForwarding();
    await lifetime.own(this.priceWatch).start();
    await this.#pipelines.repairIfOverdue();
  }

  get caches(): readonly Pick<Cache<unknown>, "statistics" | "clear">[] {
    return [
      this.prices.quotes,
      this.prices.details,
      this.prices.books,
      this.stocks.cache,
      this.indices.quotes,
    ];
  }

  /** Clears the cache entries of one stock, or of all stocks. Returns how many were removed. */
  async clearCaches(code?: string): Promise<number> {
    const counts = await Promise.all(this.caches.map((cache) => cache.clear(code)));
    return counts.reduce((sum, count) => sum + count, 0);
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

async function openKrx({ krx }: MarketSettings, { db }: Platform): Promise<KrxClient | undefined> {
  if (!krx) return undefined;
  const { KrxClient } = await import("./sources/krx/krx-client.ts");
  return new KrxClient(krx, db);
}
