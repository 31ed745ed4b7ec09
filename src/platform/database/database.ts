import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import type pg from "pg";
import { describeError, SetupError } from "../errors.ts";
import type { Lifetime } from "../lifetime.ts";
import type { Logger } from "../logging/log.ts";
import { packagePath } from "../package.ts";
import type { PlatformSettings } from "../settings.ts";
import { EmbeddedPostgres } from "./embedded/embedded-postgres.ts";
import { unwrapQueryError } from "./failures.ts";
import { LOCKS } from "./locks.ts";
import { BoundedPool, type PoolLimits } from "./pool.ts";

export type Database = NodePgDatabase & { $client: BoundedPool };

export const MIGRATIONS_FOLDER = packagePath("migrations");

const THREAD_LIMITS: PoolLimits = { size: 4, queue: 64, statementTimeoutMs: 0 };

/** Connects to `DATABASE_URL`, or to the embedded cluster in the data directory, and migrates. */
export async function openDatabase(
  settings: PlatformSettings,
  log: Logger,
  lifetime: Lifetime,
): Promise<Database> {
  const db = await openUnmigrated(settings, log, lifetime);
  await applyMigrations(db, MIGRATIONS_FOLDER);
  return db;
}

export async function openUnmigrated(
  settings: PlatformSettings,
  log: Logger,
  lifetime: Lifetime,
): Promise<Database> {
  const address: pg.ClientConfig = settings.DATABASE_URL
    ? { connectionString: settings.DATABASE_URL }
    : lifetime.own(await EmbeddedPostgres.open(settings.DATA_DIR, log)).address;
  const db = connectDatabase(address, (err) => log.warn({ err }, "An idle database connection was lost"), {
    size: settings.DB_POOL_SIZE,
    queue: settings.DB_POOL_QUEUE,
    statementTimeoutMs: Math.round(settings.DB_STATEMENT_TIMEOUT_SECONDS * 1000),
  });
  lifetime.defer(() => db.$client.end());
  await db.$client.query("select").catch((error: unknown) => {
    throw new SetupError(`Cannot connect to PostgreSQL (${describeError(error)}). Check DATABASE_URL.`);
  });
  return db;
}

/** A pool on a database that is running. The default limits suit a worker thread. */
export function connectDatabase(
  address: pg.ClientConfig,
  onIdleError: (error: Error) => void,
  limits = THREAD_LIMITS,
): Database {
  return drizzle(new BoundedPool(address, limits).on("error", onIdleError) as BoundedPool);
}

/** What a thread of this process needs for a pool of its own. */
export function addressOf({ $client: { options } }: Database): pg.ClientConfig {
  const { connectionString, host, port, user, database } = options;
  return connectionString ? { connectionString } : { host, port, user, database, ssl: false };
}

/** Processes that start together take turns; the later ones find nothing to do. */
export async function applyMigrations(db: Database, migrationsFolder: string): Promise<void> {
  const client = await db.$client.connect();
  try {
    await client.query(`set statement_timeout = 0; select pg_advisory_lock(${LOCKS.migrations})`);
    await migrate(drizzle(client), { migrationsFolder });
  } catch (error) {
    const cause = describeError(unwrapQueryError(error));
    throw new SetupError(
      `Cannot migrate the database (${cause}). Its user must be allowed to create tables.`,
    );
  } finally {
    // Ending the session frees the lock, whatever state a failure left it in.
    client.release(true);
  }
}
