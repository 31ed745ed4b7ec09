import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { addDays, type Day, seoulDay } from "../../../platform/dates.ts";
import type { Timer, TimerWheel } from "../../../platform/timer-wheel.ts";
import type { BarRow } from "../../bar-row.ts";
import {
  bareStock,
  type FullQuote,
  type MinuteBar,
  type OrderBook,
  type Stock,
} from "../../types.ts";
import type { BarRange, FeedListener, LiveFeed, MarketSource, StockTopic } from "../source.ts";
import { inventCompany, SEED, SIMULATED_STOCKS } from "./companies.ts";
import { SIMULATED_INDICES } from "./indices.ts";
import { SimulatedStock } from "./simulated-stock.ts";
import { TRADE_INTERVAL_MS } from "./trade-generator.ts";

const LISTED_CODES = new Set(SIMULATED_STOCKS.map(({ code }) => code));

/** A market of invented companies that trades 24 hours a day and needs no network. */
export class SimulatedSource implements MarketSource, LiveFeed {
  readonly name = "SIMULATED";
  readonly description: string;
  readonly cacheNamespace: string;
  readonly quoteBatchSize = 30;
  readonly feed: LiveFeed = this;
  readonly indices = SIMULATED_INDICES;
  readonly slots = Number.POSITIVE_INFINITY;
  /** Eviction is safe: a stock is recreated in the same state. */
  readonly #stocks = new LRUCache<string, SimulatedStock>({ max: 500 });
  readonly #registered: Record<StockTopic, Map<string, SimulatedStock>> = {
    trades: new Map(),
    book: new Map(),
  };
  #listener: FeedListener | undefined;
  #tradeTimer: Timer | undefined;
  #lastYield: Promise<void> = Promise.resolve();

  /**
   * @param simulatesAnyCode Whether real codes get invented live prices too. They never get a
   * history.
   */
  constructor(
    private readonly simulatesAnyCode: boolean,
    private readonly timers: TimerWheel,
  ) {
    this.cacheNamespace = `simulated${simulatesAnyCode ? "-any" : ""}`;
    this.description = simulatesAnyCode
      ? "simulated, with invented prices for every code (MARKET_SOURCE=simulated)"
      : `simulated, codes SIM001 to ${SIMULATED_STOCKS.at(-1)?.code}. Set KIS_APP_KEY and KIS_APP_SECRET for real prices.`;
  }

  isTrading(): boolean {
    return true;
  }

  async fullQuote(code: string): Promise<FullQuote | null> {
    return (await this.#stockAfterYield(code))?.quote(Date.now()) ?? null;
  }

  quotes(codes: readonly string[]): Promise<FullQuote | null>[] {
    return codes.map((code) => this.fullQuote(code));
  }

  async orderBook(code: string): Promise<OrderBook | null> {
    return (await this.#stockAfterYield(code))?.orderBook(Date.now(), "REQUEST") ?? null;
  }

  hasHistory(code: string): boolean {
    return LISTED_CODES.has(code);
  }

  lastFinalDay(time: number): Day {
    return addDays(seoulDay(time), -1);
  }

  async dailyBars(code: string, { from, to }: BarRange): Promise<BarRow[] | null> {
    if (!LISTED_CODES.has(code)) return null;
    return (await this.#stockAfterYield(code))?.dailyBars(from, to, Date.now()) ?? null;
  }

  async minuteBars(code: string, date?: Day): Promise<MinuteBar[]> {
    if (!LISTED_CODES.has(code)) return [];
    return (
      (await this.#stockAfterYield(code))?.minuteBars(date ?? seoulDay(Date.now()), Date.now()) ??
      []
    );
  }

  async openDays(): Promise<Map<Day, boolean>> {
    return new Map();
  }

  async listStocks(): Promise<Stock[]> {
    return [...SIMULATED_STOCKS];
  }

  async lookUpStock(code: string): Promise<Stock | null> {
    return this.simulatesAnyCode ? bareStock(code) : null;
  }

  listen(listener: FeedListener): void {
    this.#listener = listener;
  }

  register(topic: StockTopic, code: string): void {
    const stock = this.#stock(code);
    if (stock) {
      this.#registered[topic].set(code, stock);
      if (topic === "trades") {
        stock.advance(Date.now());
        stock.onTick = (tick) => this.#listener?.tick(tick);
      }
      this.#tradeTimer ??= this.timers.every(TRADE_INTERVAL_MS, () => this.#generateTrades());
    }
    queueMicrotask(() => this.#listener?.confirmed(topic, code));
  }

  unregister(topic: StockTopic, code: string): void {
    const { trades, book } = this.#registered;
    const stock = this.#registered[topic].get(code);
    if (stock && topic === "trades") stock.onTick = undefined;
    this.#registered[topic].delete(code);
    if (trades.size + book.size === 0) void this.close();
  }

  async close(): Promise<void> {
    this.#tradeTimer?.cancel();
    this.#tradeTimer = undefined;
  }

  #generateTrades(): void {
    const now = Date.now();
    for (const stock of this.#registered.trades.values()) stock.advance(now);
    for (const stock of this.#registered.book.values()) {
      this.#listener?.book(stock.orderBook(now, "STREAM"));
    }
  }

  /**
   * Replaying a stock's day takes milliseconds, so this yields to the event loop before each stock.
   */
  async #stockAfterYield(code: string): Promise<SimulatedStock | undefined> {
    this.#lastYield = this.#lastYield.then(() => yieldToEventLoop());
    await this.#lastYield;
    return this.#stock(code);
  }

  #stock(code: string): SimulatedStock | undefined {
    if (!this.simulatesAnyCode && !LISTED_CODES.has(code)) return undefined;
    const { trades, book } = this.#registered;
    const stock =
      trades.get(code) ??
      book.get(code) ??
      this.#stocks.get(code) ??
      new SimulatedStock(inventCompany(SEED, code));
    this.#stocks.set(code, stock);
    return stock;
  }
}
