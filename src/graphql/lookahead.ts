// Lets a resolver see which subfields a request selects, so that it loads only those.
import {
  type FieldNode,
  type GraphQLField,
  type GraphQLResolveInfo,
  getNamedType,
  isObjectType,
} from "graphql";
import { collectSubfields } from "graphql/execution/collectFields.js";

export interface SelectedField {
  readonly definition: GraphQLField<unknown, unknown>;
  readonly nodes: readonly FieldNode[];
}

/**
 * The fields that a request selects on the items of the connection being resolved, by `nodes` or by
 * `edges`.
 */
export function selectedOnItems(info: GraphQLResolveInfo): SelectedField[] {
  const subfields = (parents: readonly SelectedField[], name?: string): SelectedField[] =>
    parents.flatMap(({ definition, nodes }) => {
      const type = getNamedType(definition.type);
      if (!isObjectType(type)) return [];
      const collected = collectSubfields(
        info.schema,
        info.fragments,
        info.variableValues,
        type,
        nodes,
      );
      return [...collected.values()].flatMap((nodes) => {
        const definition = type.getFields()[nodes[0]?.name.value ?? ""];
        return definition && (name === undefined || definition.name === name)
          ? { definition, nodes }
          : [];
      });
    });
  const definition = info.parentType.getFields()[info.fieldName] as SelectedField["definition"];
  const connection = [{ definition, nodes: info.fieldNodes }];
  return subfields([
    ...subfields(connection, "nodes"),
    ...subfields(subfields(connection, "edges"), "node"),
  ]);
}

/**
 * Wraps `read` so that it runs once for a field of a request, not once for each item of the list
 * above it.
 */
export function oncePerField<T extends object>(
  read: (info: GraphQLResolveInfo) => T,
): (info: GraphQLResolveInfo) => T {
  const byVariables = new WeakMap<object, Map<object, T>>();
  return (info) => {
    const byNodes = byVariables.get(info.variableValues) ?? new Map<object, T>();
    byVariables.set(info.variableValues, byNodes);
    const value = byNodes.get(info.fieldNodes) ?? read(info);
    byNodes.set(info.fieldNodes, value);
    return value;
  };
}
