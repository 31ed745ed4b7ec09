// The interfaces that KIS and the simulated market both implement.
import { type Day, MINUTE_MS } from "../../platform/dates.ts";
import type { PublicError } from "../../platform/errors.ts";
import type { BarRow } from "../bar-row.ts";
import type { IndexBar, IndexCode, IndexQuote } from "../index-types.ts";
import type { FullQuote, MinuteBar, OrderBook, Quote, Source, Stock, Tick } from "../types.ts";

/**
 * How long "unknown code" is cached. It is short, because the code may be listed tomorrow, and KIS
 * gives the same answer during maintenance.
 */
export const UNKNOWN_CODE_MS = MINUTE_MS;

/** Someone is waiting for an interactive call, so it goes before every bulk one. */
export type Priority = "interactive" | "bulk";

export interface BarRange {
  readonly from: Day;
  readonly to: Day;
}

export interface ListedStock extends Stock {
  /** KIS gives it in whole thousands. */
  readonly listedShares?: number;
  /** In won, at the last close. KIS rounds it to 100 million. */
  readonly marketCap?: number;
}

/** Where prices come from. Null means that the source does not know the code. */
export interface MarketSource {
  readonly name: Source;
  /** One line for the operator. */
  readonly description: string;
  /** A prefix for cache keys, so that the values of different sources never mix. */
  readonly cacheNamespace: string;
  /** How many codes `quotes` can fetch in one call to the source. */
  readonly quoteBatchSize: number;
  readonly feed: LiveFeed;
  readonly indices: IndexSource;
  /** For a source that is called over a network. */
  callStatistics?(): CallStatistics;
  isTrading(time: number): boolean;
  fullQuote(code: string, priority: Priority): Promise<FullQuote | null>;
  /** One promise for each code, in order. */
  quotes(codes: readonly string[], priority: Priority): Promise<Quote | null>[];
  orderBook(code: string, priority: Priority): Promise<OrderBook | null>;
  /** Whether `dailyBars` can have bars for this code. */
  hasHistory(code: string): boolean;
  /** The last day whose bars are final if they are asked for at `time`. It may be a closed day. */
  lastFinalDay(time: number): Day;
  /** Raw bars, oldest first. No bar contains an after-market price. */
  dailyBars(code: string, range: BarRange, priority: Priority): Promise<BarRow[] | null>;
  /**
   * Oldest first; only minutes that have ended and had a trade. The default day is the latest
   * session's.
   */
  minuteBars(code: string, date?: Day): Promise<MinuteBar[]>;
  /**
   * Whether the market is open on each of some days from `from` on. Empty if the source does not
   * say.
   */
  openDays(from: Day): Promise<Map<Day, boolean>>;
  /** Everything that is listed now. */
  listStocks(): Promise<ListedStock[]>;
  /** Looks up a code that is not in the list. */
  lookUpStock(code: string): Promise<Stock | null>;
  close(): Promise<void>;
}

/** Where the levels of indices come from. */
export interface IndexSource {
  /** Whether the feed has the topic `index`. */
  readonly isStreamed: boolean;
  quote(code: IndexCode, priority: Priority): Promise<IndexQuote>;
  /** Yields pages of bars, the newest page first. A day that has not closed has no bar. */
  dailyBars(code: IndexCode, range: BarRange, priority: Priority): AsyncIterable<IndexBar[]>;
}

export interface CallStatistics {
  /** The state of the circuit breaker, which pauses calls after repeated failures. */
  readonly breaker: string;
  readonly calls: number;
  /** Calls that the source refused as too frequent. */
  readonly throttled: number;
  readonly failed: number;
  /** Calls that are queued in our own rate limiter now. */
  readonly waiting: number;
  readonly callsPerSecond: number;
}

export type StockTopic = "trades" | "book";
/** The code of an `index` registration is an `IndexCode`. */
export type Topic = StockTopic | "index";

/** A source's push connection. Registrations are restored after a reconnection. */
export interface LiveFeed {
  /** How many pairs of topic and code can be registered at once. Each pair uses one slot. */
  readonly slots: number;
  /** True while the events come from another server, which also puts them in the shared cache. */
  readonly isRelayed?: boolean;
  /** For a feed that must join other servers first. Only a server calls it. */
  start?(): Promise<void>;
  listen(listener: FeedListener): void;
  register(topic: Topic, code: string): void;
  unregister(topic: Topic, code: string): void;
  /**
   * Only for a feed that shares its slots with other servers. Says whether polling can replace a
   * registration, which may then lose its slot. A new registration is pollable.
   */
  setPollable?(topic: Topic, code: string, pollable: boolean): void;
}

export interface FeedListener {
  tick(tick: Tick): void;
  book(book: OrderBook): void;
  index?(quote: IndexQuote): void;
  /**
   * The registration is active, and its events arrive from now on. Called again after each
   * reconnection.
   */
  confirmed(topic: Topic, code: string): void;
  /** The source refused the registration, and the feed has removed it. */
  refused(topic: Topic, code: string, error: PublicError): void;
  /**
   * A pollable registration lost its slot to another server. `confirmed` comes when it has one
   * again.
   */
  displaced?(topic: Topic, code: string): void;
  /**
   * The connection is down, and nothing has arrived after `since`. Called again for each failed
   * attempt to reconnect.
   */
  down(reason: string, since: number): void;
  /** A message with trades could not be read. `codes` are the codes found in its text, if any. */
  unreadable(codes: readonly string[]): void;
}
