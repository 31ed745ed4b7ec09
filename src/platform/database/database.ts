import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import pg from "pg";
import { describeError, SetupError, toError } from "../errors.ts";
import type { Lifetime } from "../lifetime.ts";
import type { Logger } from "../log.ts";
import { packagePath } from "../package.ts";
import type { PlatformSettings } from "../settings.ts";
import { EmbeddedPostgres } from "./embedded/embedded-postgres.ts";
import { LOCKS } from "./locks.ts";

export type Database = NodePgDatabase & { $client: pg.Pool };

const POOL_SIZE = 32;
const CONNECT_TIMEOUT_MS = 10_000;

/** Connects to `DATABASE_URL`, or to the embedded cluster in the data directory, and migrates. */
export async function openDatabase(
  settings: Pick<PlatformSettings, "DATABASE_URL" | "DATA_DIR">,
  log: Logger,
  lifetime: Lifetime,
): Promise<Database> {
  const address: pg.ClientConfig = settings.DATABASE_URL
    ? { connectionString: settings.DATABASE_URL }
    : lifetime.own(await EmbeddedPostgres.open(settings.DATA_DIR, log)).address;
  const db = connectDatabase(address, (err) => log.warn({ err }, "An idle database connection was lost"));
  lifetime.defer(() => db.$client.end());
  await applyMigrations(db.$client);
  return db;
}

/** A pool on a database that is running and migrated. */
export function connectDatabase(address: pg.ClientConfig, onIdleError: (error: Error) => void): Database {
  const pool = new pg.Pool({
    ...address,
    max: POOL_SIZE,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    application_name: "tickscan",
    // Days are read as text. Compiling a plan takes longer than any of our statements runs.
    onConnect: (client) => client.query("set datestyle = iso; set jit = off"),
  });
  pool.on("error", onIdleError);
  // A checked-out client's failure reaches its query; unheard, the event would also end the process.
  pool.on("connect", (client) => client.on("error", () => {}));
  return drizzle(pool);
}

/** What a thread of this process needs for a pool of its own. */
export function addressOf({ $client: { options } }: Database): pg.ClientConfig {
  const { connectionString, host, port, user, database } = options;
  return connectionString ? { connectionString } : { host, port, user, database, ssl: false };
}

async function applyMigrations(pool: pg.Pool): Promise<void> {
  const client = await pool.connect().catch((error: unknown) => {
    throw new SetupError(`Cannot connect to PostgreSQL (${describeError(error)}). Check DATABASE_URL.`);
  });
  try {
    await client.query("select pg_advisory_lock($1)", [LOCKS.migrations]);
    await migrate(drizzle(client), { migrationsFolder: packagePath("migrations") });
  } catch (error) {
    const cause = describeError(toError(error).cause ?? error);
    throw new SetupError(
      `Cannot migrate the database (${cause}). Its user must be allowed to create tables.`,
    );
  } finally {
    // Ending the session frees the lock, whatever state a failure left it in.
    client.release(true);
  }
}
