import { createSourceEventStream } from "graphql";
import type { Access } from "../../graphql/access.ts";
import { EventStream } from "../../platform/event-stream.ts";
import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Call, Operations } from "../operations/operations.ts";
import { Renderer } from "./renderer.ts";
import { Scheduler } from "./scheduler.ts";
import { type Shape, shapeOf } from "./shape.ts";
import { FanoutStatistics } from "./statistics.ts";
import { type ForwarderDependencies, StreamForwarder } from "./stream-forwarder.ts";
import { type Recipient, type Subscriber, TOO_SLOW } from "./subscriber.ts";
import { SubscriberGroup } from "./subscriber-group.ts";

/**
 * Delivers subscription events to many clients without repeating work. If a field has
 * `SHARED_EVENTS`, each subscriber has its own stream, and subscribers that select the same fields
 * share a renderer, which turns an event into JSON. For other fields, identical subscribers share
 * one stream. A forwarder moves one stream's events through the renderer to the subscriber.
 */
export class Fanout {
  readonly statistics = new FanoutStatistics();
  readonly #renderers = new Map<string, Renderer>();
  readonly #subscriberGroups = new Map<string, SubscriberGroup>();
  readonly #forwarders = new Set<StreamForwarder>();
  readonly #dependencies: ForwarderDependencies;

  constructor(private readonly operations: Operations) {
    const { statistics } = this;
    this.#dependencies = {
      scheduler: new Scheduler(statistics),
      statistics,
      toClientError: operations.toClientError,
    };
  }

  /** The number of distinct selections. Each is executed once per event. */
  get groupCount(): number {
    return this.#renderers.size;
  }

  /** The number of subscribers whose streams have started. */
  get subscriberCount(): number {
    return [...this.#forwarders].reduce((sum, forwarder) => sum + forwarder.activeCount, 0);
  }

  join(call: Call, { scopes }: Access, subscriber: Subscriber): void {
    // Execution has no API key, so that a result cannot depend on which subscriber came first.
    const access = { key: null, scopes };
    this.#countIfTooSlow(subscriber);
    // A shape is the subscription's selection, without the arguments that only choose events.
    if (shapeOf(call.operation).sharesEvents) {
      this.#start(call, access, subscriber);
    } else {
      this.#subscriberGroupFor(call, access).join(subscriber);
    }
  }

  #countIfTooSlow(subscriber: Subscriber): void {
    subscriber.onLeave(() => {
      if (subscriber.ending?.error === TOO_SLOW) this.statistics.tooSlow++;
    });
  }

  #subscriberGroupFor(call: Call, access: Access): SubscriberGroup {
    const key = JSON.stringify([
      call.operation.text,
      call.operation.name,
      call.variables,
      [...access.scopes],
    ]);
    const existing = this.#subscriberGroups.get(key);
    if (existing) return existing;
    const group = new SubscriberGroup();
    this.#subscriberGroups.set(key, group);
    group.onLeave(() => this.#subscriberGroups.delete(key));
    this.#start(call, access, group);
    return group;
  }

  #start(call: Call, access: Access, recipient: Recipient): void {
    const shape = shapeOf(call.operation);
    const forwarder = this.#addForwarder(this.#rendererFor(call, shape, access), shape, recipient);
    withoutLogIds(() => forwarder.start(this.#openStream(call, access)));
  }

  #rendererFor(call: Call, shape: Shape, access: Access): Renderer {
    // An object is used so that a missing variable and a null one give different keys.
    const variables = Object.fromEntries(
      shape.variables.map((name) => [name, call.variables[name]]),
    );
    const key = JSON.stringify([shape.text, variables, [...access.scopes].sort()]);
    const renderer =
      this.#renderers.get(key) ?? new Renderer(key, this.operations, call, shape, access);
    this.#renderers.set(key, renderer);
    return renderer;
  }

  /**
   * This is separate from `#start`, so that the closure does not keep each subscriber's parsed
   * document in memory.
   */
  #addForwarder(renderer: Renderer, shape: Shape, recipient: Recipient): StreamForwarder {
    const forwarder = new StreamForwarder(this.#dependencies, renderer, shape, recipient);
    this.#forwarders.add(forwarder);
    renderer.streamCount++;
    recipient.onLeave(() => {
      forwarder.close();
      this.#forwarders.delete(forwarder);
      renderer.streamCount--;
      if (renderer.streamCount === 0) this.#renderers.delete(renderer.key);
    });
    return forwarder;
  }

  async #openStream({ operation, variables }: Call, access: Access): Promise<EventStream<object>> {
    const stream = await createSourceEventStream({
      schema: operation.schema,
      document: operation.document,
      operationName: operation.name,
      variableValues: variables,
      contextValue: this.operations.context(access),
    });
    if (stream instanceof EventStream) return stream;
    const cause = "errors" in stream ? stream.errors?.[0] : undefined;
    throw cause ?? new Error("A subscription field must return an EventStream");
  }
}
