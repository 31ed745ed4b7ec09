import { isDeepStrictEqual } from "node:util";
import type { Cache } from "../../platform/cache/cache.ts";
import { EventStream } from "../../platform/event-stream.ts";
import type { TimerWheel } from "../../platform/timer-wheel.ts";
import type { IndexQuote } from "../index-types.ts";
import type { MarketSettings } from "../settings.ts";
import type { MarketSource } from "../sources/source.ts";
import { StreamSlots } from "../sources/stream-slots.ts";
import type { OrderBook, Quote, Snapshot } from "../types.ts";
import type { PriceCaches } from "./price-caches.ts";
import { SnapshotWatcher, type Unavailable } from "./snapshot-watcher.ts";
import { Throttle } from "./throttle.ts";
import { TradeTape } from "./trade-tape.ts";

/**
 * Turns the source's one feed into streams for any number of subscribers. It does not depend on how
 * clients are connected.
 */
export class LiveHub {
  lastTickAt: number | undefined;
  /** The limited number of registrations that the source's socket allows. */
  readonly slots: StreamSlots;
  readonly quotes: SnapshotWatcher<Quote>;
  readonly books: SnapshotWatcher<OrderBook>;
  readonly indices: SnapshotWatcher<IndexQuote>;
  readonly trades: TradeTape;

  constructor(
    source: MarketSource,
    caches: PriceCaches,
    private readonly timers: TimerWheel,
    { POLL_OPEN_SECONDS, POLL_CLOSED_SECONDS }: MarketSettings,
    indexQuotes: Cache<IndexQuote | null>,
  ) {
    const slots = new StreamSlots(source.feed, timers);
    const pollMs = {
      shortest: Math.min(POLL_OPEN_SECONDS, POLL_CLOSED_SECONDS) * 1000,
      current: (): number =>
        (source.isTrading(Date.now()) ? POLL_OPEN_SECONDS : POLL_CLOSED_SECONDS) * 1000,
    };
    const batchSize = source.quoteBatchSize;
    const quotes = new SnapshotWatcher(
      { topic: "trades", cache: caches.quotes, batchSize, pollMs, same: sameQuote },
      slots,
      timers,
    );
    const books = new SnapshotWatcher(
      { topic: "book", cache: caches.books, batchSize: 1, pollMs, same: sameBook },
      slots,
      timers,
    );
    const indices = new SnapshotWatcher(
      {
        topic: "index",
        pollsOnly: !source.indices.isStreamed,
        cache: indexQuotes,
        batchSize: 1,
        pollMs,
        same: sameIndexQuote,
      },
      slots,
      timers,
    );
    const watchers = { trades: quotes, book: books, index: indices };
    const trades = new TradeTape(slots);
    source.feed.listen({
      tick: (tick) => {
        this.lastTickAt = tick.quote.receivedAt;
        // `isRelayed` means that another server holds the socket, and its events come through
        // Redis.
        quotes.accept(tick.quote, source.feed.isRelayed);
        trades.accept(tick);
      },
      book: (book) => books.accept(book, source.feed.isRelayed),
      index: (quote) => indices.accept(quote, source.feed.isRelayed),
      confirmed(topic, code) {
        slots.confirmed(topic, code);
        trades.confirmed(topic, code);
        watchers[topic].recheck(code);
      },
      refused(topic, code, error) {
        // "final" means that the registration will not be tried again in another slot.
        const outcome = slots.refused(topic, code, error);
        if (outcome === "final" && topic === "trades") trades.refused(code, error);
      },
      // The registration lost its slot to another server.
      displaced(topic, code) {
        slots.displaced(topic, code);
        if (topic === "trades") trades.displaced(code);
      },
      down(reason, since) {
        slots.down();
        trades.down(reason, since);
      },
      // A message with trades of these stocks could not be parsed.
      unreadable(codes) {
        trades.unreadable(codes);
        for (const code of codes) quotes.recheck(code);
      },
    });
    this.slots = slots;
    this.quotes = quotes;
    this.books = books;
    this.indices = indices;
    this.trades = trades;
  }

  /** Opens a stream of a watcher's updates. With a `throttleMs` of 0, every change is sent. */
  stream<Value extends Snapshot>(
    watcher: SnapshotWatcher<Value>,
    codes: readonly string[],
    throttleMs: number,
  ): EventStream<Value | Unavailable> {
    const stream = new EventStream<Value | Unavailable>(codeOf);
    const send = (update: Value | Unavailable): void => stream.push(update);
    const throttle = throttleMs > 0 ? new Throttle(this.timers, throttleMs, send) : undefined;
    stream.onEnd(watcher.watch(codes, throttle ? (update) => throttle.push(update) : send));
    if (throttle) stream.onEnd(() => throttle.close());
    return stream;
  }
}

function codeOf({ code }: Snapshot | Unavailable): string {
  return code;
}

function sameQuote(known: Quote, polled: Quote): boolean {
  return (
    known.price === polled.price &&
    known.change === polled.change &&
    known.volume === polled.volume &&
    known.tradingDay === polled.tradingDay &&
    known.session === polled.session &&
    (polled.halted === undefined || polled.halted === (known.halted ?? false))
  );
}

function sameIndexQuote(known: IndexQuote, polled: IndexQuote): boolean {
  return (
    known.level === polled.level &&
    known.change === polled.change &&
    known.volume === polled.volume &&
    known.tradingDay === polled.tradingDay &&
    known.source === polled.source
  );
}

function sameBook(known: OrderBook, polled: OrderBook): boolean {
  return isDeepStrictEqual([known.asks, known.bids], [polled.asks, polled.bids]);
}
