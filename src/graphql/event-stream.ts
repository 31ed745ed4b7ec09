import { PublicError } from "../platform/errors.ts";

/** Events that may wait for execution. Only a selection that waits on I/O ever gathers so many. */
const MAX_PENDING = 50_000;

/**
 * What a subscription field returns: an async iterator that its source pushes into. The server reads
 * it in batches, once for all identical subscribers. `return()` frees the source at once, even when no
 * further event ever comes.
 */
export class EventStream<Event> implements AsyncIterableIterator<Event> {
  /** When the oldest event of the latest backlog came, by `performance.now()`. */
  waitingSince = 0;
  #pending: Event[] = [];
  #wake: (() => void) | undefined;
  #failure: Error | undefined;
  #ended = false;
  readonly #cleanups: (() => void)[] = [];

  /**
   * @param keyOf Makes this a stream of states: a slow reader skips to the newest event of each key, and
   * a new reader starts with it. Without it, every event matters.
   */
  constructor(readonly keyOf?: (event: Event) => string) {}

  /** Runs `cleanup` when the stream ends, or now if it has. */
  onEnd(cleanup: () => void): void {
    if (this.#ended) cleanup();
    else this.#cleanups.push(cleanup);
  }

  push(event: Event): void {
    if (this.#ended) return;
    if (this.#pending.push(event) === 1) this.waitingSince = performance.now();
    if (this.#pending.length >= MAX_PENDING) this.#overflow();
    this.#wake?.();
  }

  /** Ends the stream. The reader gets the events that came before, and then the error. */
  fail(error: Error): void {
    if (this.#ended) return;
    this.#failure = error;
    this.#end();
  }

  /** Ends the stream after the events that came before. */
  finish(): void {
    this.#end();
  }

  /** Waits for events and returns up to `limit` of them. Empty once the stream has ended. */
  async nextBatch(limit: number): Promise<Event[]> {
    while (this.#pending.length === 0 && !this.#ended) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      this.#wake = undefined;
    }
    if (this.#pending.length === 0 && this.#failure) throw this.#failure;
    return this.#pending.splice(0, limit);
  }

  async next(): Promise<IteratorResult<Event>> {
    const batch = await this.nextBatch(1);
    return batch.length > 0 ? { done: false, value: batch[0] as Event } : { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<Event>> {
    this.#pending = [];
    this.#failure = undefined;
    this.#end();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #overflow(): void {
    const { keyOf } = this;
    if (keyOf) this.#pending = [...new Map(this.#pending.map((event) => [keyOf(event), event])).values()];
    else
      this.fail(new PublicError("SLOW_CONSUMER", "Events come faster than this selection can be resolved."));
  }

  #end(): void {
    this.#ended = true;
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
    this.#wake?.();
  }
}
