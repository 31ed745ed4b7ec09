import type { GraphQLField } from "graphql";

/**
 * The `extensions` of a subscription field whose streams all emit the same event objects, and whose
 * arguments only filter them. Its `resolve` must ignore the arguments, because one result is sent
 * to every stream.
 */
export const SHARED_EVENTS = { sharedEvents: true } as const;

export function sharesEvents(field: GraphQLField<unknown, unknown>): boolean {
  return field.extensions.sharedEvents === true;
}
