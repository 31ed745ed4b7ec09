import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { cp, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import pg from "pg";
import { from as copyFrom, to as copyTo } from "pg-copy-streams";
import { z } from "zod";
import { SetupError } from "../errors.ts";
import { applyMigrations, type Database, MIGRATIONS_FOLDER } from "./database.ts";
import { inTransaction } from "./transaction.ts";

// The embedded package has no pg_dump, so a dump is each table's rows, with the migrations as its schema.

const name = z.string().regex(/^\w+$/);

export const dumpSchema = z.object({
  /** How many migrations had been applied. */
  migrations: z.number(),
  /** Each after the tables that it refers to. */
  tables: z.array(z.object({ name, columns: z.array(name), rows: z.number(), sha256: z.string() })),
});

export type Dump = z.output<typeof dumpSchema>;

const fileOf = (folder: string, table: string): string => join(folder, `${table}.copy.gz`);
const target = ({ name, columns }: { name: string; columns: readonly string[] }): string =>
  `${pg.escapeIdentifier(name)} (${columns.map(pg.escapeIdentifier).join(", ")})`;

/** Writes one moment's rows of every table, while servers go on working. */
export function dumpDatabase(db: Database, folder: string): Promise<Dump> {
  const dump = async (client: pg.ClientBase): Promise<Dump> => {
    const tables: Dump["tables"] = [];
    for (const table of await listTables(client)) {
      const rows = client.query(copyTo(`copy ${target(table)} to stdout`));
      const path = fileOf(folder, table.name);
      await pipeline(rows, createGzip({ level: 1 }), createWriteStream(path, { flush: true }));
      tables.push({ ...table, rows: rows.rowCount, sha256: await hashFile(path) });
    }
    return { migrations: await appliedMigrations(client), tables };
  };
  return inTransaction(db, dump, "isolation level repeatable read read only");
}

export async function verifyDump(dump: Dump, folder: string): Promise<void> {
  for (const { name, sha256 } of dump.tables) {
    const path = fileOf(folder, name);
    if ((await hashFile(path).catch(() => "")) !== sha256)
      throw new SetupError(`${path} is missing or damaged. Nothing was restored.`);
  }
}

/** Throws unless a restore would overwrite nothing. */
export async function requireEmpty(db: Database, dump: Dump): Promise<void> {
  const isEmpty = await inTransaction(db, async (client) => {
    for (const { name } of await listTables(client)) {
      if ((await client.query(`select from ${pg.escapeIdentifier(name)} limit 1`)).rowCount) return false;
    }
    return (await appliedMigrations(client)) <= dump.migrations;
  });
  if (!isEmpty)
    throw new SetupError(
      "That database is already in use. Restore into a new --data-dir or an empty database.",
    );
}

/** Builds the schema as it was, loads every row or none, and then applies the migrations that came since. */
export async function loadDump(
  db: Database,
  dump: Dump,
  folder: string,
  scratchFolder: string,
): Promise<void> {
  await cp(MIGRATIONS_FOLDER, scratchFolder, { recursive: true });
  const journalPath = join(scratchFolder, "meta", "_journal.json");
  const journal: { entries: unknown[] } = JSON.parse(await readFile(journalPath, "utf8"));
  if (journal.entries.length < dump.migrations)
    throw new SetupError("The backup comes from a newer Tickscan. Upgrade first.");
  await writeFile(
    journalPath,
    JSON.stringify({ ...journal, entries: journal.entries.slice(0, dump.migrations) }),
  );
  await applyMigrations(db, scratchFolder);

  await inTransaction(db, async (client) => {
    for (const table of dump.tables) {
      await pipeline(
        createReadStream(fileOf(folder, table.name)),
        createGunzip(),
        client.query(copyFrom(`copy ${target(table)} from stdin`)),
      );
    }
    const { rows } = await client.query<{ statement: string }>(
      `select format('select setval(%L, max(%I)) from %I', sequence, column_name, table_name) as statement
       from information_schema.columns, pg_get_serial_sequence(format('%I.%I', table_schema, table_name), column_name) as sequence
       where table_schema = current_schema and (is_identity = 'YES' or column_default like 'nextval%')`,
    );
    for (const { statement } of rows) await client.query(statement);
    await client.query("analyze");
  });
  await applyMigrations(db, MIGRATIONS_FOLDER);
}

async function listTables(client: pg.ClientBase): Promise<{ name: string; columns: string[] }[]> {
  const { rows } = await client.query<{ name: string; columns: string[]; parents: string[] }>(
    `select relname as name,
       array(select attname::text from pg_attribute
         where attrelid = class.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum) as columns,
       array(select parent.relname::text from pg_constraint join pg_class parent on parent.oid = confrelid
         where conrelid = class.oid and contype = 'f' and confrelid <> conrelid) as parents
     from pg_class class where relnamespace = current_schema::regnamespace and relkind = 'r' order by relname`,
  );
  const ordered = new Map<string, string[]>();
  const visit = ({ name, columns, parents }: (typeof rows)[number]): void => {
    for (const parent of rows) if (parents.includes(parent.name) && !ordered.has(parent.name)) visit(parent);
    if (!ordered.has(name)) ordered.set(name, columns);
  };
  for (const table of rows) visit(table);
  return [...ordered].map(([name, columns]) => ({ name, columns }));
}

async function appliedMigrations(client: pg.ClientBase): Promise<number> {
  const table = "drizzle.__drizzle_migrations";
  if (!(await client.query("select to_regclass($1) as found", [table])).rows[0].found) return 0;
  return (await client.query(`select count(*)::int from ${table}`)).rows[0].count;
}

export async function hashFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}
