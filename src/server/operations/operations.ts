import type { ExecutionResult, GraphQLError, GraphQLSchema } from "graphql";
import type { Access } from "../../graphql/access.ts";
import { Context, type Services } from "../../graphql/context.ts";
import { andThen, type MaybePromise } from "../../platform/async.ts";
import type { Logging } from "../../platform/logging/log.ts";
import type { Variables } from "./arguments.ts";
import { Refusal, toClientError } from "./client-errors.ts";
import { refusalOfStackOverflow } from "./documents.ts";
import { Execution } from "./execution.ts";
import { type Limits, OperationCache } from "./operation-cache.ts";
import { PersistedQueries } from "./persisted-queries.ts";
import { type Call, PreparedOperation } from "./prepared-operation.ts";
import { StallMonitor } from "./stall-monitor.ts";

export type { Call };

export interface OperationParams {
  /** It may be left out for a persisted query. */
  readonly query?: string | null;
  readonly operationName?: string | null;
  readonly variables?: Variables | null;
  readonly extensions?: { readonly persistedQuery?: unknown } | null;
}

const NO_VARIABLES: Variables = Object.freeze({});

/**
 * The entry point for every transport: parsing, limits, validation, execution and error masking.
 */
export class Operations {
  readonly statistics = { queries: 0, mutations: 0, withErrors: 0, seconds: 0 };
  readonly #cache: OperationCache;
  readonly #persisted = new PersistedQueries();
  readonly #stallMonitor: StallMonitor;

  constructor(
    readonly schema: GraphQLSchema,
    private readonly services: Services,
    limits: Limits,
    private readonly logging: Logging,
  ) {
    this.#cache = new OperationCache(schema, limits);
    this.#stallMonitor = new StallMonitor(logging.log);
  }

  /**
   * Returns a promise only when the document or the variables are large. It never throws or
   * rejects.
   */
  prepare(params: OperationParams): MaybePromise<Call | Refusal> {
    const { operationName, variables, extensions } = params;
    const startedAt = performance.now();
    const query = extensions?.persistedQuery
      ? this.#persisted.resolve(extensions.persistedQuery, params.query)
      : (params.query ?? "");
    if (query instanceof Refusal) return query;
    const found = this.#orRefusal(() => this.#cache.get(query, operationName || undefined));
    if (found instanceof PreparedOperation) return this.#bind(found, variables, startedAt);
    // A document that is invalid, or still being read, has no operation name yet.
    const label = `document of ${query.length} characters`;
    return andThen(this.#stallMonitor.watch(label, startedAt, found), (operation) =>
      operation instanceof Refusal ? operation : this.#bind(operation, variables, startedAt),
    );
  }

  context(access: Access, isCancelled?: () => boolean): Context {
    return new Context(this.services, access, isCancelled);
  }

  /** Runs a query or a mutation. */
  run(call: Call, access: Access, isCancelled?: () => boolean): MaybePromise<ExecutionResult> {
    const startedAt = performance.now();
    return andThen(this.execute(call, this.context(access, isCancelled)), (result) => {
      const { statistics } = this;
      const { kind, name, rootFields } = call.operation;
      const ms = performance.now() - startedAt;
      statistics[kind === "mutation" ? "mutations" : "queries"]++;
      statistics.seconds += ms / 1000;
      if (result.errors) statistics.withErrors++;
      // Only names are logged, because arguments and variables may contain patient details.
      const { log, audit } = this.logging;
      if (kind === "mutation") {
        audit.info(
          {
            event: "mutation",
            fields: rootFields,
            errors: result.errors?.map(({ extensions }) => extensions.code),
          },
          "A mutation was run",
        );
      } else if (log.isLevelEnabled("debug")) {
        log.debug({ operation: name, fields: rootFields, ms }, "A query was answered");
      }
      return result;
    });
  }

  /** For a subscription, `root` is the one event to resolve the selection for. */
  execute(
    { operation, selection, args }: Call,
    context: Context,
    root?: unknown,
  ): MaybePromise<ExecutionResult> {
    const startedAt = performance.now();
    const { source, label } = operation;
    const execution = new Execution({
      source,
      selection,
      args,
      context,
      root,
      toClientError: this.toClientError,
    });
    return andThen(this.#stallMonitor.watch(label, startedAt, execution.run()), (result) =>
      context.warnings ? { ...result, extensions: { warnings: context.warnings } } : result,
    );
  }

  readonly toClientError = (thrown: unknown): GraphQLError =>
    toClientError(thrown, this.logging.log);

  close(): void {
    this.#stallMonitor.close();
    this.#cache.close();
  }

  #bind(
    operation: PreparedOperation,
    variables: OperationParams["variables"],
    startedAt: number,
  ): MaybePromise<Call | Refusal> {
    const call = this.#orRefusal(() => operation.bind(variables ?? NO_VARIABLES));
    return this.#stallMonitor.watch(operation.label, startedAt, call);
  }

  /** Runs `step`, and returns a refusal if it throws or rejects. */
  #orRefusal<T>(step: () => MaybePromise<T>): MaybePromise<T | Refusal> {
    try {
      const result = step();
      return result instanceof Promise
        ? result.catch((error: unknown) => this.#refuse(error))
        : result;
    } catch (error) {
      return this.#refuse(error);
    }
  }

  #refuse(error: unknown): Refusal {
    return refusalOfStackOverflow(error) ?? new Refusal([this.toClientError(error)]);
  }
}
