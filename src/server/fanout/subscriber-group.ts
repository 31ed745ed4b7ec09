import type { GraphQLError } from "graphql";
import type { Message, Recipient, Subscriber } from "./subscriber.ts";

/** Subscribers with the same operation, variables and scopes. They share one stream. */
export class SubscriberGroup implements Recipient {
  readonly #members = new Set<Subscriber>();
  /**
   * The newest message for each key, in a stream of latest values. A new member gets these first.
   */
  readonly #latest = new Map<string, Message>();
  readonly #leaveListeners: (() => void)[] = [];

  get size(): number {
    return this.#members.size;
  }

  join(subscriber: Subscriber): void {
    this.#members.add(subscriber);
    subscriber.onLeave(() => {
      this.#members.delete(subscriber);
      if (this.#members.size === 0) for (const listener of this.#leaveListeners) listener();
    });
    if (this.#latest.size > 0) subscriber.send([...this.#latest.values()]);
  }

  onLeave(listener: () => void): void {
    this.#leaveListeners.push(listener);
  }

  send(messages: readonly Message[]): void {
    for (const message of messages) {
      if (message.key !== undefined) this.#latest.set(message.key, message);
    }
    for (const member of this.#members) member.send(messages);
  }

  end(error?: GraphQLError): void {
    for (const member of this.#members) member.end(error);
  }
}
