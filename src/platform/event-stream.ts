import { PublicError } from "./errors.ts";

/** The most events that may be queued. Only a GraphQL selection that waits for I/O reaches it. */
const MAX_PENDING = 50_000;

export interface StreamReader {
  /** Called when an empty stream gets an event, and when the stream ends. */
  onReadable(): void;
}

/**
 * What a subscription field returns: a queue that its source pushes into. The server takes its
 * events in batches; it is also a plain async iterator. `return()` frees the source at once, even
 * when no further event ever comes.
 */
export class EventStream<Event extends object> implements AsyncIterableIterator<Event> {
  reader: StreamReader | undefined;
  /** The error that it ended with. It comes after the pending events. */
  failure: Error | undefined;
  #pending: Event[] | undefined;
  #ended = false;
  readonly #cleanups: (() => void)[] = [];

  /**
   * @param keyOf Makes this a stream of latest values: a slow reader skips to the newest event of
   * each key, and a new reader starts with that event. Without `keyOf`, no event is skipped.
   */
  constructor(readonly keyOf?: (event: Event) => string) {}

  get hasEvents(): boolean {
    return this.#pending !== undefined;
  }

  /** Whether it has ended and every event has been taken. */
  get isDone(): boolean {
    return this.#ended && !this.hasEvents;
  }

  /** Runs `cleanup` when the stream ends, or now if it has. */
  onEnd(cleanup: () => void): void {
    if (this.#ended) {
      cleanup();
    } else {
      this.#cleanups.push(cleanup);
    }
  }

  push(event: Event): void {
    if (this.#ended) return;
    if (this.#pending) {
      this.#pending.push(event);
      if (this.#pending.length >= MAX_PENDING) this.#overflow(this.#pending);
    } else {
      this.#pending = [event];
      this.reader?.onReadable();
    }
  }

  /** Ends the stream. The reader gets the events that came before, and then the error. */
  fail(error: Error): void {
    if (this.#ended) return;
    this.failure = error;
    this.finish();
  }

  /** Ends the stream after the events that came before. */
  finish(): void {
    this.#ended = true;
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
    this.reader?.onReadable();
  }

  /** Removes and returns the oldest events, at most `limit` of them. */
  take(limit: number): Event[] {
    const pending = this.#pending ?? [];
    if (pending.length > limit) return pending.splice(0, limit);
    this.#pending = undefined;
    return pending;
  }

  async next(): Promise<IteratorResult<Event>> {
    while (!this.hasEvents && !this.#ended) {
      await new Promise<void>((onReadable) => {
        this.reader = { onReadable };
      });
    }
    const [value] = this.take(1);
    if (value) return { done: false, value };
    if (this.failure) throw this.failure;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<Event>> {
    this.#pending = undefined;
    this.failure = undefined;
    this.finish();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #overflow(pending: readonly Event[]): void {
    const { keyOf } = this;
    if (keyOf) {
      this.#pending = [...new Map(pending.map((event) => [keyOf(event), event])).values()];
    } else {
      this.fail(
        new PublicError("SLOW_CONSUMER", "Events come faster than this selection can be resolved."),
      );
    }
  }
}
