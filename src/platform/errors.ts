import { constants } from "node:os";

/** The stable values of `extensions.code`. docs/api.md says what each means. */
export type ErrorCode =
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
  | "NO_STREAM_PLACE"
  | "OVERLOADED"
  | "PERSISTED_QUERY_NOT_FOUND"
  | "RATE_LIMITED"
  | "SLOW_CONSUMER"
  | "TRADE_GAP"
  | "UNAUTHENTICATED"
  | "UPSTREAM_REFUSED"
  | "UPSTREAM_UNAVAILABLE";

/** A failure whose message and details are safe to show a client. Every other error is masked. */
export class PublicError extends Error {
  override readonly name: string = "PublicError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
  }
}

/** Something the operator must change. The command line prints the message alone, on one line. */
export class SetupError extends Error {
  override readonly name = "SetupError";
}

export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  if (typeof thrown !== "object" || thrown === null) return new Error(String(thrown));
  // The object's other fields are left out, because they may hold secrets.
  const message = "message" in thrown ? thrown.message : undefined;
  return new Error(
    typeof message === "string" ? message : "An object without a message was thrown.",
  );
}

/** The `code` that Node, pg and undici put on their errors. */
export function systemCode(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

/**
 * A short description of an error. When Node fails to connect to all addresses of a host, the error
 * has a code but no message.
 */
export function describeError(thrown: unknown): string {
  return toError(thrown).message || (systemCode(thrown) ?? "unknown error");
}

/** PostgreSQL's SQLSTATE `disk_full`. */
const DATABASE_DISK_FULL = "53100";

/**
 * Returns a `DISK_FULL` error if a full disk or quota caused `thrown`. Its message contains no
 * path.
 */
export function asDiskFull(thrown: unknown): PublicError | undefined {
  if (typeof thrown !== "object" || thrown === null) return undefined;
  if (thrown instanceof PublicError) return thrown.code === "DISK_FULL" ? thrown : undefined;
  const code = systemCode(thrown);
  if (code === DATABASE_DISK_FULL) {
    return new PublicError(
      "DISK_FULL",
      "The database's disk is full. Free some space and try again.",
    );
  }
  // Node 20 has no name for EDQUOT, only its number.
  const isOverQuota = "errno" in thrown && thrown.errno === -constants.errno.EDQUOT;
  if (code === "ENOSPC" || isOverQuota) {
    return new PublicError("DISK_FULL", "The disk is full. Free some space and try again.");
  }
  return "cause" in thrown ? asDiskFull(thrown.cause) : undefined;
}
