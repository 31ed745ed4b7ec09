import type { ExecutionResult } from "graphql";
import type { Access } from "../../graphql/access.ts";
import type { Context } from "../../graphql/context.ts";
import { andThen, type MaybePromise } from "../../platform/async.ts";
import type { Call, Operations } from "../operations/operations.ts";
import { serialize } from "../operations/serialize.ts";
import { relocate, type Shape } from "./shape.ts";
import type { Message } from "./subscriber.ts";

/** One run of `Scheduler` over the streams with waiting events, in one event loop iteration. */
export interface Round {
  readonly number: number;
  /** The events of one round share their loaders, through a context for each renderer. */
  readonly contexts: Map<Renderer, Context>;
  executions: number;
}

/** The result of executing a subscription for one event, as JSON. */
export interface Rendering extends Message {
  /** The result, kept only if it has errors. Their locations differ for each client's document. */
  readonly resultWithErrors: ExecutionResult | undefined;
}

/**
 * Executes and serialises each event once for all subscribers that have the same shape (selected
 * fields), variables and scopes.
 */
export class Renderer {
  /** How many streams use it. */
  streamCount = 0;
  readonly #cache = new WeakMap<object, { round: number; rendering: MaybePromise<Rendering> }>();

  /**
   * @param key The shape, variables and scopes as one string, by which this renderer is found.
   * @param call The first subscriber's operation and variables. Every call of this shape gives the
   * same data.
   */
  constructor(
    readonly key: string,
    private readonly operations: Operations,
    private readonly call: Call,
    private readonly shape: Shape,
    private readonly access: Access,
  ) {}

  /**
   * @param keyOf Set in a stream of latest values, where a newer message with the same key
   * replaces an older one.
   * @param minRound The first round after the caller got the events. An earlier result is not
   * reused, because nested fields may have changed.
   */
  render<Event extends object>(
    events: readonly Event[],
    keyOf: ((event: Event) => string) | undefined,
    minRound: number,
    round: Round,
  ): MaybePromise<Rendering[]> {
    const renderings = events.map((event) => {
      const cached = this.#cache.get(event);
      if (cached && cached.round >= minRound) return cached.rendering;
      const rendering = this.#execute(event, keyOf?.(event), round);
      this.#cache.set(event, { round: round.number, rendering });
      return rendering;
    });
    return areReady(renderings) ? renderings : Promise.all(renderings);
  }

  /** Returns the messages with error locations that point into this subscriber's document. */
  messagesFor(shape: Shape, renderings: readonly Rendering[]): readonly Message[] {
    if (shape === this.shape || !renderings.some(hasErrors)) return renderings;
    return renderings.map((rendering) => relocated(rendering, this.shape, shape));
  }

  #execute(event: object, key: string | undefined, round: Round): MaybePromise<Rendering> {
    const context = round.contexts.get(this) ?? this.operations.context(this.access);
    round.contexts.set(this, context);
    round.executions++;
    return andThen(this.operations.execute(this.call, context.fork(), event), (result) =>
      toRendering(result, key),
    );
  }
}

function toRendering(result: ExecutionResult, key: string | undefined): MaybePromise<Rendering> {
  return andThen(serialize(result), (json) => ({
    json,
    key,
    resultWithErrors: result.errors ? result : undefined,
  }));
}

function areReady(renderings: MaybePromise<Rendering>[]): renderings is Rendering[] {
  return !renderings.some((rendering) => rendering instanceof Promise);
}

function hasErrors({ resultWithErrors }: Rendering): boolean {
  return resultWithErrors !== undefined;
}

function relocated(rendering: Rendering, from: Shape, to: Shape): Message {
  const { resultWithErrors, key } = rendering;
  if (!resultWithErrors) return rendering;
  const errors = resultWithErrors.errors?.map((error) => ({
    ...error.toJSON(),
    locations: error.locations?.map((location) => relocate(location, from, to)),
  }));
  return { json: Buffer.from(JSON.stringify({ ...resultWithErrors, errors })), key };
}
