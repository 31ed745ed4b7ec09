// Lists Tickscan's own tables, because the database may have other applications' tables too.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { MIGRATIONS_FOLDER, readMigrations } from "../migrations.ts";

export interface OwnTable {
  readonly name: string;
  /** The columns that COPY can fill: all except generated columns. */
  readonly columns: readonly string[];
  /** The columns that take their values from a sequence. */
  readonly idColumns: readonly string[];
}

/** A table in the description of the schema that drizzle-kit writes beside each migration. */
interface SnapshotTable {
  readonly name: string;
  readonly columns: Record<
    string,
    { name: string; type: string; generated?: object; identity?: object }
  >;
  readonly foreignKeys: Record<string, { tableTo: string }>;
}

/**
 * The tables that our first `migrationCount` migrations create. Each comes after the tables that
 * its foreign keys refer to.
 */
export function ownTables(migrationCount: number): OwnTable[] {
  const last = readMigrations()[migrationCount - 1];
  if (!last) return [];
  const path = join(MIGRATIONS_FOLDER, "meta", `${last.name.split("_")[0]}_snapshot.json`);
  const snapshot: { tables: Record<string, SnapshotTable> } = JSON.parse(
    readFileSync(path, "utf8"),
  );
  const unvisited = new Map(Object.values(snapshot.tables).map((table) => [table.name, table]));
  const ordered: OwnTable[] = [];
  const visit = (name: string): void => {
    const table = unvisited.get(name);
    if (!table) return;
    unvisited.delete(name);
    for (const { tableTo } of Object.values(table.foreignKeys)) visit(tableTo);
    const columns = Object.values(table.columns).filter(({ generated }) => !generated);
    const idColumns = columns.filter(({ identity, type }) => identity || type.endsWith("serial"));
    ordered.push({ name, columns: columns.map(nameOf), idColumns: idColumns.map(nameOf) });
  };
  for (const name of unvisited.keys()) visit(name);
  return ordered;
}

export const nameOf = ({ name }: { readonly name: string }): string => name;

/** Quotes the names as SQL identifiers, and joins them with commas. */
export const quotedList = (names: readonly string[]): string =>
  names.map(pg.escapeIdentifier).join(", ");
