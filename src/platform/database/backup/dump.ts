import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import pg from "pg";
import { to as copyTo } from "pg-copy-streams";
import { z } from "zod";
import { SetupError } from "../../errors.ts";
import { hashFile } from "../../files/hash.ts";
import type { Database } from "../database.ts";
import { appliedMigrations, readMigrations } from "../migrations.ts";
import { inTransaction } from "../transaction.ts";
import { nameOf, type OwnTable, ownTables, quotedList } from "./own-tables.ts";

// The embedded PostgreSQL has no pg_dump. So a dump contains only each table's rows, and a restore
// builds the schema from the migrations.

export const dumpSchema = z.object({
  /** How many migrations had been applied. */
  migrations: z.number().int().positive(),
  tables: z.array(
    z.object({
      name: z.string(),
      columns: z.array(z.string()),
      rows: z.number(),
      sha256: z.string(),
      /**
       * The last value of each column's sequence, so that the id of a deleted row is not used
       * again.
       */
      lastIds: z.record(z.string(), z.string().nullable()).optional(),
    }),
  ),
});

export type Dump = z.output<typeof dumpSchema>;
export type DumpedTable = Dump["tables"][number];

/** These are dumped without their rows. They can be large, and are filled again when needed. */
const CACHE_TABLES = ["metric_columns"];

export const dumpFilePath = (folder: string, table: string): string =>
  join(folder, `${table}.copy.gz`);

/** Every statement of `work` sees the database as it was at the first of them. */
export function inSnapshot<T>(
  db: Database,
  work: (snapshot: pg.ClientBase) => Promise<T>,
): Promise<T> {
  return inTransaction(db, work, "isolation level repeatable read read only");
}

/**
 * Returns how many migrations the database has. Throws unless this version knows all of its tables.
 */
export async function requireKnownSchema(client: pg.ClientBase): Promise<number> {
  const applied = await appliedMigrations(client);
  if (applied.length === 0) {
    throw new SetupError("That database holds no Tickscan data. Check DATABASE_URL or --data-dir.");
  }
  const known = readMigrations().map(nameOf);
  if (!applied.every((name) => known.includes(name))) {
    throw new SetupError(
      "A newer Tickscan has migrated this database. Back it up with that version.",
    );
  }
  return applied.length;
}

/** Writes the rows of our own tables and columns. */
export async function dumpTables(snapshot: pg.ClientBase, folder: string): Promise<Dump> {
  const migrations = await requireKnownSchema(snapshot);
  const ourTables = ownTables(migrations);
  // A table that a migration rewrites meanwhile would look empty in the snapshot.
  await snapshot.query(`lock table ${quotedList(ourTables.map(nameOf))} in access share mode`);
  const tables: DumpedTable[] = [];
  for (const table of ourTables) tables.push(await dumpTable(snapshot, table, folder));
  return { migrations, tables };
}

async function dumpTable(
  snapshot: pg.ClientBase,
  table: OwnTable,
  folder: string,
): Promise<DumpedTable> {
  const { name, columns, idColumns } = table;
  const path = dumpFilePath(folder, name);
  const source = CACHE_TABLES.includes(name)
    ? "(select where false)"
    : `${pg.escapeIdentifier(name)} (${quotedList(columns)})`;
  const copy = snapshot.query(copyTo(`copy ${source} to stdout`));
  await pipeline(
    copy,
    createGzip({ level: 1 }),
    createWriteStream(path, { mode: 0o600, flush: true }),
  );
  const { rows: sequences } = await snapshot.query<{ name: string; last: string | null }>(
    `select name, (select last_value::text from pg_sequences
                   where format('%I.%I', schemaname, sequencename) = pg_get_serial_sequence($1, name)) as last
     from unnest($2::text[]) as name`,
    [name, idColumns],
  );
  const lastIds = Object.fromEntries(sequences.map((sequence) => [sequence.name, sequence.last]));
  return {
    name,
    columns: [...columns],
    rows: copy.rowCount,
    sha256: (await hashFile(path)).sha256,
    lastIds,
  };
}
