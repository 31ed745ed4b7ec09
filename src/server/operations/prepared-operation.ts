import {
  type DocumentNode,
  type ExecutionResult,
  execute,
  type GraphQLSchema,
  getVariableValues,
  Kind,
  type OperationDefinitionNode,
  type OperationTypeNode,
  type SelectionSetNode,
} from "graphql";
import { type CompiledQuery, compileQuery, isCompiledQuery } from "graphql-jit";
import type { Context } from "../../graphql/context.ts";
import type { MaybePromise } from "../../platform/async.ts";
import { unique } from "../../platform/lists.ts";
import { CostPlan, type Variables } from "./cost-limits.ts";
import { Refusal, withCode } from "./present-errors.ts";
import { checkVariableDepth, type Fragments, fragmentsOf } from "./shape-limits.ts";

/** Compiling takes as long as dozens of plain runs, so a query that is sent once should not pay for it. */
export const RUNS_BEFORE_COMPILING = 20;
const MAX_COMPILED_LENGTH = 10_000;

/** A valid operation, ready to run any number of times. */
export class PreparedOperation {
  readonly kind: OperationTypeNode;
  /** The schema's names of the top-level fields that it selects. */
  readonly rootFields: readonly string[];
  readonly #costPlan: CostPlan;
  readonly #hasVariables: boolean;
  #withinLimits = false;
  #runs = 0;
  #compiled: CompiledQuery | undefined;

  constructor(
    readonly schema: GraphQLSchema,
    readonly text: string,
    readonly document: DocumentNode,
    private readonly definition: OperationDefinitionNode,
    private readonly maxCost: number,
  ) {
    this.kind = definition.operation;
    const fragments = fragmentsOf(document);
    this.rootFields = unique(fieldNames(definition.selectionSet, fragments));
    this.#costPlan = CostPlan.of(schema, definition, fragments);
    this.#hasVariables = Boolean(definition.variableDefinitions?.length);
  }

  get name(): string | undefined {
    return this.definition.name?.value;
  }

  /** Refuses variables that do not fit, and throws when they take the operation past a limit. */
  check(variables: Variables): Refusal | undefined {
    checkVariableDepth(variables);
    if (this.#withinLimits) return undefined;
    const definitions = this.definition.variableDefinitions ?? [];
    const { coerced, errors } = getVariableValues(this.schema, definitions, variables, { maxErrors: 10 });
    if (errors) return new Refusal(errors.map((error) => withCode(error, "BAD_USER_INPUT")));
    this.#costPlan.check(coerced, this.maxCost);
    this.#withinLimits = !this.#hasVariables;
    return undefined;
  }

  /** For a subscription, resolves the selection for the one event given as `root`. */
  run(context: Context, variables: Variables, root?: unknown): MaybePromise<ExecutionResult> {
    if (++this.#runs === RUNS_BEFORE_COMPILING) this.#compile();
    // The compiler treats a null in a variable differently, in arguments that have a default.
    if (this.#compiled && !(this.#hasVariables && Object.values(variables).includes(null))) {
      return this.#compiled.query(root, context, variables);
    }
    return execute({
      schema: this.schema,
      document: this.document,
      operationName: this.name,
      variableValues: variables,
      contextValue: context,
      rootValue: root,
    });
  }

  /** The compiler has its own logic for `@skip` and `@include`; those stay with the reference executor. */
  #compile(): void {
    const { text } = this;
    if (this.kind === "mutation" || text.length > MAX_COMPILED_LENGTH || text.includes("@")) return;
    if (text.includes("__proto__")) return;
    const compiled = compileQuery(this.schema, this.document, this.name);
    if (isCompiledQuery(compiled)) this.#compiled = compiled;
  }
}

function fieldNames({ selections }: SelectionSetNode, fragments: Fragments): string[] {
  return selections.flatMap((node) => {
    if (node.kind === Kind.FIELD) return node.name.value;
    const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
    return fragment ? fieldNames(fragment.selectionSet, fragments) : [];
  });
}
