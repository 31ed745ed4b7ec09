// Classifies database errors, for retries, logs and messages to clients.

import pg from "pg";
import { type ErrorCode, PublicError, systemCode, toError } from "./errors.ts";

export type FailureKind =
  "connection closed" | "socket error" | "server error" | "transaction misuse" | "unknown";

export interface DatabaseFailure {
  readonly kind: FailureKind;
  readonly message: string;
  readonly sqlstate?: string;
  readonly detail?: string;
  readonly hint?: string;
}

export const SILENT_CONNECTION = "Connection terminated because PostgreSQL stopped answering on it";

const STATEMENT_TIMEOUT = "57014";
const READ_ONLY_TRANSACTION = "25006";
const TOO_MANY_CONNECTIONS = "53300";
/** Errors from the pool's connections. A socket error does not identify its socket. */
const fromPool = new WeakSet<object>();

export function markAsDatabaseError<Failure extends object>(error: Failure): Failure {
  fromPool.add(error);
  return error;
}

/** Returns the driver's error. Drizzle's wrapper has the query parameters in its message. */
export function unwrapQueryError(thrown: unknown): unknown {
  return thrown instanceof Error && "params" in thrown && thrown.cause ? thrown.cause : thrown;
}

/** Whether PostgreSQL itself sent this error, as opposed to the network or the driver. */
export function isPostgresError(thrown: unknown): boolean {
  return unwrapQueryError(thrown) instanceof pg.DatabaseError;
}

/** Whether PostgreSQL refused a statement and kept the session. */
export function isStatementError(thrown: unknown): boolean {
  return isPostgresError(thrown) && describeDatabaseFailure(thrown)?.kind !== "connection closed";
}

/**
 * After a failover the old primary may stay up as a replica. Only a new connection finds the new
 * primary.
 */
export function isReadOnlyServer(thrown: unknown): boolean {
  return systemCode(unwrapQueryError(thrown)) === READ_ONLY_TRANSACTION;
}

export function isTooManyConnections(error: Error): boolean {
  // PgBouncer has no specific SQLSTATE for this, so its message is matched.
  return (
    systemCode(error) === TOO_MANY_CONNECTIONS ||
    error.message.includes("no more connections allowed")
  );
}

/**
 * Whether one of our own connections broke. A user's job may have connections to other databases.
 */
export function isLostConnection(thrown: unknown): boolean {
  const error = toError(unwrapQueryError(thrown));
  if (systemCode(error) === "DATABASE_UNAVAILABLE") return true;
  const kind = fromPool.has(error) && describeDatabaseFailure(error)?.kind;
  return kind === "connection closed" || kind === "socket error";
}

/** Returns undefined if this is not a database error. Values in the message are redacted. */
export function describeDatabaseFailure(thrown: unknown): DatabaseFailure | undefined {
  const error: Error & { severity?: string; detail?: string; hint?: string } = toError(
    unwrapQueryError(thrown),
  );
  const code = systemCode(error);
  const { message } = error;
  if (error instanceof PublicError) return undefined;
  if (code && error.severity) {
    // SQLSTATE class 22 means an invalid value, and the message quotes that value.
    const redact = (text: string): string =>
      code.startsWith("22") ? text.replace(/".*"/s, '"…"') : text;
    const detail = error.detail && redact(error.detail.replace(/(=|contains )\(.*\)/s, "$1(…)"));
    return {
      kind: kindOfSqlstate(code),
      message: redact(message),
      sqlstate: code,
      detail,
      hint: error.hint,
    };
  }
  if (
    /^Connection terminated|not queryable|timeout exceeded when trying to connect/.test(message)
  ) {
    return { kind: "connection closed", message };
  }
  if (fromPool.has(error)) return { kind: code ? "socket error" : "unknown", message };
  return error === thrown ? undefined : { kind: "unknown", message };
}

/** The error code and message that a client gets for a database failure. */
export function publicErrorFor({ kind, sqlstate }: DatabaseFailure): {
  code: ErrorCode;
  message: string;
} {
  if (kind === "connection closed" || kind === "socket error") {
    return {
      code: "DATABASE_UNAVAILABLE",
      message: "The database cannot be reached. Try again shortly.",
    };
  }
  if (sqlstate === STATEMENT_TIMEOUT) {
    return { code: "DATABASE_TIMEOUT", message: "The database took too long." };
  }
  return { code: "DATABASE_ERROR", message: "The database could not do that." };
}

/** Classes 08 and 57P0 are lost connections and shutdowns. 25, 2D and 3B are transaction errors. */
function kindOfSqlstate(sqlstate: string): FailureKind {
  if (/^(08|57P0)/.test(sqlstate)) return "connection closed";
  return /^(25|2D|3B)/.test(sqlstate) ? "transaction misuse" : "server error";
}
