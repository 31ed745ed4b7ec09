// Plans an operation: finds each selected field's definition and type once, before execution.
import {
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isLeafType,
  isListType,
  isObjectType,
  type OperationDefinitionNode,
  type SourceLocation,
} from "graphql";
import { collectFields, collectSubfields } from "graphql/execution/collectFields.js";
import { getFieldDef } from "graphql/execution/execute.js";
import { FEW_AT_ONCE, type FieldCost, fieldCost, valuesPerRequest } from "../../graphql/cost.ts";
import type { Variables } from "./arguments.ts";

/** The inputs of planning. The variables matter only to `@skip` and `@include`. */
export interface PlanSource {
  readonly schema: GraphQLSchema;
  readonly operation: OperationDefinitionNode;
  readonly fragments: Record<string, FragmentDefinitionNode>;
  readonly variables: Variables;
}

/** How a resolved value becomes part of the response. */
export type Output = { readonly nullable: boolean } & (
  | { readonly kind: "leaf"; readonly of: GraphQLLeafType }
  | { readonly kind: "list"; readonly of: Output }
  | { readonly kind: "object"; readonly of: () => Selection }
);

export interface PlannedField {
  /** Its alias or name in the response. */
  readonly key: string;
  readonly parentType: GraphQLObjectType;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly nodes: readonly FieldNode[];
  readonly locations: readonly SourceLocation[];
  readonly output: Output;
  readonly concurrency: FieldCost["concurrency"];
}

/** The fields of one object, with fragments and directives already applied. */
export interface Selection {
  readonly fields: readonly PlannedField[];
  /**
   * Each result object starts as a copy of this. That fixes the key order, and makes `__proto__` an
   * ordinary key.
   */
  readonly template: Readonly<Record<string, unknown>>;
}

/** Plans the top-level fields. Those below are planned when they are first reached. */
export function planOperation(source: PlanSource): Selection {
  const { schema, operation, fragments, variables } = source;
  const type = schema.getRootType(operation.operation) as GraphQLObjectType;
  return planFields(
    source,
    type,
    collectFields(schema, fragments, variables, type, operation.selectionSet),
    { isTopLevel: true },
  );
}

function planFields(
  source: PlanSource,
  parentType: GraphQLObjectType,
  collected: ReadonlyMap<string, readonly FieldNode[]>,
  { isTopLevel = false } = {},
): Selection {
  const fields = [...collected].map(([key, nodes]): PlannedField => {
    const definition = getFieldDef(source.schema, parentType, nodes[0] as FieldNode);
    if (!definition) throw new Error(`${parentType.name} has no field for ${key}`);
    return {
      key,
      parentType,
      definition,
      nodes,
      // Tokens already have a line and a column. graphql-js would scan the whole text for each
      // error.
      locations: nodes.flatMap(({ loc }) =>
        loc ? { line: loc.startToken.line, column: loc.startToken.column } : [],
      ),
      output: planOutput(source, definition.type, nodes),
      concurrency: concurrencyOf(definition, isTopLevel),
    };
  });
  return { fields, template: Object.fromEntries(fields.map(({ key }) => [key, null])) };
}

/**
 * Top-level fields usually run their own SQL, so their concurrency is limited. The exception is a
 * field whose argument has a `valuesPerRequest` limit, such as a stock code.
 */
function concurrencyOf(
  field: GraphQLField<unknown, unknown>,
  isTopLevel: boolean,
): FieldCost["concurrency"] {
  const isLookup = field.args.some(({ type }) => valuesPerRequest(getNamedType(type)));
  return fieldCost(field).concurrency ?? (isTopLevel && !isLookup ? () => FEW_AT_ONCE : undefined);
}

function planOutput(
  source: PlanSource,
  declared: GraphQLOutputType,
  nodes: readonly FieldNode[],
): Output {
  const type = getNullableType(declared);
  const nullable = type === declared;
  if (isLeafType(type)) return { nullable, kind: "leaf", of: type };
  if (isListType(type)) {
    return { nullable, kind: "list", of: planOutput(source, type.ofType, nodes) };
  }
  if (!isObjectType(type)) {
    throw new Error(`${type} is an interface or a union, which cannot be planned`);
  }
  const { schema, fragments, variables } = source;
  let selection: Selection | undefined;
  const of = (): Selection => {
    selection ??= planFields(
      source,
      type,
      collectSubfields(schema, fragments, variables, type, nodes),
    );
    return selection;
  };
  return { nullable, kind: "object", of };
}
