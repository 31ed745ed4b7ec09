import type pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { sessionSetupSql } from "../../platform/database/session.ts";
import { describeDatabaseFailure, isStatementError } from "../../platform/database-failures.ts";
import type { Day } from "../../platform/dates.ts";
import { asDiskFull } from "../../platform/errors.ts";
import { JobFailure } from "../queue/failure.ts";
import { castDateParameter } from "./sql-text.ts";

const QUERY_CANCELED = "57014";

export interface SqlRun {
  readonly sql: string;
  readonly date: Day;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
}

/**
 * Runs a task's SQL in the transaction of `client`. When the signal aborts, another connection of
 * `db` cancels the statement.
 */
export async function runSql(
  db: Database,
  client: pg.ClientBase,
  { sql, date, timeoutMs, signal }: SqlRun,
): Promise<void> {
  const { rows } = await client.query(
    "select pg_backend_pid() as pid, set_config('statement_timeout', $1, true)",
    [timeoutMs],
  );
  signal.throwIfAborted();
  let cancelling: Promise<unknown> | undefined;
  const cancel = (): void => {
    // If this fails, the statement runs to its end, and its transaction is rolled back then.
    cancelling = db.$client.query("select pg_cancel_backend($1)", [rows[0].pid]).catch(() => {});
  };
  signal.addEventListener("abort", cancel);
  try {
    const { text, usesDate } = castDateParameter(sql);
    await client.query(text, usesDate ? [date] : []);
  } catch (error) {
    signal.throwIfAborted();
    throw toFailure(error, timeoutMs);
  } finally {
    signal.removeEventListener("abort", cancel);
    // Wait, because a late cancellation would stop the statement of the connection's next user.
    await cancelling;
  }
  // The connection goes back to the pool, so it must keep nothing that the task has set.
  await client.query(
    `reset role; reset all; discard temp; ${sessionSetupSql(db.$client.limits.statementTimeoutMs)}`,
  );
}

function toFailure(error: unknown, timeoutMs: number): unknown {
  const failure = describeDatabaseFailure(error);
  if (!failure || !isStatementError(error) || asDiskFull(error)) return error;
  return failure.sqlstate === QUERY_CANCELED
    ? new JobFailure("TIMEOUT", `The statement took longer than ${timeoutMs / 1000} s.`)
    : new JobFailure("SQL_FAILED", `${failure.message} (SQLSTATE ${failure.sqlstate})`);
}
