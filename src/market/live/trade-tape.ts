import { PublicError } from "../../platform/errors.ts";
import { EventStream } from "../../platform/event-stream.ts";
import type { Topic } from "../sources/source.ts";
import type { StreamSlots } from "../sources/stream-slots.ts";
import type { Quote, Tick } from "../types.ts";

export interface Trade extends Quote, Pick<Tick, "size" | "side"> {
  /**
   * Shares traded between the previous trade we saw and this one. Null when none was seen that day.
   */
  readonly missedVolume: bigint | null;
}

/** A `TRADE_GAP` error is sent in order among the trades, and does not end the stream. */
export type TradeEvent = Trade | { readonly error: PublicError };

class TradeStream extends EventStream<TradeEvent> {
  /**
   * Set while the connection to the source is down, or is restored but not yet confirmed for all of
   * `codes`.
   */
  gapSince: number | undefined;

  constructor(readonly codes: readonly string[]) {
    super();
  }
}

interface TradedStock {
  readonly streams: Set<TradeStream>;
  readonly releaseSlot: () => void;
  last?: Quote;
}

/** A feed that is down reports it again within this time, while it tries to reconnect. */
const LONGEST_BACKOFF_MS = 90_000;

/**
 * Sends every trade (체결) to its subscribers, and tells them whenever some may be missing. Each
 * stock needs a slot: one of the limited number of registrations on KIS's socket.
 */
export class TradeTape {
  readonly #stocks = new Map<string, TradedStock>();
  readonly #streams = new Set<TradeStream>();
  #outage: { readonly reason: string; readonly reportedAt: number } | undefined;

  constructor(private readonly slots: StreamSlots) {}

  get size(): number {
    return this.#stocks.size;
  }

  /** Polling cannot see single trades, so this refuses unless every code gets a slot. */
  open(codes: readonly string[]): EventStream<TradeEvent> {
    // Polling cannot replace a "required" claim. Its slot is reserved: it is never taken.
    const { total, availableForRequired, used } = this.slots;
    const needed = codes.filter((code) => !this.slots.isReserved("trades", code));
    if (needed.length > availableForRequired) {
      throw new PublicError(
        "NO_STREAM_PLACE",
        `No slot is free on the KIS socket for these trades: ${total - availableForRequired} of its ${total} carry trades, and ` +
          `${needed.length} more would be needed. End other \`trades\` subscriptions, or use \`quotes\`, which can poll.`,
        { codes: needed },
      );
    }
    // With no slot in use, the feed stops reconnecting, so an old outage may be over.
    if (
      used === 0 &&
      this.#outage &&
      performance.now() - this.#outage.reportedAt > LONGEST_BACKOFF_MS
    ) {
      this.#outage = undefined;
    }
    const stream = new TradeStream(codes);
    this.#streams.add(stream);
    // Codes that have a slot go first, so that none is evicted for another of this list.
    const rank = (code: string): number => (this.slots.hasSlot("trades", code) ? 0 : 1);
    for (const code of codes.toSorted((a, b) => rank(a) - rank(b))) this.#addStream(code, stream);
    stream.onEnd(() => this.#remove(stream));
    if (this.#outage) this.#reportDown(stream, this.#outage.reason, Date.now());
    return stream;
  }

  accept({ quote, size, side }: Tick): void {
    const stock = this.#stocks.get(quote.code);
    if (!stock) return;
    const { last } = stock;
    const missed = last?.tradingDay === quote.tradingDay ? quote.volume - size - last.volume : null;
    const trade: Trade = {
      ...quote,
      size,
      side,
      missedVolume: missed !== null && missed >= 0n ? missed : null,
    };
    stock.last = quote;
    for (const stream of stock.streams) stream.push(trade);
  }

  confirmed(topic: Topic, code: string): void {
    this.#outage = undefined;
    if (topic !== "trades") return;
    for (const stream of this.#stocks.get(code)?.streams ?? []) {
      const { codes, gapSince } = stream;
      if (gapSince === undefined || !codes.every((code) => this.slots.isLive("trades", code))) {
        continue;
      }
      stream.gapSince = undefined;
      reportGap(
        stream,
        "The trade stream is back. Trades during the gap were not delivered.",
        codes,
        gapSince,
        Date.now(),
      );
    }
  }

  refused(code: string, error: PublicError): void {
    for (const stream of [...(this.#stocks.get(code)?.streams ?? [])]) stream.fail(error);
  }

  /**
   * The server that has the socket gave the stock's slot to another stock, just before it learned
   * that `trades` needs it. The stock will get a slot again soon.
   */
  displaced(code: string): void {
    for (const stream of this.#stocks.get(code)?.streams ?? []) {
      this.#reportDown(stream, "another server took the stock's slot", Date.now());
    }
  }

  /**
   * @param since When the feed last received a message. A dead connection is noticed later.
   */
  down(reason: string, since: number): void {
    this.#outage = { reason, reportedAt: performance.now() };
    for (const stream of this.#streams) this.#reportDown(stream, reason, since);
  }

  /** Reports an unreadable message. If its codes are unknown, every stream is told. */
  unreadable(affectedCodes: readonly string[]): void {
    const now = Date.now();
    for (const stream of this.#streams) {
      const codes =
        affectedCodes.length > 0
          ? stream.codes.filter((code) => affectedCodes.includes(code))
          : stream.codes;
      if (codes.length > 0) {
        reportGap(
          stream,
          "A message from KIS could not be read, so trades may be missing.",
          codes,
          now,
          now,
        );
      }
    }
  }

  #addStream(code: string, stream: TradeStream): void {
    const stock = this.#stocks.get(code) ?? {
      streams: new Set(),
      releaseSlot: this.slots.claim("trades", code, "required"),
    };
    this.#stocks.set(code, stock);
    stock.streams.add(stream);
  }

  #remove(stream: TradeStream): void {
    this.#streams.delete(stream);
    for (const code of stream.codes) {
      const stock = this.#stocks.get(code);
      stock?.streams.delete(stream);
      if (stock?.streams.size !== 0) continue;
      this.#stocks.delete(code);
      stock.releaseSlot();
    }
  }

  #reportDown(stream: TradeStream, reason: string, since: number): void {
    stream.gapSince ??= since;
    reportGap(
      stream,
      `Trades are being missed: ${reason}. Reconnecting.`,
      stream.codes,
      stream.gapSince,
      null,
    );
  }
}

function reportGap(
  stream: TradeStream,
  message: string,
  codes: readonly string[],
  from: number,
  to: number | null,
): void {
  const details = {
    codes,
    from: new Date(from).toISOString(),
    to: to === null ? null : new Date(to).toISOString(),
  };
  stream.push({ error: new PublicError("TRADE_GAP", message, details) });
}
