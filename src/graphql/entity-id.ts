import type { FieldRef, ObjectFieldBuilder } from "@pothos/core";
import type { builder } from "./builder.ts";

type Types = typeof builder.$inferSchemaTypes;

/**
 * The `id` field, by which a client's normalised cache recognises an object. It includes the type's
 * name, because Relay needs ids that are unique across all types.
 */
export function entityId<Parent>(
  t: ObjectFieldBuilder<Types, Parent>,
  keyOf: (parent: Parent) => string,
): FieldRef<Types, string | number | bigint, "Object"> {
  return t.id({
    description: "Identifies it in a client's cache. Do not rely on its format.",
    resolve: (parent, _, __, { parentType }) => `${parentType.name}:${keyOf(parent)}`,
  });
}
