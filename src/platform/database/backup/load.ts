// Restores a database from a dump, which has one file of rows for each table.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { asDiskFull, describeError, SetupError } from "../../errors.ts";
import type { Database } from "../database.ts";
import {
  appliedMigrations,
  JOURNAL_TABLE,
  migrateInTransaction,
  readMigrations,
} from "../migrations.ts";
import { inTransaction } from "../transaction.ts";
import { type Dump, type DumpedTable, dumpFilePath } from "./dump.ts";
import { nameOf, type OwnTable, ownTables, quotedList } from "./own-tables.ts";
import { verifyBackupFile } from "./verify.ts";

const IN_USE_MESSAGE =
  "That database is already in use. Restore into a new --data-dir or an empty database.";

interface TableToLoad {
  readonly own: OwnTable;
  readonly dumped: DumpedTable;
}

/** Tickscan's own tables in a dump. An early version also dumped other tables of the database. */
export function tablesToLoad(dump: Dump): TableToLoad[] {
  if (dump.migrations > readMigrations().length) {
    throw new SetupError("The backup comes from a newer Tickscan. Upgrade first.");
  }
  return ownTables(dump.migrations).map((own) => {
    const dumped = dump.tables.find(({ name }) => name === own.name);
    if (!dumped) {
      throw new SetupError(`The backup lacks the table ${own.name}. Nothing was restored.`);
    }
    return { own, dumped };
  });
}

/** The tables and columns in a dump that are not ours, and so are not loaded. */
export function unknownTablesAndColumns(dump: Dump): string[] {
  const own = new Map(ownTables(dump.migrations).map(({ name, columns }) => [name, columns]));
  return dump.tables.flatMap(({ name, columns }) => {
    const ownColumns = own.get(name);
    if (!ownColumns) return name;
    return columns
      .filter((column) => !ownColumns.includes(column))
      .map((column) => `${name}.${column}`);
  });
}

export async function verifyDump(dump: Dump, folder: string): Promise<void> {
  for (const { dumped } of tablesToLoad(dump)) {
    await verifyBackupFile(dumpFilePath(folder, dumped.name), dumped.sha256);
  }
}

/** Throws unless a restore would overwrite nothing. Other people's tables do not matter. */
export async function requireEmpty(client: pg.ClientBase): Promise<void> {
  const applied = await appliedMigrations(client);
  if (applied.length > readMigrations().length) throw new SetupError(IN_USE_MESSAGE);
  for (const { name } of ownTables(applied.length)) {
    const { rowCount } = await client.query(`select from ${pg.escapeIdentifier(name)} limit 1`);
    if (rowCount) throw new SetupError(IN_USE_MESSAGE);
  }
}

/**
 * Builds the schema as it was, loads the rows, and applies the later migrations. Failure changes
 * nothing.
 */
export async function loadDump(db: Database, dump: Dump, folder: string): Promise<void> {
  const tables = tablesToLoad(dump);
  await inTransaction(db, async (client) => {
    await migrateInTransaction(client, dump.migrations);
    await rewindSchema(client, dump.migrations);
    for (const table of tables) await loadTable(client, table, folder);
    await client.query(`analyze ${quotedList(tables.map(({ own }) => own.name))}`);
    await migrateInTransaction(client);
  }).catch((error: unknown) => {
    if (error instanceof SetupError || asDiskFull(error)) throw error;
    throw new SetupError(
      `Cannot load the backup (${describeError(error)}). The database is unchanged.`,
    );
  });
}

/**
 * Returns an empty database to the backup's schema version. Any earlier command has created the
 * latest schema, but old rows must go through the later migrations.
 */
async function rewindSchema(client: pg.ClientBase, migrationCount: number): Promise<void> {
  const applied = (await appliedMigrations(client)).length;
  const tables = quotedList([...ownTables(applied).map(nameOf), JOURNAL_TABLE]);
  await client.query(`lock table ${tables}`);
  await requireEmpty(client);
  if (applied === migrationCount) return;
  await client.query(`drop table ${tables}`);
  if ((await appliedMigrations(client)).length > 0) throw new SetupError(IN_USE_MESSAGE);
  await migrateInTransaction(client, migrationCount);
}

async function loadTable(
  client: pg.ClientBase,
  { own, dumped }: TableToLoad,
  folder: string,
): Promise<void> {
  const table = pg.escapeIdentifier(own.name);
  // COPY cannot skip a column. Columns that the operator added are loaded into temporary columns,
  // which are dropped afterwards.
  const columns = dumped.columns.map((name, index) =>
    own.columns.includes(name) ? name : `skipped_${index}`,
  );
  const skipped = columns.filter((name) => !own.columns.includes(name));
  for (const column of skipped) {
    await client.query(`alter table ${table} add column ${column} text`);
  }
  await pipeline(
    createReadStream(dumpFilePath(folder, own.name)),
    createGunzip(),
    client.query(copyFrom(`copy ${table} (${quotedList(columns)}) from stdin`)),
  );
  for (const column of skipped) await client.query(`alter table ${table} drop column ${column}`);
  for (const column of own.idColumns) {
    await client.query(
      `select setval(pg_get_serial_sequence($1, $2), greatest(max(${pg.escapeIdentifier(column)}), $3::bigint))
       from ${table}`,
      [own.name, column, dumped.lastIds?.[column] ?? null],
    );
  }
}
