import type { RefusalFragment, UserErrorCode } from "./generated/operations.ts";

/** The server's `extensions.code` values. */
export type ServerErrorCode =
  | "BAD_REQUEST"
  | "BAD_USER_INPUT"
  | "CANCELLED"
  | "CONFLICT"
  | "DATABASE_ERROR"
  | "DATABASE_TIMEOUT"
  | "DATABASE_UNAVAILABLE"
  | "DISK_FULL"
  | "FORBIDDEN"
  | "GRAPHQL_PARSE_FAILED"
  | "GRAPHQL_VALIDATION_FAILED"
  | "INTERNAL_SERVER_ERROR"
  | "LIMIT_EXCEEDED"
  | "NOT_FOUND"
  | "NOT_SUPPORTED"
  // Trades cannot be streamed, because every slot on KIS's socket already carries trades.
  | "NO_STREAM_PLACE"
  | "OVERLOADED"
  | "PERSISTED_QUERY_NOT_FOUND"
  | "RATE_LIMITED"
  | "SLOW_CONSUMER"
  // Some trades were missed while the connection to KIS was broken. The stream continues.
  | "TRADE_GAP"
  | "UNAUTHENTICATED"
  | "UPSTREAM_REFUSED"
  | "UPSTREAM_UNAVAILABLE";

/** `NETWORK` means that no GraphQL response arrived, so a mutation may or may not have run. */
export type ErrorCode = ServerErrorCode | UserErrorCode | "NETWORK";

export interface ServerError {
  readonly message: string;
  readonly path?: readonly (string | number)[];
  readonly extensions?: { readonly code?: ServerErrorCode; readonly [detail: string]: unknown };
}

interface Details {
  readonly errors?: readonly ServerError[];
  readonly userErrors?: readonly RefusalFragment[];
  readonly data?: unknown;
  readonly cause?: unknown;
}

/** The error that every failed call throws. `code` and `message` come from the first error. */
export class TickscanError extends Error {
  override readonly name = "TickscanError";
  readonly errors: readonly ServerError[];
  /** Why a mutation was refused. */
  readonly userErrors: readonly RefusalFragment[];
  /** The partial result, with null for each failed field. */
  readonly data: unknown;

  constructor(
    readonly code: ErrorCode,
    message: string,
    { errors = [], userErrors = [], data, cause }: Details = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.errors = errors;
    this.userErrors = userErrors;
    this.data = data;
  }
}

export function serverFailure(errors: readonly ServerError[], data?: unknown): TickscanError {
  const [first] = errors;
  const message = first?.message ?? "The server sent neither data nor an error.";
  return new TickscanError(first?.extensions?.code ?? "INTERNAL_SERVER_ERROR", message, {
    errors,
    data,
  });
}
