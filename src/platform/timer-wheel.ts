import { withoutLogIds } from "./logging/context.ts";

export interface Timer {
  /** Safe to call at any time, also twice or from inside the callback. */
  cancel(): void;
}

/** If an interval's callback returns a promise, it is not called again until that settles. */
export type TimerCallback<Payload> = (payload: Payload) => unknown;

/** Due times are rounded up to this, so that timers due together fire in one batch. */
export const TICK_MS = 5;
/**
 * One rotation takes about 20 s. A later timer stays in its slot until the rotation in which it is
 * due.
 */
const SLOT_COUNT = 4096;

/**
 * A node of a slot's circular linked list. The list's head is a node without a timer, so removing a
 * node needs no special case.
 */
class Link {
  previous: Link = this;
  next: Link = this;

  unlink(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this;
    this.next = this;
  }

  append(link: Link): void {
    link.previous = this.previous;
    link.next = this;
    this.previous.next = link;
    this.previous = link;
  }
}

/** One scheduled timer. */
class Entry extends Link implements Timer {
  tick = 0;
  running = false;

  constructor(
    readonly remove: (entry: Entry) => void,
    readonly callback: TimerCallback<never>,
    readonly payload: unknown,
    public dueMs: number,
    /** 0 for a one-shot timer. */
    readonly periodMs: number,
  ) {
    super();
  }

  cancel(): void {
    this.remove(this);
  }
}

/**
 * A hashed timer wheel: a ring of slots, one for each tick of `TICK_MS`, and each with a list of
 * the timers due then. Setting and cancelling take constant time, and one Node timer serves all.
 */
export class TimerWheel {
  readonly #slots = Array.from({ length: SLOT_COUNT }, () => new Link());
  readonly #startedAt = performance.now();
  #lastProcessedTick = 0;
  #wakeTimer: NodeJS.Timeout | undefined;
  #wakeTick = Number.POSITIVE_INFINITY;
  #size = 0;
  #closed = false;

  /**
   * @param onError Receives what callbacks throw or reject with. An interval continues afterwards.
   */
  constructor(private readonly onError: (error: unknown) => void) {}

  /** Timers that are set and not yet fired or cancelled. */
  get size(): number {
    return this.#size;
  }

  /** Calls back once, never earlier than `delayMs` from now. */
  after(delayMs: number, callback: TimerCallback<void>): Timer;
  after<Payload>(delayMs: number, callback: TimerCallback<Payload>, payload: Payload): Timer;
  after(delayMs: number, callback: TimerCallback<never>, payload?: unknown): Timer {
    if (!Number.isFinite(delayMs)) throw new RangeError(`A delay must be finite, not ${delayMs}`);
    return this.#add(new Entry(this.#remove, callback, payload, this.#elapsed() + delayMs, 0));
  }

  /** Calls back at whole multiples of `periodMs` from now. Missed calls are skipped. */
  every(periodMs: number, callback: TimerCallback<void>): Timer;
  every<Payload>(periodMs: number, callback: TimerCallback<Payload>, payload: Payload): Timer;
  every(periodMs: number, callback: TimerCallback<never>, payload?: unknown): Timer {
    if (!Number.isFinite(periodMs) || periodMs <= 0) {
      throw new RangeError(`A period must be finite and above 0, not ${periodMs}`);
    }
    return this.#add(
      new Entry(this.#remove, callback, payload, this.#elapsed() + periodMs, periodMs),
    );
  }

  /** Cancels every timer. Timers set afterwards never fire. */
  close(): void {
    this.#closed = true;
    for (const slot of this.#slots) while (slot.next !== slot) this.#remove(slot.next as Entry);
  }

  #elapsed(): number {
    return performance.now() - this.#startedAt;
  }

  #slot(tick: number): Link {
    return this.#slots[tick % SLOT_COUNT] as Link;
  }

  #add(entry: Entry): Entry {
    if (this.#closed) return entry;
    entry.tick = Math.max(Math.ceil(entry.dueMs / TICK_MS), this.#lastProcessedTick + 1);
    this.#slot(entry.tick).append(entry);
    this.#size++;
    if (entry.tick < this.#wakeTick) this.#scheduleWake(entry.tick);
    return entry;
  }

  readonly #remove = (entry: Entry): void => {
    if (entry.next === entry) return;
    entry.unlink();
    this.#size--;
    if (this.#size > 0) return;
    clearTimeout(this.#wakeTimer);
    this.#wakeTick = Number.POSITIVE_INFINITY;
  };

  #scheduleWake(tick: number): void {
    clearTimeout(this.#wakeTimer);
    const now = this.#elapsed();
    // Waking at least once per rotation keeps the delay within setTimeout's 32-bit limit.
    this.#wakeTick = Math.min(tick, Math.floor(now / TICK_MS) + SLOT_COUNT);
    this.#wakeTimer = withoutLogIds(() =>
      setTimeout(this.#advance, Math.max(0, Math.ceil(this.#wakeTick * TICK_MS - now))),
    );
  }

  readonly #advance = (): void => {
    const now = this.#elapsed();
    const nowTick = Math.floor(now / TICK_MS);
    // Due timers move to a list of their own, so that callbacks may cancel and set any timer.
    const due = new Link();
    for (
      let tick = Math.max(this.#lastProcessedTick, nowTick - SLOT_COUNT) + 1;
      tick <= nowTick;
      tick++
    ) {
      const slot = this.#slot(tick);
      for (let link = slot.next; link !== slot; ) {
        const entry = link as Entry;
        link = link.next;
        if (entry.tick > nowTick) continue;
        entry.unlink();
        due.append(entry);
      }
    }
    this.#lastProcessedTick = nowTick;
    while (due.next !== due) this.#fire(due.next as Entry, now);
    if (this.#size === 0) return;
    let nextTick = nowTick + 1;
    while (this.#slot(nextTick).next === this.#slot(nextTick)) nextTick++;
    this.#scheduleWake(nextTick);
  };

  #fire(entry: Entry, now: number): void {
    this.#remove(entry);
    if (this.#closed) return;
    if (entry.periodMs > 0) {
      // The next due time is counted from the previous due time, which prevents drift.
      entry.dueMs += entry.periodMs * (Math.floor((now - entry.dueMs) / entry.periodMs) + 1);
      this.#add(entry);
    }
    if (entry.running) return;
    try {
      const result = entry.callback(entry.payload as never);
      if (!(result instanceof Promise)) return;
      entry.running = true;
      result.catch(this.onError).finally(() => {
        entry.running = false;
      });
    } catch (error) {
      this.onError(error);
    }
  }
}
