import {
  type DocumentNode,
  type ExecutionResult,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  parse,
  validate,
} from "graphql";
import { LRUCache } from "lru-cache";
import type { Access } from "../../graphql/access.ts";
import { Context, type Services } from "../../graphql/context.ts";
import { andThen, type MaybePromise } from "../../platform/async.ts";
import type { Logging } from "../../platform/logging/log.ts";
import type { ServerSettings } from "../settings.ts";
import type { Variables } from "./cost-limits.ts";
import { PreparedOperation } from "./prepared-operation.ts";
import { presentError, Refusal, withCode } from "./present-errors.ts";
import { checkShape, exceed, MAX_TOKENS } from "./shape-limits.ts";

export interface OperationParams {
  readonly query: string;
  readonly operationName?: string | null;
  readonly variables?: Variables | null;
}

/** An operation with variables that have passed every check. */
export interface Call {
  readonly operation: PreparedOperation;
  readonly variables: Variables;
}

/** A parsed document takes about a hundred times the room of its text. */
const MAX_CACHED_TEXT = 500_000;
const NO_VARIABLES: Variables = Object.freeze({});

/** The one way in for every transport: parsing, limits, validation, execution and error masking. */
export class Operations {
  readonly statistics = { queries: 0, mutations: 0, withErrors: 0, seconds: 0 };
  readonly #prepared = new LRUCache<string, PreparedOperation>({
    max: 1000,
    maxSize: MAX_CACHED_TEXT,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(
    readonly schema: GraphQLSchema,
    private readonly services: Services,
    private readonly limits: Pick<ServerSettings, "MAX_DEPTH" | "MAX_COST">,
    private readonly logging: Logging,
  ) {}

  prepare(params: OperationParams): Call | Refusal {
    try {
      const operation = this.#operation(params.query, params.operationName || undefined);
      if (operation instanceof Refusal) return operation;
      const variables = params.variables ?? NO_VARIABLES;
      return operation.check(variables) ?? { operation, variables };
    } catch (error) {
      // Parsing, validation and coercion all recurse.
      if (error instanceof RangeError)
        return Refusal.of("LIMIT_EXCEEDED", "The document is nested too deep.");
      return new Refusal([this.present(error)]);
    }
  }

  context(access: Access): Context {
    return new Context(this.services, access);
  }

  /** Runs a query or a mutation. */
  run(call: Call, access: Access): MaybePromise<ExecutionResult> {
    const startedAt = performance.now();
    return andThen(this.execute(call, this.context(access)), (result) => {
      const { statistics } = this;
      const { kind, name, rootFields } = call.operation;
      const ms = performance.now() - startedAt;
      statistics[kind === "mutation" ? "mutations" : "queries"]++;
      statistics.seconds += ms / 1000;
      if (result.errors) statistics.withErrors++;
      // Names only: arguments and variables may hold a patient's details.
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
  execute({ operation, variables }: Call, context: Context, root?: unknown): MaybePromise<ExecutionResult> {
    return andThen(operation.run(context, variables, root), (result) => {
      const { errors, data } = result;
      const presented = errors ? { errors: errors.map(this.present), data } : result;
      return context.warnings ? { ...presented, extensions: { warnings: context.warnings } } : presented;
    });
  }

  readonly present = (thrown: unknown): GraphQLError => presentError(thrown, this.logging.log);

  #operation(text: string, name: string | undefined): PreparedOperation | Refusal {
    // The length makes the key unambiguous, whatever the name and the text hold.
    const key = `${name?.length ?? 0}:${name ?? ""}${text}`;
    const cached = this.#prepared.get(key);
    if (cached) return cached;
    const document = parseDocument(text);
    if (document instanceof Refusal) return document;
    checkShape(document, this.limits.MAX_DEPTH);
    const errors = validate(this.schema, document, undefined, { maxErrors: 10 });
    if (errors.length > 0)
      return new Refusal(errors.map((error) => withCode(error, "GRAPHQL_VALIDATION_FAILED")));
    const definition = getOperationAST(document, name);
    if (!definition)
      return Refusal.of("BAD_REQUEST", "`operationName` must name one of the document's operations.");
    if (!this.schema.getRootType(definition.operation)) {
      return Refusal.of("GRAPHQL_VALIDATION_FAILED", `This server has no ${definition.operation}s.`);
    }
    const operation = new PreparedOperation(this.schema, text, document, definition, this.limits.MAX_COST);
    this.#prepared.set(key, operation);
    return operation;
  }
}

function parseDocument(text: string): DocumentNode | Refusal {
  try {
    return parse(text, { maxTokens: MAX_TOKENS });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    if (error.message.includes(`${MAX_TOKENS} tokens`))
      exceed(`The document has more than ${MAX_TOKENS} tokens.`);
    return new Refusal([withCode(error, "GRAPHQL_PARSE_FAILED")]);
  }
}
