import { compactDay, type Day, MINUTE_MS, seoulDay } from "../../../platform/dates.ts";
import { chunks } from "../../../platform/lists.ts";
import type { Platform } from "../../../platform/platform.ts";
import type { BarRow } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import {
  bareStock,
  type FullQuote,
  type MinuteBar,
  type OrderBook,
  type Quote,
  type Stock,
} from "../../types.ts";
import { SharedFeed } from "../feed-sharing/shared-feed.ts";
import type { BarRange, CallStatistics, ListedStock, MarketSource, Priority } from "../source.ts";
import {
  readDailyChart,
  readOpenDays,
  readOrderBook,
  readQuote,
  readQuotes,
  readStockInfo,
} from "./answers.ts";
import { calls, MULTI_PRICE_CODES } from "./calls.ts";
import { KisClient } from "./client.ts";
import { fetchDailyBars, lastFinalDay } from "./daily-bars.ts";
import { type HttpTimeouts, KisHttp } from "./http.ts";
import { KisIndices } from "./indices.ts";
import { fetchMasters } from "./masters.ts";
import { fetchMinuteBars } from "./minute-bars.ts";
import type { KisSettings } from "./settings.ts";
import { sharedRateLimit } from "./shared-rate-limit.ts";
import { KisSocket, SOCKET_SLOTS, type SocketTimings } from "./socket.ts";
import { KisTokens } from "./tokens.ts";

/** The last trades of a session take a moment to show in KIS's answers. */
const LAST_TRADES_DELAY_MS = 2 * MINUTE_MS;

/** The Korea Investment & Securities Open API. */
export class KisSource implements MarketSource {
  readonly name = "KIS";
  readonly description: string;
  readonly cacheNamespace: string;
  readonly quoteBatchSize: number;
  readonly feed: KisSocket | SharedFeed;
  readonly client: KisClient;
  readonly indices: KisIndices;
  readonly #http: KisHttp;

  constructor(
    private readonly settings: KisSettings,
    private readonly calendar: TradingCalendar,
    { db, timers, redis, log: parentLog }: Platform,
    timing: { readonly http?: HttpTimeouts; readonly socket?: SocketTimings } = {},
  ) {
    const log = parentLog.child({ module: "kis" });
    const { host } = new URL(settings.restUrl);
    // "paper" is KIS's service for paper trading (모의투자), which lacks some calls.
    this.description = `KIS (${settings.paper ? "paper" : "real"}, ${host})`;
    this.cacheNamespace = `kis@${host}`;
    this.quoteBatchSize = settings.paper ? 1 : MULTI_PRICE_CODES;
    this.#http = new KisHttp(settings.restUrl, { timeouts: timing.http });
    const tokens = new KisTokens(settings, this.#http, db, log);
    this.client = new KisClient(
      settings,
      this.#http,
      tokens,
      sharedRateLimit(db, tokens.account),
      log,
    );
    this.indices = new KisIndices(this.client, calendar, settings.paper);
    const openSocket = (): KisSocket =>
      new KisSocket(settings.socketUrl, tokens, calendar, timers, log, timing.socket);
    this.feed = redis
      ? new SharedFeed(`kis-${tokens.account.slice(0, 16)}`, SOCKET_SLOTS, openSocket, redis, {
          db,
          timers,
          log,
        })
      : openSocket();
  }

  callStatistics(): CallStatistics {
    const { breaker, counts, limiter } = this.client;
    return {
      ...counts,
      breaker: breaker.state,
      waiting: limiter.waiting,
      callsPerSecond: limiter.perSecond,
    };
  }

  isTrading(time: number): boolean {
    return this.calendar.isTrading(time, LAST_TRADES_DELAY_MS);
  }

  fullQuote(code: string, priority: Priority): Promise<FullQuote | null> {
    return this.client.call(calls.price(code), priority, (body) =>
      readQuote(body, code, this.calendar),
    );
  }

  quotes(codes: readonly string[], priority: Priority): Promise<Quote | null>[] {
    return chunks(codes, this.quoteBatchSize).flatMap((batch) => {
      if (batch.length === 1) return batch.map((code) => this.fullQuote(code, priority));
      const answer = this.client.call(calls.multiPrice(batch), priority, (body) =>
        readQuotes(body, batch, this.calendar),
      );
      return batch.map(async (code) => {
        const quote = (await answer).get(code);
        return quote === undefined ? this.fullQuote(code, priority) : quote;
      });
    });
  }

  orderBook(code: string, priority: Priority): Promise<OrderBook | null> {
    return this.client.call(calls.orderBook(code), priority, (body) =>
      readOrderBook(body, code, this.calendar),
    );
  }

  hasHistory(code: string): boolean {
    return !code.startsWith("SIM");
  }

  lastFinalDay(time: number): Day {
    return lastFinalDay(this.calendar, time);
  }

  dailyBars(code: string, range: BarRange, priority: Priority): Promise<BarRow[] | null> {
    return fetchDailyBars(this.client, this.calendar, code, range, priority);
  }

  minuteBars(code: string, date?: Day): Promise<MinuteBar[]> {
    return fetchMinuteBars(this.client, this.calendar, this.settings.paper, code, date);
  }

  async openDays(from: Day): Promise<Map<Day, boolean>> {
    return this.settings.paper
      ? new Map()
      : this.client.call(calls.holidays(compactDay(from)), "bulk", readOpenDays);
  }

  listStocks(): Promise<ListedStock[]> {
    return fetchMasters(this.#http, this.settings.masterUrl);
  }

  /**
   * The chart is the only call that has the name, works with a paper key (모의투자), and has a known
   * answer for an unknown code.
   */
  async lookUpStock(code: string): Promise<Stock | null> {
    const today = compactDay(seoulDay(Date.now()));
    const chart = await this.client.call(
      calls.dailyChart(code, today, today),
      "interactive",
      (body) => readDailyChart(body, code),
    );
    if (!chart) return null;
    const stockWithName = { ...bareStock(code), name: chart.name };
    if (this.settings.paper) return stockWithName;
    return this.client
      .call(calls.stockInfo(code), "interactive", (body) => readStockInfo(body, code))
      .catch(() => stockWithName);
  }

  async close(): Promise<void> {
    await this.feed.close();
    this.client.close();
    await this.#http.close();
  }
}
