import {
  type FieldNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  getArgumentValues,
  getNamedType,
  isInterfaceType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
} from "graphql";
import { fieldCost, valuesPerRequest } from "../../graphql/cost.ts";
import { exceed, type Fragments } from "./shape-limits.ts";

export type Variables = Readonly<Record<string, unknown>>;
type Field = GraphQLField<unknown, unknown>;

/** Introspection's lists state no size, so each field selected there counts as this many. */
const INTROSPECTION_WEIGHT = 1000;

/** The part of a valid operation that decides its cost. Built once, then checked for each set of variables. */
export class CostPlan {
  #fixedCost = 0;
  /** Fields whose arguments matter, with what is selected below them. */
  readonly #sized: { node: FieldNode; field: Field; below: CostPlan }[] = [];

  static of(schema: GraphQLSchema, operation: OperationDefinitionNode, fragments: Fragments): CostPlan {
    const plan = new CostPlan();
    const add = (into: CostPlan, set: SelectionSetNode, type: GraphQLNamedType | null | undefined): void => {
      for (const node of set.selections) {
        if (node.kind !== Kind.FIELD) {
          const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
          const condition = fragment?.typeCondition?.name.value;
          if (fragment) add(into, fragment.selectionSet, condition ? schema.getType(condition) : type);
          continue;
        }
        const field = fieldOf(type, node.name.value);
        const introspecting = type?.name.startsWith("__");
        into.#fixedCost += introspecting ? INTROSPECTION_WEIGHT : ((field && fieldCost(field).weight) ?? 1);
        if (!field) continue;
        const sized =
          fieldCost(field).items || field.args.some(({ type }) => valuesPerRequest(getNamedType(type)));
        const below = sized ? new CostPlan() : into;
        if (sized) into.#sized.push({ node, field, below });
        if (node.selectionSet) add(below, node.selectionSet, getNamedType(field.type));
      }
    };
    add(plan, operation.selectionSet, schema.getRootType(operation.operation));
    return plan;
  }

  check(variables: Variables, maxCost: number): void {
    const cost = this.#cost(variables, new Map());
    if (cost > maxCost) {
      exceed(`The operation could cost ${cost}, and the limit is ${maxCost}. Ask for fewer items or fields.`);
    }
  }

  #cost(variables: Variables, counts: Map<GraphQLNamedType, number>): number {
    let cost = this.#fixedCost;
    for (const { node, field, below } of this.#sized) {
      const args = getArgumentValues(field, node, variables);
      for (const argument of field.args) {
        const type = getNamedType(argument.type);
        const limit = valuesPerRequest(type);
        const value = args[argument.name];
        if (limit === undefined || value == null) continue;
        const count = (counts.get(type) ?? 0) + (Array.isArray(value) ? value.length : 1);
        if (count > limit) exceed(`One request may hold ${limit} ${type.name} values at most.`);
        counts.set(type, count);
      }
      cost += Math.max(1, fieldCost(field).items?.(args) ?? 1) * below.#cost(variables, counts);
    }
    return cost;
  }
}

function fieldOf(type: GraphQLNamedType | null | undefined, name: string): Field | undefined {
  if (name === SchemaMetaFieldDef.name) return SchemaMetaFieldDef;
  if (name === TypeMetaFieldDef.name) return TypeMetaFieldDef;
  return isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined;
}
