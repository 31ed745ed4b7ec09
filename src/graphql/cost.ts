import type { GraphQLField, GraphQLNamedType } from "graphql";

/** Cost settings that a field declares in its `extensions`. The server's limits read them. */
export interface FieldCost {
  /** How many times the selection below the field can be resolved. */
  items?(args: Readonly<Record<string, unknown>>): number;
  /** The field's own cost, when it is far more work than reading a property. The default is 1. */
  weight?: number;
  /** On a connection, marks the fields that list the page. Only they are multiplied by its size. */
  pageItems?: boolean;
  /** How many of these fields one request may resolve at once. Omit it if a loader batches them. */
  concurrency?(args: Readonly<Record<string, unknown>>): number;
}

/** The weight of a field that may call an upstream service or run its own SQL statement. */
export const HEAVY_WEIGHT = 500;

/**
 * The `concurrency` of a field that runs a statement of its own, so that one request cannot use
 * every database connection.
 */
export const FEW_AT_ONCE = 8;
/** The `concurrency` of a field whose statement may return thousands of rows. */
export const ONE_AT_ONCE = 1;

export function fieldCost(field: GraphQLField<unknown, unknown>): FieldCost {
  return field.extensions as FieldCost;
}

/** The most values of this scalar that one operation's arguments may contain, if it has a limit. */
export function valuesPerRequest(type: GraphQLNamedType): number | undefined {
  return type.extensions.valuesPerRequest as number | undefined;
}
