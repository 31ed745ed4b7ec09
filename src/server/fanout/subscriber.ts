import { GraphQLError } from "graphql";

/** One execution result as JSON, shared by everyone who gets it. */
export interface Message {
  readonly json: Buffer;
  /**
   * Set in a stream of latest values, where a newer message with the same key replaces this one.
   */
  readonly key: string | undefined;
}

type Batch = readonly Message[];

/** Receives one stream's results. It is one subscriber, or several identical ones. */
export interface Recipient {
  /** The number of subscribers. */
  readonly size: number;
  send(batch: Batch): void;
  end(error?: GraphQLError): void;
  /** Adds a function to call when no subscriber is left. */
  onLeave(listener: () => void): void;
}

/** The connection that one or more subscribers send through. */
export interface MessageSink {
  /** How many more bytes of unsent messages its subscribers may queue in total. */
  freeBacklogBytes: number;
  /** Called when an idle subscriber gets messages or ends. */
  wake(subscriber: Subscriber): void;
}

export const TOO_SLOW = new GraphQLError(
  "This client reads too slowly, so its subscription has ended. Events after the last one delivered were " +
    "not sent. Subscribe again.",
  { extensions: { code: "SLOW_CONSUMER" } },
);

/** One client's subscription. It keeps the unsent messages and records how it ended. */
export class Subscriber implements Recipient {
  /** Set when no more messages will arrive. Queued messages are still sent first. */
  ending: { readonly error?: GraphQLError } | undefined;
  /** The usual case: the client reads fast enough, so only one batch waits. */
  #batch: Batch | undefined;
  /** Used when the client is slow and must get every message. */
  #queue: Batch[] | undefined;
  #queuedBytes = 0;
  /** Used when the client is slow and needs only the newest message for each key. */
  #newest: Map<string, Message> | undefined;
  #leaveListeners: (() => void)[] = [];

  constructor(private readonly sink: MessageSink) {}

  get size(): number {
    return 1;
  }

  get hasMessages(): boolean {
    return this.#batch !== undefined || this.#newest !== undefined || this.#queue !== undefined;
  }

  onLeave(listener: () => void): void {
    this.#leaveListeners = this.#leaveListeners.concat(listener);
  }

  send(batch: Batch): void {
    if (!this.hasMessages) {
      this.#batch = batch;
      this.sink.wake(this);
    } else if (batch[0]?.key !== undefined) {
      this.#keepNewest(batch);
    } else {
      this.#enqueue(batch);
    }
  }

  take(): readonly Message[] {
    const first = this.#batch ?? [...(this.#newest?.values() ?? [])];
    this.#batch = undefined;
    this.#newest = undefined;
    if (!this.#queue) return first;
    const queued = this.#queue.flat();
    this.#queue = undefined;
    this.sink.freeBacklogBytes += this.#queuedBytes;
    this.#queuedBytes = 0;
    return [...first, ...queued];
  }

  /** Ends the subscription after its queued messages are sent. */
  end(error?: GraphQLError): void {
    if (this.ending) return;
    this.ending = { error };
    for (const listener of this.#leaveListeners) listener();
    if (!this.hasMessages) this.sink.wake(this);
  }

  /** Ends the subscription now and drops its queued messages. */
  cancel(error?: GraphQLError): void {
    this.take();
    this.end(error);
  }

  #enqueue(batch: Batch): void {
    const bytes = batch.reduce((sum, { json }) => sum + json.length, 0);
    if (bytes > this.sink.freeBacklogBytes) {
      this.end(TOO_SLOW);
      return;
    }
    this.#queue ??= [];
    this.#queue.push(batch);
    this.#queuedBytes += bytes;
    this.sink.freeBacklogBytes -= bytes;
  }

  #keepNewest(batch: Batch): void {
    this.#newest ??= new Map();
    for (const message of [...(this.#batch ?? []), ...batch]) {
      this.#newest.set(message.key as string, message);
    }
    this.#batch = undefined;
  }
}
