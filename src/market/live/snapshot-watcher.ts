import type { Cache } from "../../platform/cache/cache.ts";
import { MINUTE_MS } from "../../platform/dates.ts";
import { toError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import type { Timer, TimerWheel } from "../../platform/timer-wheel.ts";
import type { Topic } from "../sources/source.ts";
import type { StreamSlots } from "../sources/stream-slots.ts";
import type { Snapshot } from "../types.ts";

/** Sent instead of a stock's value when the source fails and no value is known. */
export interface Unavailable {
  readonly code: string;
  readonly error: Error;
}

export type Listener<Value> = (update: Value | Unavailable) => void;

export interface SnapshotWatcherOptions<Value> {
  readonly topic: Topic;
  /** True if the feed lacks the topic. The codes then take no slot. */
  readonly pollsOnly?: boolean;
  readonly cache: Cache<Value | null>;
  /** How many codes are polled together. */
  readonly batchSize: number;
  /** The shortest time between polls, and the time that applies now. */
  readonly pollMs: { readonly shortest: number; current(): number };
  /** Whether a polled value equals the known one, and so need not be sent. */
  same(known: Value, polled: Value): boolean;
}

/**
 * A halt or a new day causes no tick, so a stock without ticks is polled this often even when it is
 * on the socket.
 */
const SILENT_RECHECK_MS = MINUTE_MS;

interface WatchedStock<Value> {
  readonly code: string;
  readonly listeners: Set<Listener<Value>>;
  readonly releaseSlot: () => void;
  latest?: Value | Unavailable;
  /** When a value last arrived or was last requested. */
  checkedAt: number;
}

/**
 * Tracks the latest value of each watched stock: from the socket if the stock has one of the
 * socket's limited slots, and otherwise by polling.
 */
export class SnapshotWatcher<Value extends Snapshot> {
  readonly #stocks = new Map<string, WatchedStock<Value>>();
  #poller: Timer | undefined;

  constructor(
    private readonly options: SnapshotWatcherOptions<Value>,
    private readonly slots: StreamSlots,
    private readonly timers: TimerWheel,
  ) {}

  get size(): number {
    return this.#stocks.size;
  }

  get polledCount(): number {
    return [...this.#stocks.keys()].filter((code) => !this.slots.isLive(this.options.topic, code))
      .length;
  }

  latest(code: string): Value | Unavailable | undefined {
    return this.#stocks.get(code)?.latest;
  }

  /** Sends each code's current value and then every change. Returns the function that stops it. */
  watch(codes: readonly string[], listener: Listener<Value>): () => void {
    const added: WatchedStock<Value>[] = [];
    const stocks = codes.map((code) => {
      let stock = this.#stocks.get(code);
      if (!stock) {
        const { topic, pollsOnly } = this.options;
        // A "pollable" claim may lose its slot to a subscription that polling cannot serve.
        const releaseSlot = pollsOnly ? () => {} : this.slots.claim(topic, code, "pollable");
        stock = { code, listeners: new Set(), releaseSlot, checkedAt: performance.now() };
        this.#stocks.set(code, stock);
        added.push(stock);
      }
      stock.listeners.add(listener);
      if (stock.latest) listener(stock.latest);
      return stock;
    });
    if (added.length > 0) {
      void this.#applyAnswers(added, this.options.cache.getEach(added.map(({ code }) => code)));
    }
    this.#poller ??= this.timers.every(this.options.pollMs.shortest, () => this.#poll());
    return () => {
      for (const stock of stocks) {
        stock.listeners.delete(listener);
        if (stock.listeners.size > 0) continue;
        this.#stocks.delete(stock.code);
        stock.releaseSlot();
      }
      if (this.#stocks.size > 0) return;
      this.#poller?.cancel();
      this.#poller = undefined;
    };
  }

  /**
   * Takes a value from the socket. A value relayed by another server is not cached, because that
   * server has already cached it.
   */
  accept(value: Value, relayed = false): void {
    if (!relayed) this.options.cache.put(value.code, value);
    const stock = this.#stocks.get(value.code);
    if (!stock) return;
    stock.checkedAt = performance.now();
    this.#publish(stock, value);
  }

  /** The socket may have missed something about this code, so the next poll includes it. */
  recheck(code: string): void {
    const stock = this.#stocks.get(code);
    if (stock) stock.checkedAt = Number.NEGATIVE_INFINITY;
  }

  /** One batch at a time, so that a user's own request never waits for all the batches. */
  async #poll(): Promise<void> {
    const { topic, cache, batchSize, pollMs } = this.options;
    // Half an interval of tolerance, so that timer jitter does not make a code skip every second
    // poll.
    const waitMs = pollMs.current() - pollMs.shortest / 2;
    const startedAt = performance.now();
    const isDue = (stock: WatchedStock<Value>): boolean => {
      const isStreaming =
        this.slots.isLive(topic, stock.code) && stock.latest && !isStaleOrFailed(stock.latest);
      return (
        stock.listeners.size > 0 &&
        startedAt - stock.checkedAt >= (isStreaming ? Math.max(SILENT_RECHECK_MS, waitMs) : waitMs)
      );
    };
    for (const batch of chunks([...this.#stocks.values()].filter(isDue), batchSize)) {
      const stocks = batch.filter(isDue);
      for (const stock of stocks) stock.checkedAt = startedAt;
      if (stocks.length === 0) continue;
      await this.#applyAnswers(stocks, cache.refreshEach(stocks.map(({ code }) => code)));
    }
  }

  async #applyAnswers(
    stocks: readonly WatchedStock<Value>[],
    answers: readonly Promise<Value | null>[],
  ): Promise<void> {
    const updates = stocks.map(async (stock, index) => {
      const before = stock.latest;
      const answer = await answers[index]?.catch((error: unknown) => ({
        code: stock.code,
        error: toError(error),
      }));
      // A value that arrived during the request is newer than the response.
      if (!answer || stock.latest !== before) return;
      if (!before || "error" in before) {
        if (!before || !("error" in answer)) this.#publish(stock, answer);
      } else if ("error" in answer) {
        if (!before.stale) this.#publish(stock, { ...before, stale: true });
      } else if (answer.stale !== before.stale || !this.options.same(before, answer)) {
        this.#publish(stock, answer);
      }
    });
    await Promise.all(updates);
  }

  #publish(stock: WatchedStock<Value>, update: Value | Unavailable): void {
    stock.latest = update;
    for (const listener of stock.listeners) listener(update);
  }
}

function isStaleOrFailed(update: Snapshot | Unavailable): boolean {
  return "error" in update || update.stale;
}
