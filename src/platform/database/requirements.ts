import pg from "pg";
import { SetupError } from "../errors.ts";
import type { Logger } from "../logging/log.ts";

// Checks the requirements for an external PostgreSQL. docs/operations.md lists them too.

const MIN_MAJOR_VERSION = 13;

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
  if (major < MIN_MAJOR_VERSION) {
    throw new SetupError(
      `Tickscan needs PostgreSQL ${MIN_MAJOR_VERSION} or later, and DATABASE_URL names version ${major}.`,
    );
  }
}

/** Throws with the statements that grant what is missing. */
export async function requireCreatePrivileges(client: pg.ClientBase): Promise<void> {
  const privileges = await readPrivileges(client);
  const { user, database, canCreateTables, canHaveQueueSchema } = privileges;
  const grants: string[] = [];
  if (!canCreateTables) grants.push(`GRANT USAGE, CREATE ON SCHEMA public TO ${user};`);
  if (!canHaveQueueSchema) grants.push(`GRANT CREATE ON DATABASE ${database} TO ${user};`);
  if (grants.length > 0) {
    if (!privileges.canCreateTemporaryTables) {
      grants.push(`GRANT TEMPORARY ON DATABASE ${database} TO ${user};`);
    }
    throw new SetupError(
      `The database user lacks a privilege. As the owner of ${database}, run: ${grants.join(" ")}`,
    );
  }
}

/** These are only warnings, because an existing database with these problems must still open. */
export async function warnOfUnmetRequirements(pool: pg.Pool, log: Logger): Promise<void> {
  for (const problem of [await findPrivilegeProblem(pool), await findEncodingProblem(pool)]) {
    if (problem) log.warn(problem);
  }
}

/** Everything but storing prices works without temporary tables. */
export async function findPrivilegeProblem(pool: pg.Pool): Promise<string | undefined> {
  const { user, database, canCreateTemporaryTables } = await readPrivileges(pool);
  if (canCreateTemporaryTables) return undefined;
  return `Prices cannot be stored until you run: GRANT TEMPORARY ON DATABASE ${database} TO ${user};`;
}

export async function findEncodingProblem(
  client: pg.Pool | pg.ClientBase,
): Promise<string | undefined> {
  const { rows } = await client.query("show server_encoding");
  const encoding: string = rows[0].server_encoding;
  if (encoding === "UTF8") return undefined;
  return `The database's encoding is ${encoding}, so some text cannot be stored or searched. Use a database created with ENCODING 'UTF8'.`;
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
