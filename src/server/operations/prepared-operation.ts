import {
  type DocumentNode,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  type OperationTypeNode,
  type SelectionSetNode,
} from "graphql";
import { andThen, type MaybePromise } from "../../platform/async.ts";
import { unique } from "../../platform/lists.ts";
import { Arguments, type Variables } from "./arguments.ts";
import { Refusal } from "./client-errors.ts";
import { CostPlan } from "./cost-limits.ts";
import { type PlanSource, planOperation, type Selection } from "./plan.ts";
import { checkVariableDepth, type Fragments, fragmentsOf } from "./shape-limits.ts";
import { coerceVariables } from "./variables.ts";

/** An operation with variables that have passed every check. */
export interface Call {
  readonly operation: PreparedOperation;
  /** As the client sent them. */
  readonly variables: Variables;
  readonly args: Arguments;
  readonly selection: Selection;
  readonly cost: number;
}

const MAX_LABEL_LENGTH = 100;

/** A valid operation, ready to run any number of times. */
export class PreparedOperation {
  readonly kind: OperationTypeNode;
  /** The schema's names of the top-level fields that it selects. */
  readonly rootFields: readonly string[];
  /** Its name in logs. It has no arguments, because those may contain patient details. */
  readonly label: string;
  readonly source: Omit<PlanSource, "variables">;
  readonly #costPlan: CostPlan;
  readonly #hasDirectives: boolean;
  #sharedSelection: Selection | undefined;
  /** An operation without variables is checked only once. */
  #onlyCall: Call | undefined;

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
    this.label = (this.name ?? `${this.kind} { ${this.rootFields.join(" ")} }`).slice(
      0,
      MAX_LABEL_LENGTH,
    );
    this.source = { schema, operation: definition, fragments: Object.fromEntries(fragments) };
    this.#costPlan = CostPlan.of(schema, definition, fragments);
    this.#hasDirectives = text.includes("@");
  }

  get name(): string | undefined {
    return this.definition.name?.value;
  }

  /** Returns a refusal for invalid variables. Throws if they make the operation exceed a limit. */
  bind(variables: Variables): MaybePromise<Call | Refusal> {
    checkVariableDepth(variables);
    const definitions = this.definition.variableDefinitions ?? [];
    if (definitions.length > 0) {
      return andThen(coerceVariables(this.schema, definitions, variables), (coerced) =>
        coerced instanceof Refusal ? coerced : this.#call(variables, coerced),
      );
    }
    this.#onlyCall ??= this.#call({}, {});
    return this.#onlyCall;
  }

  #call(variables: Variables, coerced: Variables): Call {
    const args = new Arguments(coerced);
    const cost = this.#costPlan.check(args, this.maxCost);
    return { operation: this, variables, args, selection: this.#plan(coerced), cost };
  }

  #plan(variables: Variables): Selection {
    if (this.#hasDirectives) return planOperation({ ...this.source, variables });
    this.#sharedSelection ??= planOperation({ ...this.source, variables: {} });
    return this.#sharedSelection;
  }
}

function fieldNames({ selections }: SelectionSetNode, fragments: Fragments): string[] {
  return selections.flatMap((node) => {
    if (node.kind === Kind.FIELD) return node.name.value;
    const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
    return fragment ? fieldNames(fragment.selectionSet, fragments) : [];
  });
}
