import { randomBytes } from "node:crypto";
import { GraphQLError, type GraphQLErrorExtensions } from "graphql";
import {
  describeDatabaseFailure,
  publicAnswerTo,
  unwrapQueryError,
} from "../../platform/database/failures.ts";
import { asDiskFull, type ErrorCode, PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";

const MAX_MESSAGE_LENGTH = 500;

/** Turns whatever was thrown into what a client may see. Anything unforeseen is logged and masked. */
export function presentError(thrown: unknown, log: Logger): GraphQLError {
  const located = thrown instanceof GraphQLError ? thrown : undefined;
  const original = located?.originalError ?? thrown;
  const cause = unwrapQueryError(original);
  const diskFull = asDiskFull(cause);
  if (diskFull) {
    // The client cannot make room, so the operator must hear of it too.
    log.error({ err: original, path: located?.path }, diskFull.message);
    return errorAt(located, diskFull.message, { code: diskFull.code });
  }
  if (cause instanceof PublicError) {
    return errorAt(located, cause.message, { code: cause.code, ...cause.details });
  }
  // graphql-js finds a null in a variable that feeds a required argument only when it gets there.
  if (cause instanceof GraphQLError && cause.message.startsWith('Argument "')) {
    return withCode(located ?? cause, "BAD_USER_INPUT");
  }
  const errorId = randomBytes(6).toString("hex");
  log.error({ err: original, errorId, path: located?.path }, "A request failed unexpectedly");
  const failure = describeDatabaseFailure(original);
  const { code, message } = failure
    ? publicAnswerTo(failure)
    : { code: "INTERNAL_SERVER_ERROR", message: "Unexpected error." };
  return errorAt(located, message, { code, errorId });
}

/** For graphql-js's own complaints about a request, which are safe but may quote a huge value. */
export function withCode(error: GraphQLError, code: ErrorCode): GraphQLError {
  const { message } = error;
  const half = MAX_MESSAGE_LENGTH / 2;
  const short =
    message.length > MAX_MESSAGE_LENGTH
      ? `${message.slice(0, half)} … ${message.slice(-half)}`
      : message;
  return errorAt(error, short, { code });
}

/** A new error at the place of an old one. A compiled query's errors have locations but no source. */
function errorAt(
  place: GraphQLError | undefined,
  message: string,
  extensions: GraphQLErrorExtensions,
): GraphQLError {
  const { source, positions, path, locations } = place ?? {};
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
