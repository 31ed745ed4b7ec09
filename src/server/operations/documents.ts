import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  parse,
  type ValidationRule,
  validate,
} from "graphql";
import { Refusal, withCode } from "./client-errors.ts";
import { MAX_TOKENS, throwLimitExceeded } from "./shape-limits.ts";

const LONG_TEXT_LENGTH = 200_000;
const MAX_ERRORS = 10;

export function parseDocument(text: string): DocumentNode | Refusal {
  try {
    return parse(text, { maxTokens: MAX_TOKENS });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    if (error.message.includes(`${MAX_TOKENS} tokens`)) {
      throwLimitExceeded(`The document has more than ${MAX_TOKENS} tokens.`);
    }
    return new Refusal([withCode(error, "GRAPHQL_PARSE_FAILED")]);
  }
}

/** @param rules By default, all rules of the GraphQL specification. */
export function validateDocument(
  schema: GraphQLSchema,
  document: DocumentNode,
  rules?: readonly ValidationRule[],
): Refusal | undefined {
  // graphql-js scans the whole text to locate each error, so a long text reports only one.
  const maxErrors = (document.loc?.end ?? 0) > LONG_TEXT_LENGTH ? 1 : MAX_ERRORS;
  const errors = validate(schema, document, rules, { maxErrors });
  if (errors.length === 0) return undefined;
  return new Refusal(errors.map((error) => withCode(error, "GRAPHQL_VALIDATION_FAILED")));
}

/** Parsing, validation and coercion are recursive. A stack overflow there is a `RangeError`. */
export function refusalOfStackOverflow(error: unknown): Refusal | undefined {
  return error instanceof RangeError
    ? Refusal.of("LIMIT_EXCEEDED", "The document is nested too deep.")
    : undefined;
}
