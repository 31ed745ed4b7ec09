import type { GraphQLField, GraphQLNamedType } from "graphql";

/** What the schema tells the server's limits, through the `extensions` of a field. */
export interface FieldCost {
  /** How many times the selection below the field can be resolved. */
  items?(args: Readonly<Record<string, unknown>>): number;
  /** The field's own cost, when it is far more work than reading a property. The default is 1. */
  weight?: number;
  /** On a connection, marks the fields that list the page. Only they are multiplied by its size. */
  pageItems?: boolean;
  /** How many such fields one request may wait for at once. Leave it out when a loader batches them. */
  concurrency?(args: Readonly<Record<string, unknown>>): number;
}

/** For a field that may call an upstream service or run a statement of its own. */
export const HEAVY = 500;

/** The `concurrency` of a field that runs a statement of its own, so that aliases cannot take the whole pool. */
export const FEW_AT_ONCE = 8;
/** The same, when the statement may return thousands of rows. */
export const ONE_AT_ONCE = 1;

export function fieldCost(field: GraphQLField<unknown, unknown>): FieldCost {
  return field.extensions as FieldCost;
}

/** How many values of a scalar the arguments of one operation may hold, if it states a limit. */
export function valuesPerRequest(type: GraphQLNamedType): number | undefined {
  return type.extensions.valuesPerRequest as number | undefined;
}
