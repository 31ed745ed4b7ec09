import { randomBytes } from "node:crypto";
import { GraphQLError, type GraphQLErrorExtensions } from "graphql";
import {
  describeDatabaseFailure,
  publicErrorFor,
  unwrapQueryError,
} from "../../platform/database-failures.ts";
import { asDiskFull, type ErrorCode, PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";

const MAX_MESSAGE_LENGTH = 500;

/** These failures are not bugs, so the log names their cause. */
const LOG_MESSAGES: Readonly<Record<string, string>> = {
  DATABASE_UNAVAILABLE: "A request failed because the database cannot be reached",
  DATABASE_TIMEOUT: "A request failed because the database took too long",
};

/**
 * Converts any thrown value to an error that a client may see. Unexpected errors are logged and
 * masked.
 */
export function toClientError(thrown: unknown, log: Logger): GraphQLError {
  const located = thrown instanceof GraphQLError ? thrown : undefined;
  const original = located?.originalError ?? thrown;
  const cause = unwrapQueryError(original);
  const diskFull = asDiskFull(cause);
  if (diskFull) {
    // Only the operator can free disk space, so this is logged too.
    log.error({ err: original, path: located?.path }, diskFull.message);
    return errorAt(located, diskFull.message, { code: diskFull.code });
  }
  if (cause instanceof PublicError) {
    return errorAt(located, cause.message, { code: cause.code, ...cause.details });
  }
  // A null variable for a non-null argument is detected only during execution.
  if (cause instanceof GraphQLError && cause.message.startsWith('Argument "')) {
    // `cause` points at the variable, and `located` only at the field.
    return Object.assign(withCode(located ?? cause, "BAD_USER_INPUT"), {
      locations: cause.locations,
    });
  }
  const errorId = randomBytes(6).toString("hex");
  const failure = describeDatabaseFailure(original);
  const { code, message } = failure
    ? publicErrorFor(failure)
    : { code: "INTERNAL_SERVER_ERROR", message: "Unexpected error." };
  log.error(
    { err: original, errorId, path: located?.path },
    LOG_MESSAGES[code] ?? "A request failed unexpectedly",
  );
  return errorAt(located, message, { code, errorId });
}

/**
 * Adds a code to a request error from graphql-js. The message is shortened, because it may quote a
 * huge value.
 */
export function withCode(error: GraphQLError, code: ErrorCode): GraphQLError {
  const { message } = error;
  const half = MAX_MESSAGE_LENGTH / 2;
  const short =
    message.length > MAX_MESSAGE_LENGTH
      ? `${message.slice(0, half)} … ${message.slice(-half)}`
      : message;
  return errorAt(error, short, { code });
}

/**
 * Creates an error with the path and locations of another. Errors from `Execution` have locations
 * but no source.
 */
function errorAt(
  origin: GraphQLError | undefined,
  message: string,
  extensions: GraphQLErrorExtensions,
): GraphQLError {
  const { source, positions, path, locations } = origin ?? {};
  return Object.assign(new GraphQLError(message, { source, positions, path, extensions }), {
    locations,
  });
}

/** An operation that was refused before it ran. */
export class Refusal {
  constructor(readonly errors: readonly GraphQLError[]) {}

  static of(code: ErrorCode, message: string): Refusal {
    return new Refusal([new GraphQLError(message, { extensions: { code } })]);
  }
}
