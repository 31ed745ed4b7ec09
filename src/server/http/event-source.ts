import type { ExecutionResult } from "graphql";
import { type Message, type MessageSink, Subscriber } from "../fanout/subscriber.ts";

type Result = ExecutionResult & { stringify?(): string };

/**
 * Adapts a subscription to the iterator that GraphQL Yoga sends as server-sent events. It advances
 * only as fast as the client reads.
 */
export class EventSourceSink implements MessageSink, AsyncIterableIterator<Result> {
  readonly subscriber: Subscriber = new Subscriber(this);
  #taken: Iterator<Message> = [].values();
  #wake: (() => void) | undefined;
  #done = false;

  constructor(public freeBacklogBytes: number) {}

  wake(): void {
    this.#wake?.();
  }

  async next(): Promise<IteratorResult<Result>> {
    while (!this.#done) {
      const taken = this.#taken.next();
      if (!taken.done) {
        return { done: false, value: { stringify: () => taken.value.json.toString() } };
      }
      const { hasMessages, ending } = this.subscriber;
      if (hasMessages) {
        this.#taken = this.subscriber.take().values();
      } else if (ending) {
        this.#done = true;
        if (ending.error) return { done: false, value: { errors: [ending.error] } };
      } else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<Result>> {
    this.#done = true;
    this.subscriber.cancel();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
