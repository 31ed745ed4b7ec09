import { fillPlaceholders, type SQL, sql } from "drizzle-orm";
import { type PgColumn, PgDialect } from "drizzle-orm/pg-core";
import type pg from "pg";

// Frequent statements are compiled from the Drizzle tables once, instead of on every call.

export const dialect = new PgDialect();

/** Like `sql`, but returns text. Only tables and columns may be interpolated. */
export function sqlText(strings: TemplateStringsArray, ...names: { getSQL(): SQL }[]): string {
  return dialect.sqlToQuery(sql(strings, ...names)).sql;
}

/** Column names without their table, as the column list of an INSERT or UPDATE needs them. */
export function columnNames(...columns: PgColumn[]): SQL {
  return sql.join(
    columns.map(({ name }) => sql.identifier(name)),
    sql`, `,
  );
}

/** Returns a function that makes pg's form of a prepared statement. `Values` fills its placeholders. */
export function compile<Values extends Record<string, unknown>>(
  name: string,
  statement: SQL,
): (values: Values) => pg.QueryConfig {
  const { sql: text, params } = dialect.sqlToQuery(statement);
  return (values) => ({ name, text, values: fillPlaceholders(params, values) });
}

/** A prepared statement that can run on any connection. */
export function prepare<Values extends Record<string, unknown>, Row = unknown>(
  name: string,
  statement: SQL,
): (client: pg.Pool | pg.ClientBase, values: Values) => Promise<Row[]> {
  const queryWith = compile<Values>(name, statement);
  return async (client, values) => (await client.query(queryWith(values))).rows;
}
