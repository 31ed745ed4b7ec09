import { createSourceEventStream } from "graphql";
import type { Access } from "../../graphql/access.ts";
import { EventStream } from "../../graphql/event-stream.ts";
import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Call, Operations } from "../operations/operations.ts";
import { Group, type GroupDependencies } from "./group.ts";
import { Renderer } from "./renderer.ts";
import { Scheduler } from "./scheduler.ts";
import { type Shape, shapeOf } from "./shape.ts";
import { FanoutStatistics } from "./statistics.ts";
import type { Subscriber } from "./subscriber.ts";

/**
 * Shares the work of subscriptions. Where a field has `SHARED_EVENTS`, each subscriber has a stream of its
 * own, and all who select the same fields share a renderer. Elsewhere identical subscribers share a stream.
 */
export class Fanout {
  readonly statistics = new FanoutStatistics();
  readonly #renderers = new Map<string, Renderer>();
  readonly #groups = new Map<string | number, Group>();
  readonly #dependencies: GroupDependencies;
  #lastGroupId = 0;

  constructor(private readonly operations: Operations) {
    const { statistics } = this;
    this.#dependencies = { scheduler: new Scheduler(statistics), statistics, present: operations.present };
  }

  /** How many distinct selections there are, each executed once for an event. */
  get groupCount(): number {
    return this.#renderers.size;
  }

  /** Those whose streams have started. */
  get subscriberCount(): number {
    return [...this.#groups.values()].reduce((sum, group) => sum + group.activeCount, 0);
  }

  join(call: Call, { scopes }: Access, subscriber: Subscriber): void {
    const { operation, variables } = call;
    const shape = shapeOf(operation);
    const groupKey = shape.sharesEvents
      ? ++this.#lastGroupId
      : JSON.stringify([operation.text, operation.name, variables, [...scopes]]);
    let group = this.#groups.get(groupKey);
    if (!group) {
      // Execution has no API key, so that a result cannot depend on which subscriber came first.
      const access = { key: null, scopes };
      group = this.#addGroup(groupKey, this.#rendererFor(call, shape, access), shape);
      this.#start(group, call, access);
    }
    group.join(subscriber);
  }

  #rendererFor(call: Call, shape: Shape, access: Access): Renderer {
    // As an object, a missing variable differs from a null one.
    const variables = Object.fromEntries(shape.variables.map((name) => [name, call.variables[name]]));
    const key = JSON.stringify([shape.text, variables, [...access.scopes].sort()]);
    const renderer = this.#renderers.get(key) ?? new Renderer(key, this.operations, call, shape, access);
    this.#renderers.set(key, renderer);
    return renderer;
  }

  /** Apart from `join`, so that no closure keeps each subscriber's parsed document alive. */
  #addGroup(key: string | number, renderer: Renderer, shape: Shape): Group {
    const group = new Group(this.#dependencies, renderer, shape, () => {
      this.#groups.delete(key);
      renderer.users--;
      if (renderer.users === 0) this.#renderers.delete(renderer.key);
    });
    this.#groups.set(key, group);
    renderer.users++;
    return group;
  }

  #start(group: Group, call: Call, access: Access): void {
    withoutLogIds(() => group.start(this.#openStream(call, access)));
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
