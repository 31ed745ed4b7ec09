import {
  type ASTNode,
  type DocumentNode,
  Kind,
  print,
  type SourceLocation,
  separateOperations,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from "graphql";
import { sharesEvents } from "../../graphql/shared-events.ts";
import type { PreparedOperation } from "../operations/prepared-operation.ts";

/**
 * A subscription's selection in normal form. It ignores the operation's name, its formatting and
 * the arguments that filter events.
 */
export interface Shape {
  /** The operation, printed without its name and without the arguments that only choose events. */
  readonly text: string;
  /** The variables that `text` uses. */
  readonly variables: readonly string[];
  /** Whether its field has `SHARED_EVENTS`. */
  readonly sharesEvents: boolean;
  /** The line and the column of each node of `text` in the client's own document, in pairs. */
  readonly positions: readonly number[];
}

const shapes = new WeakMap<PreparedOperation, Shape>();

export function shapeOf(operation: PreparedOperation): Shape {
  const shape = shapes.get(operation) ?? readShape(operation);
  shapes.set(operation, shape);
  return shape;
}

/** Converts a location in one document to the matching location in another of the same shape. */
export function relocate(location: SourceLocation, from: Shape, to: Shape): SourceLocation {
  for (let index = 0; index < from.positions.length; index += 2) {
    if (from.positions[index] === location.line && from.positions[index + 1] === location.column) {
      return { line: to.positions[index] as number, column: to.positions[index + 1] as number };
    }
  }
  return location;
}

function readShape({ schema, document, name }: PreparedOperation): Shape {
  const typeInfo = new TypeInfo(schema);
  const variables = new Set<string>();
  let shared = false;
  const withoutFilters = visit(
    separateOperations(document)[name ?? ""] as DocumentNode,
    visitWithTypeInfo(typeInfo, {
      VariableDefinition: () => false,
      Variable: (node) => {
        variables.add(node.name.value);
      },
      Field(node) {
        const field = typeInfo.getFieldDef();
        if (!field || !sharesEvents(field)) return undefined;
        shared = true;
        return { ...node, arguments: [] };
      },
    }),
  );
  const definitions = withoutFilters.definitions.map((definition) => {
    if (definition.kind !== Kind.OPERATION_DEFINITION) return definition;
    const used = definition.variableDefinitions?.filter(({ variable }) =>
      variables.has(variable.name.value),
    );
    return { ...definition, name: undefined, variableDefinitions: used };
  });
  const selection = { ...withoutFilters, definitions };
  return {
    text: print(selection),
    variables: [...variables],
    sharesEvents: shared,
    positions: positionsIn(selection),
  };
}

function positionsIn(root: ASTNode): number[] {
  const positions: number[] = [];
  visit(root, {
    enter({ kind, loc }) {
      if (loc && kind !== Kind.NAME) positions.push(loc.startToken.line, loc.startToken.column);
    },
  });
  return positions;
}
