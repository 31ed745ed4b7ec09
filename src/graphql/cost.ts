import type { GraphQLField, GraphQLNamedType } from "graphql";

/** What the schema tells the server's limits, through the `extensions` of a field. */
export interface FieldCost {
  /** How many times the selection below the field can be resolved. */
  items?(args: Readonly<Record<string, unknown>>): number;
  /** The field's own cost, when it is far more work than reading a property. The default is 1. */
  weight?: number;
  /** On a connection, marks the fields that list the page. Only they are multiplied by its size. */
  pageItems?: boolean;
  /** It reads many rows with a statement of its own, so a request resolves only a few such fields at once. */
  bulky?: boolean;
}

/** For a field that may call an upstream service or run a statement of its own. */
export const HEAVY = 500;

export function fieldCost(field: GraphQLField<unknown, unknown>): FieldCost {
  return field.extensions as FieldCost;
}

/** How many values of a scalar the arguments of one operation may hold, if it states a limit. */
export function valuesPerRequest(type: GraphQLNamedType): number | undefined {
  return type.extensions.valuesPerRequest as number | undefined;
}
