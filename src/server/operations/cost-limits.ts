import {
  type FieldNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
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
import type { Arguments } from "./arguments.ts";
import { type Fragments, throwLimitExceeded } from "./shape-limits.ts";

type Field = GraphQLField<unknown, unknown>;

/** Introspection lists declare no size, so each field selected in them has this cost. */
const INTROSPECTION_WEIGHT = 1000;

/** Computes an operation's cost. It is built once, then checked for each set of variables. */
export class CostPlan {
  #fixedCost = 0;
  /** Fields whose cost or limits depend on their arguments, with the plan of their subfields. */
  readonly #variableFields: { node: FieldNode; field: Field; subfields: CostPlan }[] = [];
  /** Below a connection, the fields that are resolved once for the page, whatever its size. */
  #oncePerPage: CostPlan | undefined;

  static of(
    schema: GraphQLSchema,
    operation: OperationDefinitionNode,
    fragments: Fragments,
  ): CostPlan {
    const plan = new CostPlan();
    const add = (
      parent: CostPlan,
      set: SelectionSetNode,
      type: GraphQLNamedType | null | undefined,
    ): void => {
      for (const node of set.selections) {
        if (node.kind !== Kind.FIELD) {
          const fragment =
            node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
          const condition = fragment?.typeCondition?.name.value;
          if (fragment) {
            add(parent, fragment.selectionSet, condition ? schema.getType(condition) : type);
          }
          continue;
        }
        const field = fieldOf(type, node.name.value);
        const target =
          isConnection(type) && !(field && fieldCost(field).pageItems)
            ? parent.#oncePerPagePlan()
            : parent;
        const introspecting = type?.name.startsWith("__");
        target.#fixedCost += introspecting
          ? INTROSPECTION_WEIGHT
          : ((field && fieldCost(field).weight) ?? 1);
        if (!field) continue;
        const dependsOnArguments =
          fieldCost(field).items ||
          field.args.some(({ type }) => valuesPerRequest(getNamedType(type)));
        const subfields = dependsOnArguments ? new CostPlan() : target;
        if (dependsOnArguments) target.#variableFields.push({ node, field, subfields });
        if (node.selectionSet) add(subfields, node.selectionSet, getNamedType(field.type));
      }
    };
    add(plan, operation.selectionSet, schema.getRootType(operation.operation));
    return plan;
  }

  /** Returns the cost. Throws if it is above the limit. */
  check(values: Arguments, maxCost: number): number {
    const cost = this.#cost(values, new Map());
    if (cost > maxCost) {
      throwLimitExceeded(
        `The operation could cost ${cost}, and the limit is ${maxCost}. Ask for fewer items or fields.`,
      );
    }
    return cost;
  }

  #oncePerPagePlan(): CostPlan {
    this.#oncePerPage ??= new CostPlan();
    return this.#oncePerPage;
  }

  #cost(values: Arguments, counts: Map<GraphQLNamedType, number>): number {
    let cost = this.#fixedCost;
    for (const { node, field, subfields } of this.#variableFields) {
      const args = values.of(field, node);
      for (const argument of field.args) {
        const type = getNamedType(argument.type);
        const limit = valuesPerRequest(type);
        const value = args[argument.name];
        if (limit === undefined || value == null) continue;
        const count = (counts.get(type) ?? 0) + (Array.isArray(value) ? value.length : 1);
        if (count > limit) {
          throwLimitExceeded(`One request may hold ${limit} ${type.name} values at most.`);
        }
        counts.set(type, count);
      }
      // `items` is how many times the field's subfields can be resolved, such as a page's size.
      const items = Math.max(1, fieldCost(field).items?.(args) ?? 1);
      const pageCost = subfields.#oncePerPage ? subfields.#oncePerPage.#cost(values, counts) : 0;
      // A page is read even when none of its items is selected.
      cost += Math.max(items, items * subfields.#cost(values, counts) + pageCost);
    }
    return cost;
  }
}

function fieldOf(type: GraphQLNamedType | null | undefined, name: string): Field | undefined {
  if (name === SchemaMetaFieldDef.name) return SchemaMetaFieldDef;
  if (name === TypeMetaFieldDef.name) return TypeMetaFieldDef;
  return isObjectType(type) || isInterfaceType(type) ? type.getFields()[name] : undefined;
}

function isConnection(type: GraphQLNamedType | null | undefined): boolean {
  const nodes = fieldOf(type, "nodes");
  return nodes !== undefined && fieldCost(nodes).pageItems === true;
}
