import { createDatabase, runSql } from "../../support/database.ts";

/** A new database as the release left it. */
export async function loadDatabase(release) {
  const url = await createDatabase();
  await runSql(url, release.read("database.sql.gz"));
  return url;
}

/** The rows of each table. */
export async function rowsIn(url) {
  const tables = await runSql(url, "select tablename from pg_tables where schemaname = 'public'");
  const selects = tables.map(
    ({ tablename }) => `(select jsonb_agg(t) from "${tablename}" t) as "${tablename}"`,
  );
  const [rows] = await runSql(url, `select ${selects}`);
  return rows;
}
