import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readMigrationFiles } from "drizzle-orm/migrator";
import type pg from "pg";
import { describeError, SetupError, systemCode } from "../errors.ts";
import { packagePath } from "../package.ts";
import type { Database } from "./database.ts";
import { LOCKS } from "./locks.ts";
import { findEncodingProblem, requireCreatePrivileges } from "./requirements.ts";
import { inTransaction, lockTransaction } from "./transaction.ts";

// Drizzle's own migrator keeps one journal (a table of applied migrations) for all applications in
// a database, and skips every migration that is older than the newest entry there. So we keep our
// own journal, by name.

export const MIGRATIONS_FOLDER = packagePath("migrations");
/** Lists the applied migrations. It contains no user data, so a backup leaves it out. */
export const JOURNAL_TABLE = "tickscan_migrations";

const INSUFFICIENT_PRIVILEGE = "42501";
const DUPLICATE_TABLE = "42P07";

export interface Migration {
  /** The file's name without its extension, such as `0000_initial`. */
  readonly name: string;
  /** Epoch milliseconds. It identifies the migration in Drizzle's journal. */
  readonly createdAt: number;
  readonly statements: readonly string[];
}

/** Every migration of this version, oldest first. */
export function readMigrations(): Migration[] {
  const { entries }: { entries: { tag: string; when: number }[] } = JSON.parse(
    readFileSync(join(MIGRATIONS_FOLDER, "meta", "_journal.json"), "utf8"),
  );
  const files = readMigrationFiles({ migrationsFolder: MIGRATIONS_FOLDER });
  return entries.map(({ tag, when }, index) => ({
    name: tag,
    createdAt: when,
    statements: files[index]?.sql ?? [],
  }));
}

/**
 * The names of our migrations that the database has, oldest first. Those of a newer version are
 * included.
 */
export async function appliedMigrations(client: pg.ClientBase): Promise<string[]> {
  const names = [...(await namesInOwnJournal(client)), ...(await namesInDrizzleJournal(client))];
  return [...new Set(names)].sort();
}

/**
 * Applies the missing migrations, or only those among the first `count`. Failure changes nothing.
 */
export async function migrate(db: Database, count?: number): Promise<void> {
  try {
    await inTransaction(db, (client) => migrateInTransaction(client, count));
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot migrate the database (${describeError(error)}).${hintFor(error)}`);
  }
}

/**
 * Like `migrate`, but inside the caller's transaction. Processes that start together wait for each
 * other.
 */
export async function migrateInTransaction(client: pg.ClientBase, count?: number): Promise<void> {
  await client.query("set local statement_timeout = 0");
  await lockTransaction(client, LOCKS.migrations);
  const recorded = await namesInOwnJournal(client);
  const unrecorded = readMigrations()
    .slice(0, count)
    .filter(({ name }) => !recorded.includes(name));
  if (unrecorded.length === 0) return;

  const isNewDatabase = (await appliedMigrations(client)).length === 0;
  const encodingProblem = isNewDatabase ? await findEncodingProblem(client) : undefined;
  if (encodingProblem) throw new SetupError(encodingProblem);
  await requireCreatePrivileges(client);
  await client.query(
    `create table if not exists ${JOURNAL_TABLE} (
       name text primary key, recorded_at timestamptz not null default now())`,
  );
  const appliedByDrizzle = await namesInDrizzleJournal(client);
  for (const { name, statements } of unrecorded) {
    if (!appliedByDrizzle.includes(name)) {
      for (const statement of statements) await client.query(statement);
    }
    await client.query(`insert into ${JOURNAL_TABLE} (name) values ($1)`, [name]);
  }
}

async function namesInOwnJournal(client: pg.ClientBase): Promise<string[]> {
  if (!(await findTable(client, "public", JOURNAL_TABLE))) return [];
  const { rows } = await client.query<{ name: string }>(`select name from public.${JOURNAL_TABLE}`);
  return rows.map(({ name }) => name);
}

/**
 * Tickscan 0.1.0 recorded its migrations in Drizzle's journal. We never write to it, because
 * other applications may share it.
 */
async function namesInDrizzleJournal(client: pg.ClientBase): Promise<string[]> {
  const journal = await findTable(client, "drizzle", "__drizzle_migrations");
  if (!journal?.isReadable) return [];
  const { rows } = await client.query<{ created_at: string }>(
    "select created_at from drizzle.__drizzle_migrations",
  );
  const times = new Set(rows.map((row) => Number(row.created_at)));
  return readMigrations()
    .filter(({ createdAt }) => times.has(createdAt))
    .map(({ name }) => name);
}

/** Reads the catalog, because `to_regclass` throws on a schema that belongs to another user. */
async function findTable(
  client: pg.ClientBase,
  schema: string,
  table: string,
): Promise<{ isReadable: boolean } | undefined> {
  const { rows } = await client.query<{ isReadable: boolean }>(
    `select has_schema_privilege(relnamespace, 'usage') and has_table_privilege(class.oid, 'select') as "isReadable"
     from pg_class class join pg_namespace namespace on namespace.oid = relnamespace
     where nspname = $1 and relname = $2`,
    [schema, table],
  );
  return rows[0];
}

function hintFor(error: unknown): string {
  switch (systemCode(error)) {
    case INSUFFICIENT_PRIVILEGE:
      return " Connect as the user that owns Tickscan's tables.";
    case DUPLICATE_TABLE:
      return " Another application uses that name. Give Tickscan a database of its own.";
    default:
      return "";
  }
}
