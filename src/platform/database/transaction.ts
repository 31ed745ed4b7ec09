import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import type pg from "pg";
import { markAsDatabaseError } from "../database-failures.ts";
import type { Database } from "./database.ts";
import { releaseAfterError, TRANSACTION_STATEMENT_TIMEOUT_MS } from "./pool.ts";

/**
 * A transaction on a plain pg client, for COPY and plain SQL. `setupSql` is sent with the BEGIN,
 * which saves a round trip.
 */
export async function inTransaction<T>(
  db: Database,
  work: (client: pg.PoolClient) => Promise<T>,
  mode = "",
  setupSql = "",
): Promise<T> {
  const client = await db.$client.connect();
  const guarded = guardClient(client);
  try {
    await client.query(`${beginSql(mode)}; ${setupSql}`);
    const result = await work(guarded.client).finally(guarded.end);
    // PostgreSQL answers the commit of a failed transaction with a rollback and no error.
    const { command } = await client.query("commit");
    if (command !== "COMMIT") {
      throw markAsDatabaseError(new Error("The transaction had failed, and was rolled back"));
    }
    client.release();
    return result;
  } catch (error) {
    await releaseAfterError(error, client);
    throw error;
  }
}

export type Transaction = NodePgDatabase & { $client: pg.PoolClient };

/**
 * Like `inTransaction`, but with Drizzle. Drizzle's own transactions do not expose their client.
 */
export function transact<T>(db: Database, work: (tx: Transaction) => Promise<T>): Promise<T> {
  return inTransaction(db, (client) => work(withDrizzle(client)));
}

/** Drizzle on the client of a transaction that has already begun. */
export function withDrizzle(client: pg.ClientBase): Transaction {
  return drizzle(client as pg.PoolClient);
}

/** Takes an advisory lock until the transaction ends, waiting if needed. `key` is from `LOCKS`. */
export async function lockTransaction(client: pg.ClientBase, key: number): Promise<void> {
  await client.query("select pg_advisory_xact_lock($1)", [key]);
}

/** Has no SELECT, so the snapshot is taken by the caller's first statement. */
function beginSql(mode: string): string {
  const begin = `begin ${mode}; set local statement_timeout = ${TRANSACTION_STATEMENT_TIMEOUT_MS}`;
  // A backup may stop reading while its disk is slow. TCP must not treat that as a dead peer.
  return mode.includes("read only") ? `${begin}; set local tcp_user_timeout = 0` : begin;
}

/**
 * Wraps the client so that queries throw after `end()`. When one branch of `work` fails, another
 * may still be running. Its later statements would otherwise be committed separately, or run in
 * another caller's transaction.
 */
function guardClient(client: pg.PoolClient): { client: pg.PoolClient; end(): void } {
  let hasEnded = false;
  const query = (...args: unknown[]): unknown => {
    if (hasEnded) throw new Error("The transaction has already ended");
    return Reflect.apply(client.query, client, args);
  };
  return {
    client: new Proxy(client, {
      get: (target, key) => (key === "query" ? query : Reflect.get(target, key)),
    }),
    end() {
      hasEnded = true;
    },
  };
}
