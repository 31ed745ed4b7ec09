import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import type pg from "pg";
import { SILENT_CONNECTION } from "../database-failures.ts";
import { describeError, PublicError, SetupError } from "../errors.ts";
import type { Lifetime } from "../lifetime.ts";
import type { Logger } from "../logging/log.ts";
import type { PlatformSettings } from "../settings.ts";
import { EmbeddedPostgres } from "./embedded/embedded-postgres.ts";
import { migrate } from "./migrations.ts";
import { BoundedPool, type PoolLimits } from "./pool.ts";
import { requireVersion, warnOfUnmetRequirements } from "./requirements.ts";

export type Database = NodePgDatabase & { $client: BoundedPool };

const THREAD_LIMITS: PoolLimits = { size: 4, queue: 64, statementTimeoutMs: 0 };

/** Connects to `DATABASE_URL`, or else to the embedded PostgreSQL, and migrates. */
export async function openDatabase(
  settings: PlatformSettings,
  log: Logger,
  lifetime: Lifetime,
): Promise<Database> {
  const db = await openUnmigrated(settings, log, lifetime);
  await migrate(db);
  await warnOfUnmetRequirements(db.$client, log);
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
  const limits = {
    size: settings.DB_POOL_SIZE,
    queue: settings.DB_POOL_QUEUE,
    statementTimeoutMs: Math.round(settings.DB_STATEMENT_TIMEOUT_SECONDS * 1000),
  };
  const pool = new BoundedPool(address, limits, log);
  pool.on("error", (err) => {
    // Silent connections are logged together, by the pool.
    if (err.message !== SILENT_CONNECTION) {
      log.warn({ err }, "An idle database connection was lost");
    }
  });
  const db = drizzle(pool);
  lifetime.defer(() => db.$client.end());
  const { rows } = await db.$client.query("show server_version_num").catch((error: unknown) => {
    if (error instanceof PublicError) {
      throw new SetupError(
        "PostgreSQL has too many connections. Raise max_connections, or lower DB_POOL_SIZE.",
      );
    }
    throw new SetupError(
      `Cannot connect to PostgreSQL (${describeError(error)}). Check DATABASE_URL.`,
    );
  });
  requireVersion(Number(rows[0].server_version_num));
  return db;
}

/** A pool on a database that is running. The default limits suit a worker thread. */
export function connectDatabase(
  address: pg.ClientConfig,
  onIdleError: (error: Error) => void,
  limits = THREAD_LIMITS,
): Database {
  return drizzle(new BoundedPool(address, limits).on("error", onIdleError));
}

/** The connection settings that a worker thread needs to open its own pool. */
export function connectionConfigOf({ $client: { options } }: Database): pg.ClientConfig {
  const { connectionString, host, port, user, database } = options;
  return connectionString ? { connectionString } : { host, port, user, database, ssl: false };
}
