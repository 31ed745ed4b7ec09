import { TickscanError } from "./errors.ts";
import type { Result } from "./operation.ts";

/** A time in which events may have been lost. One that lasts is told twice: as it begins, and as it ends. */
export interface Gap {
  readonly type: "gap";
  /** The link that broke: this client's to the server, or the server's to its price source. */
  readonly link: "client" | "source";
  readonly message: string;
  readonly from: string;
  /** Null while it lasts. */
  readonly to: string | null;
  /** The stocks concerned, for a gap at the source. */
  readonly codes?: readonly string[];
}

/** After an `error` event the stream goes on. An error that ends it is thrown. */
export type SubscriptionEvent<Data> =
  | ({ readonly type: "data" } & Result<Data>)
  | Gap
  | { readonly type: "error"; readonly error: TickscanError };

type Step<Data> = IteratorResult<SubscriptionEvent<Data>, undefined>;

/** Holds events until they are read. Unlike a generator, it can be left while it waits for one. */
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

  /** @internal Ends the stream after the events that it holds. */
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
