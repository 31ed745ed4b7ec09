import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import type pg from "pg";
import type { Database } from "./database.ts";
import { markAsDatabaseError } from "./failures.ts";

/** Imports, refreshes and backups run in transactions, and may wait for each other. */
const TRANSACTION_STATEMENT_TIMEOUT_MS = 3_600_000;

/** A transaction on a bare client, for COPY and plain SQL. */
export async function inTransaction<T>(
  db: Database,
  work: (client: pg.PoolClient) => Promise<T>,
  mode = "",
): Promise<T> {
  const client = await db.$client.connect();
  try {
    await client.query(`begin ${mode}; set local statement_timeout = ${TRANSACTION_STATEMENT_TIMEOUT_MS}`);
    const result = await work(client);
    // PostgreSQL answers the commit of a failed transaction with a rollback and no error.
    if ((await client.query("commit")).command !== "COMMIT")
      throw markAsDatabaseError(new Error("The transaction had failed, and was rolled back"));
    client.release();
    return result;
  } catch (error) {
    // Ending the session rolls back in any state, even in the middle of a COPY.
    client.release(true);
    throw error;
  }
}

export type Transaction = NodePgDatabase & { $client: pg.PoolClient };

/** The same with Drizzle, whose own transactions do not give out their client. */
export function transact<T>(db: Database, work: (tx: Transaction) => Promise<T>): Promise<T> {
  return inTransaction(db, (client) => work(drizzle(client)));
}

/** Waits until no other transaction holds this one of `LOCKS`. */
export async function lockTransaction(client: pg.ClientBase, key: number): Promise<void> {
  await client.query("select pg_advisory_xact_lock($1)", [key]);
}
