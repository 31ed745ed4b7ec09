import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import { MIGRATIONS_FOLDER } from "../../src/platform/database/migrations.ts";
import { createDatabase } from "./database.ts";
import { temporaryFolder } from "./process.ts";

/** Migrates as version 0.1.0 did: with Drizzle's migrator and its shared journal. */
export async function migrateWithDrizzle(url, count) {
  const migrationsFolder = temporaryFolder();
  cpSync(MIGRATIONS_FOLDER, migrationsFolder, { recursive: true });
  const path = join(migrationsFolder, "meta/_journal.json");
  const journal = JSON.parse(readFileSync(path, "utf8"));
  writeFileSync(path, JSON.stringify({ ...journal, entries: journal.entries.slice(0, count) }));
  const db = drizzle(url);
  await migrate(db, { migrationsFolder }).finally(() => db.$client.end());
}

/** An empty database of format version 1, which has the first six migrations. */
export async function versionOneDatabase() {
  const url = await createDatabase();
  await migrateWithDrizzle(url, 6);
  return url;
}
