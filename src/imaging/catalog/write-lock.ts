import { sql } from "drizzle-orm";
import pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import { unwrapQueryError } from "../../platform/database-failures.ts";

// The lock that lets one writer change the index at a time. Both ways to take it also set
// `synchronous_commit`: success must mean that the commit is on disk, whatever the default is.

const LOCK_SQL = `set local synchronous_commit = on; select pg_advisory_xact_lock(${LOCKS.imaging})`;

const TRY_LOCK = {
  name: "imaging-try-lock",
  text: `select from set_config('synchronous_commit', 'on', true) as durable,
    set_config('tickscan.has_lock', pg_try_advisory_xact_lock(${LOCKS.imaging})::text, true) as lock`,
  types: [],
};

/** In a statement that `queryWithTryLock` runs: whether it has the lock. */
export const HAS_LOCK = sql`current_setting('tickscan.has_lock')::boolean`;

/** Runs `work` in a transaction, once it has the lock. */
export function withWriteLock<Result>(
  db: Database,
  work: (client: pg.PoolClient) => Promise<Result>,
): Promise<Result> {
  const workWithUnwrappedErrors = (client: pg.PoolClient): Promise<Result> =>
    work(client).catch((error: unknown) => {
      // Drizzle's wrapper hides the SQLSTATE, and its message can contain patient details.
      throw unwrapQueryError(error);
    });
  return inTransaction(db, workWithUnwrappedErrors, "", LOCK_SQL);
}

const preparedOn = new WeakSet<pg.Connection>();

/**
 * Tries the lock, runs one statement and commits, all in one round trip. The statement must change
 * nothing unless `HAS_LOCK`. It cannot take the lock itself, because it would then not see what was
 * committed between its start and that moment.
 */
export async function queryWithTryLock<Row extends pg.QueryResultRow>(
  db: Database,
  statement: pg.QueryConfig,
): Promise<Row[]> {
  const client = await db.$client.connect();
  try {
    const results = await new Promise<pg.QueryResult<Row>[]>((resolve, reject) => {
      const query = new pg.Query<Row>(statement, (error, result) =>
        error ? reject(error) : resolve([result].flat()),
      );
      client.query(afterTryLock(query));
    });
    client.release();
    return results.at(-1)?.rows ?? [];
  } catch (error) {
    // It is not known which statements were prepared, so the connection is closed.
    const destroy = true;
    client.release(destroy);
    throw error;
  }
}

/** All that is sent before a query's final Sync message belongs to its transaction. */
function afterTryLock(query: pg.Query): pg.Query {
  const submit = query.submit.bind(query);
  query.submit = (connection) => {
    const hasMoreMessages = true;
    connection.stream.cork();
    if (!preparedOn.has(connection)) connection.parse(TRY_LOCK, hasMoreMessages);
    preparedOn.add(connection);
    connection.bind({ statement: TRY_LOCK.name }, hasMoreMessages);
    connection.execute({}, hasMoreMessages);
    const problem = submit(connection);
    connection.stream.uncork();
    return problem;
  };
  return query;
}
