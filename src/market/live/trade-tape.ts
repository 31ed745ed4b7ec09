import { EventStream } from "../../graphql/event-stream.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Topic } from "../sources/source.ts";
import type { Quote, Tick } from "../types.ts";
import type { Places } from "./places.ts";

export interface Trade extends Quote, Pick<Tick, "size" | "side"> {
  /** Shares traded between the previous trade we saw and this one. Null when none was seen that day. */
  readonly missedVolume: bigint | null;
}

/** A `TRADE_GAP` error takes its place among the trades, and the stream goes on. */
export type TradeEvent = Trade | { readonly error: PublicError };

interface Reader {
  readonly codes: readonly string[];
  readonly stream: EventStream<TradeEvent>;
  /** Set while the link is down, or back but not yet confirmed for all of `codes`. */
  gapSince?: number;
}

/** Hands every trade to its readers, and tells them whenever some may be missing. */
export class TradeTape {
  readonly #stocks = new Map<string, { readers: Set<Reader>; last?: Quote }>();
  readonly #readers = new Set<Reader>();
  #downReason: string | undefined;

  constructor(private readonly places: Places) {}

  get size(): number {
    return this.#stocks.size;
  }

  /** Polling cannot see single trades, so this refuses unless every code gets a place. */
  open(codes: readonly string[]): EventStream<TradeEvent> {
    const unplaced = codes.filter((code) => !this.places.hasPlace("trades", code));
    const { total, used } = this.places;
    if (unplaced.length > total - used) {
      throw new PublicError(
        "NO_STREAM_PLACE",
        `No place is free on the KIS socket for these trades: ${used} of its ${total} are in use, and ` +
          `${unplaced.length} more would be needed. End other subscriptions, or use \`quotes\`, which can poll.`,
        { codes: unplaced },
      );
    }
    // With no place in use the feed has stopped trying, so an old failure says nothing about now.
    if (used === 0) this.#downReason = undefined;
    const reader: Reader = { codes, stream: new EventStream() };
    this.#readers.add(reader);
    reader.stream.onEnd(() => this.#readers.delete(reader));
    for (const code of codes) {
      const stock = this.#stocks.get(code) ?? { readers: new Set() };
      this.#stocks.set(code, stock);
      stock.readers.add(reader);
      reader.stream.onEnd(this.places.claim("trades", code));
      reader.stream.onEnd(() => {
        stock.readers.delete(reader);
        if (stock.readers.size === 0) this.#stocks.delete(code);
      });
    }
    if (this.#downReason) this.#reportDown(reader, this.#downReason, Date.now());
    return reader.stream;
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
    for (const { stream } of stock.readers) stream.push(trade);
  }

  confirmed(topic: Topic, code: string): void {
    this.#downReason = undefined;
    if (topic !== "trades") return;
    for (const reader of this.#stocks.get(code)?.readers ?? []) {
      const { codes, gapSince } = reader;
      if (gapSince === undefined || !codes.every((code) => this.places.isLive("trades", code))) continue;
      reader.gapSince = undefined;
      reportGap(
        reader,
        "The trade stream is back. Trades during the gap were not delivered.",
        codes,
        gapSince,
        Date.now(),
      );
    }
  }

  refused(code: string, error: PublicError): void {
    for (const { stream } of [...(this.#stocks.get(code)?.readers ?? [])]) stream.fail(error);
  }

  /** @param since When the feed last heard from the source. A silent link is noticed only later. */
  down(reason: string, since: number): void {
    this.#downReason = reason;
    for (const reader of this.#readers) this.#reportDown(reader, reason, since);
  }

  /** With no codes to go by, everyone is told. */
  unreadable(suspects: readonly string[]): void {
    const now = Date.now();
    for (const reader of this.#readers) {
      const codes =
        suspects.length > 0 ? reader.codes.filter((code) => suspects.includes(code)) : reader.codes;
      if (codes.length > 0)
        reportGap(reader, "A message from KIS could not be read, so trades may be missing.", codes, now, now);
    }
  }

  #reportDown(reader: Reader, reason: string, since: number): void {
    reader.gapSince ??= since;
    reportGap(
      reader,
      `Trades are being missed: ${reason}. Reconnecting.`,
      reader.codes,
      reader.gapSince,
      null,
    );
  }
}

function reportGap(
  { stream }: Reader,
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
