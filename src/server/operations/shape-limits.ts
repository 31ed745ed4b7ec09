// Limits on the size and nesting of a GraphQL document and its variables.
import {
  type DocumentNode,
  type FragmentDefinitionNode,
  Kind,
  type SelectionSetNode,
} from "graphql";
import { PublicError } from "../../platform/errors.ts";

export const MAX_TOKENS = 30_000;
const MAX_SELECTIONS = 10_000;
/**
 * Validation compares every two fields of one name in a selection, so repeated names take quadratic
 * time.
 */
const MAX_FIELD_PAIRS = 100_000;
const MAX_FRAGMENTS = 300;
const MAX_VARIABLE_DEPTH = 64;
/** Fragments add nesting but no depth. Nesting may be this many times the depth limit. */
const NESTING_PER_DEPTH = 10;

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

export function fragmentsOf(document: DocumentNode): Fragments {
  return new Map(
    document.definitions.flatMap((node) =>
      node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [],
    ),
  );
}

/** The counts that determine validation time. A fragment is counted each time it is used. */
export interface DocumentSize {
  readonly selections: number;
  readonly spreads: number;
  /** Pairs of fields with the same response path. */
  readonly pairs: number;
}

/** Rejects, before validation, a document that would take too long to validate or execute. */
export function checkDocumentSize(document: DocumentNode, maxDepth: number): DocumentSize {
  const fragments = fragmentsOf(document);
  if (fragments.size > MAX_FRAGMENTS) {
    throwLimitExceeded(`The document has more than ${MAX_FRAGMENTS} fragments.`);
  }
  const visited = new Set<unknown>();
  const openFragments = new Set<unknown>();
  /** Counts the fields that have one response path. */
  type PathCount = { count: number; below: Map<string, PathCount> };
  let selections = 0;
  let spreads = 0;
  let pairs = 0;

  const walk = (set: SelectionSetNode, parent: PathCount, depth: number, nesting: number): void => {
    if (depth > maxDepth || nesting > NESTING_PER_DEPTH * maxDepth) {
      throwLimitExceeded(`The operation is nested more than ${maxDepth} deep.`);
    }
    for (const selection of set.selections) {
      selections++;
      if (selections > MAX_SELECTIONS) {
        throwLimitExceeded(
          `The document selects more than ${MAX_SELECTIONS} fields, counting fragments each time they are used.`,
        );
      }
      if (selection.kind === Kind.INLINE_FRAGMENT) {
        walk(selection.selectionSet, parent, depth, nesting + 1);
      } else if (selection.kind === Kind.FRAGMENT_SPREAD) {
        spreads++;
        const fragment = fragments.get(selection.name.value);
        // Validation reports unknown fragments and cycles.
        if (!fragment || openFragments.has(fragment)) continue;
        visited.add(fragment);
        openFragments.add(fragment);
        walk(fragment.selectionSet, parent, depth, nesting + 1);
        openFragments.delete(fragment);
      } else {
        const name = (selection.alias ?? selection.name).value;
        const field = parent.below.get(name) ?? { count: 0, below: new Map() };
        parent.below.set(name, field);
        pairs += field.count;
        field.count++;
        if (pairs > MAX_FIELD_PAIRS) {
          throwLimitExceeded(`The document repeats the field \`${name}\` too often.`);
        }
        if (selection.selectionSet) walk(selection.selectionSet, field, depth + 1, nesting + 1);
      }
    }
  };

  const operations = document.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  const fragmentDefinitions = document.definitions.filter(
    (node) => node.kind === Kind.FRAGMENT_DEFINITION,
  );
  for (const node of [...operations, ...fragmentDefinitions]) {
    if (!visited.has(node)) walk(node.selectionSet, { count: 0, below: new Map() }, 1, 1);
  }
  return { selections, spreads, pairs };
}

/** Coercion recurses, so nesting must be bounded before it starts. */
export function checkVariableDepth(value: unknown, depth = 0): void {
  if (typeof value !== "object" || value === null) return;
  if (depth > MAX_VARIABLE_DEPTH) {
    throwLimitExceeded(`The variables are nested more than ${MAX_VARIABLE_DEPTH} deep.`);
  }
  if (Array.isArray(value)) {
    for (const item of value) checkVariableDepth(item, depth + 1);
  } else {
    for (const key in value) checkVariableDepth((value as Record<string, unknown>)[key], depth + 1);
  }
}

export function throwLimitExceeded(message: string): never {
  throw new PublicError("LIMIT_EXCEEDED", message);
}
