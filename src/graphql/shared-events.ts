import type { GraphQLField } from "graphql";

/**
 * The `extensions` of a subscription field whose arguments only choose among events that all its streams
 * share, as the same objects. Its `resolve` must ignore them: one result then serves every stream.
 */
export const SHARED_EVENTS = { sharedEvents: true } as const;

export function sharesEvents(field: GraphQLField<unknown, unknown>): boolean {
  return field.extensions.sharedEvents === true;
}
