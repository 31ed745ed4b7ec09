import { setImmediate as nextTurn } from "node:timers/promises";
import { createSourceEventStream, type ExecutionResult, type GraphQLError } from "graphql";
import type { Access } from "../../graphql/access.ts";
import { EventStream } from "../../graphql/event-stream.ts";
import type { Call, Operations } from "../operations/operations.ts";
import type { FanoutStatistics } from "./statistics.ts";
import { type Batch, type Subscriber, TOO_SLOW } from "./subscriber.ts";

/** Bounds the size of one write, and how long one group keeps the event loop. */
const MAX_BATCH = 1000;

/** Subscribers who asked the same thing with the same rights. Each event is executed and serialised once. */
export class Group {
  readonly #members = new Set<Subscriber>();
  /** In a stream of states, the newest event of each key, which a newcomer starts with. */
  readonly #states = new Map<string, unknown>();
  /** Subscribers who are still to be sent those states. */
  readonly #newcomers = new Set<Subscriber>();
  #stream: EventStream<unknown> | undefined;
  /** Welcomes and broadcasts take turns, so that nobody gets an older state after a newer one. */
  #work: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(
    private readonly operations: Operations,
    private readonly statistics: FanoutStatistics,
    private readonly call: Call,
    private readonly access: Access,
    private readonly onClose: () => void,
  ) {
    this.#run().then(
      (error) => this.#close(error),
      (thrown: unknown) => this.#close(operations.present(thrown)),
    );
  }

  /** Whether the subscription field has returned its stream. */
  get isOpen(): boolean {
    return this.#stream !== undefined;
  }

  get size(): number {
    return this.#members.size + this.#newcomers.size;
  }

  join(subscriber: Subscriber): void {
    subscriber.onLeave(() => {
      if (subscriber.ending?.error === TOO_SLOW) this.statistics.tooSlow++;
      this.#members.delete(subscriber);
      this.#newcomers.delete(subscriber);
      if (this.size === 0) this.#close();
    });
    if (!this.#stream?.keyOf) {
      this.#members.add(subscriber);
    } else if (this.#newcomers.add(subscriber).size === 1) {
      this.#enqueue(() => this.#welcome()).catch((thrown: unknown) =>
        this.#close(this.operations.present(thrown)),
      );
    }
  }

  /** Returns the error that kept the stream from opening, if one did. */
  async #run(): Promise<GraphQLError | undefined> {
    const { operation, variables } = this.call;
    const stream = await createSourceEventStream({
      schema: operation.schema,
      document: operation.document,
      operationName: operation.name,
      variableValues: variables,
      contextValue: this.operations.context(this.access),
    });
    if (!(stream instanceof EventStream)) {
      const cause = (stream as ExecutionResult).errors?.[0];
      return this.operations.present(cause ?? new Error("A subscription field must return an EventStream"));
    }
    this.#stream = stream;
    if (this.#closed) await stream.return();
    for (;;) {
      const events = await stream.nextBatch(MAX_BATCH);
      if (events.length === 0) return undefined;
      const { waitingSince } = stream;
      await this.#enqueue(() => this.#broadcast(events));
      // Connections write at the end of this turn. Whatever arrives until then makes the next batch.
      await nextTurn();
      this.statistics.noteLag(performance.now() - waitingSince);
    }
  }

  #enqueue(task: () => Promise<void>): Promise<void> {
    this.#work = this.#work.then(task);
    return this.#work;
  }

  async #broadcast(events: readonly unknown[]): Promise<void> {
    const keyOf = this.#stream?.keyOf;
    if (keyOf) for (const event of events) this.#states.set(keyOf(event), event);
    const batch = await this.#render(events);
    this.statistics.deliveries += events.length * this.#members.size;
    for (const member of this.#members) member.offer(batch);
  }

  /** The states are executed anew, because their nested fields may have changed since. */
  async #welcome(): Promise<void> {
    const batch = await this.#render([...this.#states.values()]);
    for (const newcomer of this.#newcomers) {
      this.#members.add(newcomer);
      if (batch.messages.length > 0) newcomer.offer(batch);
    }
    this.#newcomers.clear();
  }

  async #render(events: readonly unknown[]): Promise<Batch> {
    const context = this.operations.context(this.access);
    const results = await Promise.all(
      events.map((event) => this.operations.execute(this.call, context, event)),
    );
    let bytes = 0;
    const messages = results.map((result, index) => {
      const json = Buffer.from(JSON.stringify(result));
      bytes += json.length;
      return { json, key: this.#stream?.keyOf?.(events[index]) };
    });
    return { messages, bytes };
  }

  #close(error?: GraphQLError): void {
    if (this.#closed) return;
    this.#closed = true;
    this.onClose();
    void this.#stream?.return();
    for (const subscriber of [...this.#members, ...this.#newcomers]) subscriber.end(error);
  }
}
