import pg from "pg";
import { SetupError } from "../errors.ts";
import type { Logger } from "../logging/log.ts";

// What Tickscan needs of a PostgreSQL that someone else set up. docs/operations.md lists the same.

const LEAST_MAJOR_VERSION = 13;

interface Privileges {
  readonly user: string;
  readonly database: string;
  readonly canCreateTables: boolean;
  readonly canCreateTemporaryTables: boolean;
  /** The job queue has a schema of its own, which it creates at the first start. */
  readonly canHaveQueueSchema: boolean;
}

/** @param versionNumber As in `server_version_num`, such as 150004 for 15.4. */
export function requireVersion(versionNumber: number): void {
  const major = Math.floor(versionNumber / 10_000);
  if (major < LEAST_MAJOR_VERSION) {
    throw new SetupError(
      `Tickscan needs PostgreSQL ${LEAST_MAJOR_VERSION} or later, and DATABASE_URL names version ${major}.`,
    );
  }
}

/** Throws with the statements that grant what is missing. */
export async function requireCreatePrivileges(client: pg.ClientBase): Promise<void> {
  const { user, database, canCreateTables, canHaveQueueSchema } = await readPrivileges(client);
  const grants: string[] = [];
  if (!canCreateTables) grants.push(`GRANT USAGE, CREATE ON SCHEMA public TO ${user};`);
  if (!canHaveQueueSchema) grants.push(`GRANT CREATE ON DATABASE ${database} TO ${user};`);
  if (grants.length > 0) {
    throw new SetupError(
      `The database user lacks a privilege. As the owner of ${database}, run: ${grants.join(" ")}`,
    );
  }
}

/** Only a warning, because everything but storing prices works without it. */
export async function warnOfMissingPrivileges(pool: pg.Pool, log: Logger): Promise<void> {
  const { user, database, canCreateTemporaryTables } = await readPrivileges(pool);
  if (!canCreateTemporaryTables) {
    log.warn(
      `Prices cannot be stored until you run: GRANT TEMPORARY ON DATABASE ${database} TO ${user};`,
    );
  }
}

async function readPrivileges(client: pg.Pool | pg.ClientBase): Promise<Privileges> {
  const { rows } = await client.query(
    `select current_user as user, current_database() as database,
       exists (select from pg_namespace where nspname = 'public'
         and has_schema_privilege(oid, 'usage') and has_schema_privilege(oid, 'create')) as "canCreateTables",
       has_database_privilege(current_database(), 'temporary') as "canCreateTemporaryTables",
       has_database_privilege(current_database(), 'create')
         or exists (select from pg_tables where schemaname = 'pgboss') as "canHaveQueueSchema"`,
  );
  const [row] = rows;
  return {
    ...row,
    user: pg.escapeIdentifier(row.user),
    database: pg.escapeIdentifier(row.database),
  };
}
