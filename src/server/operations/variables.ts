import {
  coerceInputValue,
  GraphQLError,
  type GraphQLInputType,
  type GraphQLSchema,
  getNullableType,
  getVariableValues,
  isInputObjectType,
  isListType,
  typeFromAST,
  type VariableDefinitionNode,
} from "graphql";
import { type MaybePromise, nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Variables } from "./arguments.ts";
import { Refusal, withCode } from "./client-errors.ts";
import { isSmall } from "./serialize.ts";

const MAX_ERRORS = 10;

type Path = readonly (string | number)[];

/**
 * Checks variables against their types and converts them, as graphql-js does. Large variables are
 * converted in several time slices, so that they do not block the event loop.
 */
export function coerceVariables(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  variables: Variables,
): MaybePromise<Variables | Refusal> {
  return (isSmall(variables) ? coerceSmall : coerceLarge)(schema, definitions, variables);
}

function coerceSmall(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  variables: Variables,
): Variables | Refusal {
  const { coerced, errors } = getVariableValues(schema, definitions, variables, {
    maxErrors: MAX_ERRORS,
  });
  return errors ? new Refusal(errors.map((error) => withCode(error, "BAD_USER_INPUT"))) : coerced;
}

async function coerceLarge(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  variables: Variables,
): Promise<Variables | Refusal> {
  // Parsing the large request has already used this time slice.
  await nextSlice();
  const isGiven = ({ variable: { name } }: VariableDefinitionNode): boolean =>
    Object.hasOwn(variables, name.value) && variables[name.value] != null;
  const absent = coerceSmall(
    schema,
    definitions.filter((definition) => !isGiven(definition)),
    variables,
  );
  if (absent instanceof Refusal) return absent;
  const entries = Object.entries(absent);
  try {
    for (const { variable, type } of definitions.filter(isGiven)) {
      const name = variable.name.value;
      const inputType = typeFromAST(schema, type) as GraphQLInputType;
      entries.push([name, await coerceInSlices(variables[name], inputType, [name])]);
    }
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    return new Refusal([withCode(error, "BAD_USER_INPUT")]);
  }
  return Object.fromEntries(entries);
}

async function coerceInSlices(
  value: unknown,
  type: GraphQLInputType,
  path: Path,
): Promise<unknown> {
  if (sliceIsOver()) await nextSlice();
  if (isSmall(value)) return coerce(value, type, path);
  const inner = getNullableType(type);
  if (isListType(inner)) {
    const items: unknown[] = [];
    for (const item of Array.isArray(value) ? value : [value]) {
      if (sliceIsOver()) await nextSlice();
      const itemPath = [...path, items.length];
      items.push(
        isSmall(item)
          ? coerce(item, inner.ofType, itemPath)
          : await coerceInSlices(item, inner.ofType, itemPath),
      );
    }
    return items;
  }
  if (!isInputObjectType(inner) || Array.isArray(value)) return coerce(value, type, path);
  // graphql-js checks the object itself, with each of its large lists and objects left out.
  const small: Record<string, unknown> = { ...(value as object) };
  const large: Record<string, unknown> = {};
  for (const field of Object.values(inner.getFields())) {
    if (isSmall(small[field.name])) continue;
    const isList = isListType(getNullableType(field.type));
    // A required object cannot be left out.
    if (!isList && field.type !== getNullableType(field.type)) continue;
    large[field.name] = await coerceInSlices(small[field.name], field.type, [...path, field.name]);
    small[field.name] = isList ? [] : null;
  }
  return Object.assign(coerce(small, type, path) as object, large);
}

function coerce(value: unknown, type: GraphQLInputType, path: Path): unknown {
  return coerceInputValue(value, type, (below, _, error) => {
    const steps = [...path, ...below].map((step) =>
      typeof step === "number" ? `[${step}]` : `.${step}`,
    );
    throw new GraphQLError(
      `Variable "$${path[0]}" got an invalid value at "${steps.join("").slice(1)}"; ${error.message}`,
    );
  });
}
