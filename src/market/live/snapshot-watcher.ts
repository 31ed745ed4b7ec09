import type { Cache } from "../../platform/cache/cache.ts";
import { MINUTE_MS } from "../../platform/dates.ts";
import { toError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import type { Timer, TimerWheel } from "../../platform/timer-wheel.ts";
import type { Topic } from "../sources/source.ts";
import type { StreamSlots } from "../sources/stream-slots.ts";
import type { Snapshot } from "../types.ts";

/** Stands in for a stock's value while the source fails and none is known. */
export interface Unavailable {
  readonly code: string;
  readonly error: Error;
}

export type Listener<Value> = (update: Value | Unavailable) => void;

export interface SnapshotWatcherOptions<Value> {
  readonly topic: Topic;
  readonly cache: Cache<Value | null>;
  /** How many codes are polled together. */
  readonly batchSize: number;
  /** The shortest time between polls, and the time that applies now. */
  readonly pollMs: { readonly shortest: number; current(): number };
  /** Whether a polled value says nothing new. */
  same(known: Value, polled: Value): boolean;
}

/** A halt or a new day brings no tick, so a silent stock is looked at this often even on the socket. */
const SILENT_RECHECK_MS = MINUTE_MS;

interface Row<Value> {
  readonly code: string;
  readonly listeners: Set<Listener<Value>>;
  readonly releaseSlot: () => void;
  latest?: Value | Unavailable;
  /** When a value last came or was last asked for. */
  checkedAt: number;
}

/** The latest value of each watched stock: from the socket where it has a live slot, else by polling. */
export class SnapshotWatcher<Value extends Snapshot> {
  readonly #rows = new Map<string, Row<Value>>();
  #poller: Timer | undefined;

  constructor(
    private readonly options: SnapshotWatcherOptions<Value>,
    private readonly slots: StreamSlots,
    private readonly timers: TimerWheel,
  ) {}

  get size(): number {
    return this.#rows.size;
  }

  get polledCount(): number {
    return [...this.#rows.keys()].filter((code) => !this.slots.isLive(this.options.topic, code))
      .length;
  }

  latest(code: string): Value | Unavailable | undefined {
    return this.#rows.get(code)?.latest;
  }

  /** Sends each code's current value and then every change. Returns the function that stops it. */
  watch(codes: readonly string[], listener: Listener<Value>): () => void {
    const added: Row<Value>[] = [];
    const rows = codes.map((code) => {
      let row = this.#rows.get(code);
      if (!row) {
        const releaseSlot = this.slots.claim(this.options.topic, code, "pollable");
        row = { code, listeners: new Set(), releaseSlot, checkedAt: performance.now() };
        this.#rows.set(code, row);
        added.push(row);
      }
      row.listeners.add(listener);
      if (row.latest) listener(row.latest);
      return row;
    });
    if (added.length > 0) {
      void this.#take(added, this.options.cache.getEach(added.map(({ code }) => code)));
    }
    this.#poller ??= this.timers.every(this.options.pollMs.shortest, () => this.#poll());
    return () => {
      for (const row of rows) {
        row.listeners.delete(listener);
        if (row.listeners.size > 0) continue;
        this.#rows.delete(row.code);
        row.releaseSlot();
      }
      if (this.#rows.size > 0) return;
      this.#poller?.cancel();
      this.#poller = undefined;
    };
  }

  /** Takes a value from the socket. A relayed one is in the cache already, or something newer is. */
  accept(value: Value, relayed = false): void {
    if (!relayed) this.options.cache.put(value.code, value);
    const row = this.#rows.get(value.code);
    if (!row) return;
    row.checkedAt = performance.now();
    this.#publish(row, value);
  }

  /** The socket may have missed something about this code, so the next poll includes it. */
  recheck(code: string): void {
    const row = this.#rows.get(code);
    if (row) row.checkedAt = Number.NEGATIVE_INFINITY;
  }

  /** One batch at a time, so that a user's own request never queues behind a whole round. */
  async #poll(): Promise<void> {
    const { topic, cache, batchSize, pollMs } = this.options;
    // Half a turn of slack keeps a code from missing every second turn by a millisecond.
    const waitMs = pollMs.current() - pollMs.shortest / 2;
    const startedAt = performance.now();
    const isDue = (row: Row<Value>): boolean => {
      const streams = this.slots.isLive(topic, row.code) && row.latest && !isDoubtful(row.latest);
      return (
        row.listeners.size > 0 &&
        startedAt - row.checkedAt >= (streams ? Math.max(SILENT_RECHECK_MS, waitMs) : waitMs)
      );
    };
    for (const batch of chunks([...this.#rows.values()].filter(isDue), batchSize)) {
      const rows = batch.filter(isDue);
      for (const row of rows) row.checkedAt = startedAt;
      if (rows.length > 0) await this.#take(rows, cache.refreshEach(rows.map(({ code }) => code)));
    }
  }

  async #take(
    rows: readonly Row<Value>[],
    answers: readonly Promise<Value | null>[],
  ): Promise<void> {
    const takes = rows.map(async (row, index) => {
      const before = row.latest;
      const answer = await answers[index]?.catch((error: unknown) => ({
        code: row.code,
        error: toError(error),
      }));
      // Whatever came in the meantime is newer.
      if (!answer || row.latest !== before) return;
      if (!before || "error" in before) {
        if (!before || !("error" in answer)) this.#publish(row, answer);
      } else if ("error" in answer) {
        if (!before.stale) this.#publish(row, { ...before, stale: true });
      } else if (answer.stale !== before.stale || !this.options.same(before, answer)) {
        this.#publish(row, answer);
      }
    });
    await Promise.all(takes);
  }

  #publish(row: Row<Value>, update: Value | Unavailable): void {
    row.latest = update;
    for (const listener of row.listeners) listener(update);
  }
}

function isDoubtful(update: Snapshot | Unavailable): boolean {
  return "error" in update || update.stale;
}
