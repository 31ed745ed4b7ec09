import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import pg from "pg";
import { runSql } from "../../support/sql.ts";
import { migrationsOf } from "../support/migrations.ts";

/**
 * SQL that makes the release's database again: its migrations, their journal, pg-boss's schema, and every
 * row and sequence. The embedded PostgreSQL has no pg_dump.
 */
export async function dumpAsSql(root, url) {
  const { getConstructionPlans } = await import(
    createRequire(join(root, "package.json")).resolve("pg-boss")
  );
  const statements = [
    ...migrationsOf(root).map(({ tag }) =>
      readFileSync(join(root, "migrations", `${tag}.sql`), "utf8"),
    ),
    getConstructionPlans("pgboss"),
    "delete from pgboss.version",
    // Rows go in by the order of their tables' names, so foreign keys must not be checked.
    "set session_replication_role = replica",
  ];
  const tables = await runSql(
    url,
    `select format('%I.%I', schemaname, tablename) as name, quote_ident(schemaname) as schema, tablename from pg_tables
     where schemaname not in ('pg_catalog', 'information_schema') order by 1`,
  );
  const empty = [];
  for (const { name, schema, tablename } of tables) {
    const rows = await runSql(url, `select stored::text from only ${name} stored`);
    if (rows.length === 0) {
      if (schema !== "pgboss") empty.push(name);
      continue;
    }
    if (/migrations$/.test(tablename)) {
      statements.push(
        `create schema if not exists ${schema}`,
        `create table if not exists ${name} (id serial primary key, hash text not null, created_at bigint)`,
      );
    }
    const values = rows.map(({ stored }) => pg.escapeLiteral(stored)).join(",\n");
    statements.push(
      `insert into ${name} overriding system value select * from unnest(array[\n${values}]::${name}[])`,
    );
  }
  if (empty.length > 0) {
    throw new Error(`Give these tables rows in populate.ts: ${empty.join(", ")}`);
  }
  const sequences = await runSql(
    url,
    `select format('select setval(%L, %s)', format('%I.%I', schemaname, sequencename), last_value) as statement
     from pg_sequences where last_value is not null order by 1`,
  );
  return [...statements, ...sequences.map(({ statement }) => statement), ""].join("\n;\n");
}
