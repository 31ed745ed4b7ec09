import type pg from "pg";
import { Connection } from "../connection.ts";
import { LOCKS } from "../locks.ts";
import type { Cluster } from "./cluster.ts";

// Each process that uses the embedded PostgreSQL (the cluster) holds a lease: a shared advisory
// lock in its own session. The lock is released when the process dies, so an exclusive lock proves
// that no user is left.

const TIMEOUT_MS = 10_000;

/**
 * Returns the session that holds the lease, or undefined while the server is not accepting
 * connections.
 */
export function takeLease(cluster: Cluster): Promise<pg.Client | undefined> {
  return lockedSession(cluster, "select pg_advisory_lock_shared($1) is not null as locked");
}

export async function stopIfUnused(cluster: Cluster): Promise<void> {
  const session = await lockedSession(cluster, "select pg_try_advisory_lock($1) as locked");
  if (!session) return;
  // The lock is held until the server stops. A new process waits for it, is disconnected, and then
  // starts a new server.
  await cluster.stop();
  await session.end();
}

async function lockedSession(cluster: Cluster, statement: string): Promise<pg.Client | undefined> {
  const session: pg.Client = new Connection({
    ...cluster.address,
    application_name: "tickscan lease",
    connectionTimeoutMillis: TIMEOUT_MS,
    query_timeout: TIMEOUT_MS,
  });
  try {
    await session.connect();
    const { rows } = await session.query<{ locked: boolean }>(statement, [LOCKS.embeddedLease]);
    if (rows[0]?.locked) return session;
  } catch {
    // Not running, starting, stopping or frozen: the caller's next step is the same for each.
  }
  await session.end();
  return undefined;
}
