import {
  defaultFieldResolver,
  type ExecutionResult,
  type FieldNode,
  GraphQLError,
  type GraphQLResolveInfo,
  responsePathAsArray,
} from "graphql";
import type { Context } from "../../graphql/context.ts";
import { type MaybePromise, sliceIsOver } from "../../platform/async.ts";
import { toError } from "../../platform/errors.ts";
import type { Arguments } from "./arguments.ts";
import type { Output, PlannedField, PlanSource, Selection } from "./plan.ts";

/** The clock is read after this many steps, so a small request never reads it and never pauses. */
const STEPS_BETWEEN_CHECKS = 128;
/** Creating an error takes as long as resolving dozens of values. */
const STEPS_PER_ERROR = 32;
/**
 * How many resolvers of one request may be pending at once. This limits memory, and the work to do
 * when a batch resolves.
 */
const MAX_PENDING_WEIGHT = 4096;
export const MAX_ERRORS = 10_000;

export interface ExecutionRequest {
  readonly source: Omit<PlanSource, "variables">;
  readonly selection: Selection;
  readonly args: Arguments;
  readonly context: Context;
  readonly root: unknown;
  /** Turns an error into what the client may see. */
  toClientError(error: GraphQLError): GraphQLError;
}

type Container = Record<string | number, unknown> | unknown[];

/** A position in the response. It is also the resolver's `info.path`. */
interface Position {
  readonly prev: Position | undefined;
  readonly key: string | number;
  readonly typename: string | undefined;
  readonly container: Container;
  readonly field: PlannedField;
  readonly output: Output;
  /** True if an error has removed this position from the response. */
  failed: boolean;
}

/**
 * Executes an operation with the same results as graphql-js, but can yield to the event loop after
 * any field. Values are written directly into the response, so only asynchronous resolvers need a
 * promise.
 */
export class Execution {
  #data: Record<string, unknown> | null;
  #errors: GraphQLError[] | undefined;
  #unreportedErrors = 0;
  /** Work that waits for the next time slice, or for the number of pending resolvers to fall. */
  readonly #ready: (() => void)[] = [];
  /** The pending resolvers. One whose concurrency is limited counts as several. */
  #pendingWeight = 0;
  #steps = 0;
  #paused = false;
  /** The next top-level field of a mutation, which starts when all work before it is done. */
  #nextMutation = Number.POSITIVE_INFINITY;
  #finish: (() => void) | undefined;
  #fail: ((error: unknown) => void) | undefined;

  constructor(private readonly request: ExecutionRequest) {
    this.#data = { ...request.selection.template };
  }

  run(): MaybePromise<ExecutionResult> {
    const { source, selection, root } = this.request;
    if (source.operation.operation === "mutation") {
      this.#nextMutation = 0;
    } else {
      this.#resolveFields(undefined, selection, root, this.#data as Container, 0);
    }
    const isComplete = this.#advance();
    if (isComplete) return this.#result();
    return new Promise((resolve, reject) => {
      this.#finish = () => resolve(this.#result());
      this.#fail = reject;
    });
  }

  /** Runs all work that is ready. Returns whether the response is complete. */
  #advance(): boolean {
    const { selection, root } = this.request;
    while (this.#data) {
      if (this.#ready.length > 0) {
        this.#countStep();
        if (this.#mustWait) return false;
        this.#ready.shift()?.();
      } else if (this.#pendingWeight > 0) {
        return false;
      } else {
        const field = selection.fields[this.#nextMutation];
        if (!field) return true;
        this.#nextMutation++;
        this.#resolveField(undefined, field, root, this.#data);
      }
    }
    return true;
  }

  #resume(): void {
    try {
      const isComplete = this.#advance();
      if (isComplete) this.#finish?.();
    } catch (error) {
      this.#data = null;
      this.#fail?.(error);
    }
  }

  get #mustWait(): boolean {
    return this.#paused || this.#pendingWeight >= MAX_PENDING_WEIGHT;
  }

  /** Counts one step of work, and pauses the execution if the time slice is over. */
  #countStep(): void {
    if (this.#mustWait) return;
    this.#steps++;
    if (this.#steps < STEPS_BETWEEN_CHECKS) return;
    this.#steps = 0;
    if (!sliceIsOver()) return;
    this.#paused = true;
    void this.request.context.pause().then(() => {
      this.#paused = false;
      this.#resume();
    });
  }

  #defer(position: Position | undefined, work: () => void): void {
    this.#ready.push(() => {
      if (isInResponse(position)) work();
    });
  }

  #resolveFields(
    position: Position | undefined,
    selection: Selection,
    parent: unknown,
    container: Container,
    start: number,
  ): void {
    const { fields } = selection;
    for (let index = start; index < fields.length && this.#data && !position?.failed; index++) {
      this.#countStep();
      if (this.#mustWait) {
        const next = index;
        this.#defer(position, () =>
          this.#resolveFields(position, selection, parent, container, next),
        );
        return;
      }
      this.#resolveField(position, fields[index] as PlannedField, parent, container);
    }
  }

  #resolveField(
    prev: Position | undefined,
    field: PlannedField,
    parent: unknown,
    container: Container,
  ): void {
    const { key, definition, nodes, output, parentType } = field;
    const { source, args, context, root } = this.request;
    const position: Position = {
      prev,
      key,
      typename: parentType.name,
      container,
      field,
      output,
      failed: false,
    };
    const info: GraphQLResolveInfo = {
      fieldName: definition.name,
      fieldNodes: nodes,
      returnType: definition.type,
      parentType,
      path: position,
      schema: source.schema,
      fragments: source.fragments,
      rootValue: root,
      operation: source.operation,
      variableValues: args.variables,
    };
    let value: unknown;
    try {
      const resolve = definition.resolve ?? defaultFieldResolver;
      value = resolve(parent, args.of(definition, nodes[0] as FieldNode), context, info);
    } catch (error) {
      value = toError(error);
    }
    this.#complete(position, value);
  }

  #complete(position: Position, value: unknown): void {
    if (isThenable(value)) {
      this.#completeLater(position, value);
      return;
    }
    try {
      this.#write(position, value);
    } catch (error) {
      this.#report(position, toError(error));
    }
  }

  #completeLater(position: Position, promise: PromiseLike<unknown>): void {
    const weight = this.#weightOf(position);
    this.#pendingWeight += weight;
    const settle = (value: unknown): void => {
      this.#pendingWeight -= weight;
      this.#defer(position.prev, () => this.#complete(position, value));
      this.#resume();
    };
    promise.then(settle, (error: unknown) => settle(toError(error)));
  }

  #weightOf({ field, output }: Position): number {
    // The items of a list count as plain values.
    if (!field.concurrency || output !== field.output) return 1;
    const args = this.request.args.of(field.definition, field.nodes[0] as FieldNode);
    return Math.ceil(MAX_PENDING_WEIGHT / field.concurrency(args));
  }

  #write(position: Position, value: unknown): void {
    const { output, field } = position;
    if (value instanceof Error) throw value;
    if (value == null) {
      if (output.nullable) return;
      throw new Error(`Cannot return null for non-nullable field ${nameOf(field)}.`);
    }
    if (output.kind === "leaf") {
      const serialized = output.of.serialize(value);
      if (serialized == null) {
        throw new Error(`${output.of.name} gave no value for ${nameOf(field)}.`);
      }
      setValueAt(position, serialized);
    } else if (output.kind === "object") {
      const selection = output.of();
      const container = { ...selection.template };
      setValueAt(position, container);
      this.#resolveFields(position, selection, value, container, 0);
    } else {
      if (typeof value !== "object" || !(Symbol.iterator in value)) {
        throw new Error(`Expected a list for ${nameOf(field)}.`);
      }
      const items = Array.isArray(value) ? value : [...(value as Iterable<unknown>)];
      // An item may reject before it is awaited. That must not be an unhandled rejection.
      for (const item of items) if (item instanceof Promise) item.catch(() => {});
      const container = new Array<unknown>(items.length).fill(null);
      setValueAt(position, container);
      this.#completeItems(position, output.of, items, container, 0);
    }
  }

  #completeItems(
    position: Position,
    output: Output,
    items: readonly unknown[],
    container: Container,
    start: number,
  ): void {
    const { field } = position;
    for (let key = start; key < items.length && !position.failed; key++) {
      this.#countStep();
      if (this.#mustWait) {
        const next = key;
        this.#defer(position, () => this.#completeItems(position, output, items, container, next));
        return;
      }
      this.#complete(
        { prev: position, key, typename: undefined, container, field, output, failed: false },
        items[key],
      );
    }
  }

  /** Records the error, and sets the nearest nullable position to null. */
  #report(position: Position, error: Error): void {
    this.#steps += STEPS_PER_ERROR;
    this.#errors ??= [];
    if (this.#errors.length < MAX_ERRORS) {
      const located = new GraphQLError(error.message, {
        path: responsePathAsArray(position),
        originalError: error,
      });
      this.#errors.push(
        this.request.toClientError(Object.assign(located, { locations: position.field.locations })),
      );
    } else {
      this.#unreportedErrors++;
    }
    for (let current: Position | undefined = position; current; current = current.prev) {
      current.failed = true;
      if (!current.output.nullable) continue;
      setValueAt(current, null);
      return;
    }
    this.#data = null;
  }

  #result(): ExecutionResult {
    const [data, errors] = [this.#data, this.#errors];
    if (!errors) return { data };
    if (this.#unreportedErrors === 0) return { errors, data };
    const message = `An answer lists ${MAX_ERRORS} errors at most, and ${this.#unreportedErrors} more are left out.`;
    return {
      errors: [...errors, new GraphQLError(message, { extensions: { code: "LIMIT_EXCEEDED" } })],
      data,
    };
  }
}

function setValueAt({ container, key }: Position, value: unknown): void {
  (container as Record<string | number, unknown>)[key] = value;
}

function isInResponse(position: Position | undefined): boolean {
  for (let current = position; current; current = current.prev) if (current.failed) return false;
  return true;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === "object" && typeof (value as { then?: unknown } | null)?.then === "function"
  );
}

function nameOf({ parentType, definition }: PlannedField): string {
  return `${parentType.name}.${definition.name}`;
}
