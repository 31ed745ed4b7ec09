import { createSourceEventStream } from "graphql";
import type { Access } from "../../graphql/access.ts";
import { EventStream } from "../../platform/event-stream.ts";
import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Call, Operations } from "../operations/operations.ts";
import { Audience } from "./audience.ts";
import { Pump, type PumpDependencies } from "./pump.ts";
import { Renderer } from "./renderer.ts";
import { Scheduler } from "./scheduler.ts";
import { type Shape, shapeOf } from "./shape.ts";
import { FanoutStatistics } from "./statistics.ts";
import { type Recipient, type Subscriber, TOO_SLOW } from "./subscriber.ts";

/**
 * Avoids repeating work across subscriptions. If a field has `SHARED_EVENTS`, each subscriber has
 * its own stream, and subscribers that select the same fields share a renderer. For other fields,
 * identical subscribers share one stream.
 */
export class Fanout {
  readonly statistics = new FanoutStatistics();
  readonly #renderers = new Map<string, Renderer>();
  readonly #audiences = new Map<string, Audience>();
  readonly #pumps = new Set<Pump>();
  readonly #dependencies: PumpDependencies;

  constructor(private readonly operations: Operations) {
    const { statistics } = this;
    this.#dependencies = {
      scheduler: new Scheduler(statistics),
      statistics,
      present: operations.present,
    };
  }

  /** The number of distinct selections. Each is executed once per event. */
  get groupCount(): number {
    return this.#renderers.size;
  }

  /** The number of subscribers whose streams have started. */
  get subscriberCount(): number {
    return [...this.#pumps].reduce((sum, pump) => sum + pump.activeCount, 0);
  }

  join(call: Call, { scopes }: Access, subscriber: Subscriber): void {
    // Execution has no API key, so that a result cannot depend on which subscriber came first.
    const access = { key: null, scopes };
    this.#countIfTooSlow(subscriber);
    if (shapeOf(call.operation).sharesEvents) {
      this.#start(call, access, subscriber);
    } else {
      this.#audienceFor(call, access).join(subscriber);
    }
  }

  #countIfTooSlow(subscriber: Subscriber): void {
    subscriber.onLeave(() => {
      if (subscriber.ending?.error === TOO_SLOW) this.statistics.tooSlow++;
    });
  }

  #audienceFor(call: Call, access: Access): Audience {
    const key = JSON.stringify([
      call.operation.text,
      call.operation.name,
      call.variables,
      [...access.scopes],
    ]);
    const existing = this.#audiences.get(key);
    if (existing) return existing;
    const audience = new Audience();
    this.#audiences.set(key, audience);
    audience.onLeave(() => this.#audiences.delete(key));
    this.#start(call, access, audience);
    return audience;
  }

  #start(call: Call, access: Access, recipient: Recipient): void {
    const shape = shapeOf(call.operation);
    const pump = this.#addPump(this.#rendererFor(call, shape, access), shape, recipient);
    withoutLogIds(() => pump.start(this.#openStream(call, access)));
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
  #addPump(renderer: Renderer, shape: Shape, recipient: Recipient): Pump {
    const pump = new Pump(this.#dependencies, renderer, shape, recipient);
    this.#pumps.add(pump);
    renderer.users++;
    recipient.onLeave(() => {
      pump.close();
      this.#pumps.delete(pump);
      renderer.users--;
      if (renderer.users === 0) this.#renderers.delete(renderer.key);
    });
    return pump;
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
