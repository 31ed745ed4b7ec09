import { TickscanError } from "./errors.ts";
import type { Result } from "./operation.ts";

/**
 * A period in which events may have been lost. A long gap is reported twice: at its start and at
 * its end.
 */
export interface Gap {
  readonly type: "gap";
  /** Which connection failed: client to server, or server to price source. */
  readonly link: "client" | "source";
  readonly message: string;
  readonly from: string;
  /** Null until the gap ends. */
  readonly to: string | null;
  /** The affected stocks, for a gap at the source. */
  readonly codes?: readonly string[];
}

/** The stream continues after an `error` event. An error that ends the stream is thrown. */
export type SubscriptionEvent<Data> =
  | ({ readonly type: "data" } & Result<Data>)
  | Gap
  | { readonly type: "error"; readonly error: TickscanError };

type Step<Data> = IteratorResult<SubscriptionEvent<Data>, undefined>;

/**
 * Queues events until they are read. Unlike a generator, it can be closed while it waits for an
 * event.
 */
export class Subscription<Data> implements AsyncIterableIterator<SubscriptionEvent<Data>> {
  #unread: SubscriptionEvent<Data>[] = [];
  #waiting: (() => void)[] = [];
  #ending: { error?: TickscanError } | undefined;

  constructor(
    private readonly maxUnread: number,
    private readonly release: () => void,
  ) {}

  /** @internal */
  push(event: SubscriptionEvent<Data>): void {
    if (this.#ending) return;
    if (this.#unread.length < this.maxUnread) {
      this.#unread.push(event);
      this.#wake();
    } else {
      const message = `${this.maxUnread} events were waiting to be read, so the subscription has ended.`;
      this.end(new TickscanError("SLOW_CONSUMER", message));
    }
  }

  /** @internal Ends the stream after its queued events are read. */
  end(error?: TickscanError): void {
    if (this.#ending) return;
    this.#ending = { error };
    this.release();
    this.#wake();
  }

  async next(): Promise<Step<Data>> {
    while (this.#unread.length === 0 && !this.#ending) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    const value = this.#unread.shift();
    if (value) return { done: false, value };
    const error = this.#ending?.error;
    this.#ending = {};
    if (error) throw error;
    return { done: true, value: undefined };
  }

  async return(): Promise<Step<Data>> {
    this.end();
    this.#unread = [];
    this.#ending = {};
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
