import pg from "pg";

/**
 * A server, a database or a role may have other defaults, which would change results without an
 * error. A setting that the server's version does not have is left out.
 */
const SESSION_SETTINGS: Readonly<Record<string, string | number>> = {
  // How values are written and read. For example, rounded doubles would break cursors and backups.
  extra_float_digits: 3,
  datestyle: "ISO, YMD",
  intervalstyle: "postgres",
  timezone: "UTC",
  bytea_output: "hex",
  client_encoding: "UTF8",
  // How statements are interpreted.
  search_path: "public",
  standard_conforming_strings: "on",
  array_nulls: "on",
  transform_null_equals: "off",
  default_transaction_isolation: "read committed",
  // Imports and backups hold long transactions and wait for each other. `statement_timeout` is our
  // limit.
  lock_timeout: 0,
  idle_in_transaction_session_timeout: 0,
  idle_session_timeout: 0,
  transaction_timeout: 0,
  // If this machine goes offline, PostgreSQL frees its locks after 20 seconds instead of two hours.
  tcp_keepalives_idle: 10,
  tcp_keepalives_interval: 2,
  tcp_keepalives_count: 5,
  tcp_user_timeout: 20_000,
  // JIT compilation takes longer than any of our statements runs.
  jit: "off",
};

/** A statement that gives a session the settings that our SQL relies on. */
export function sessionSetupSql(statementTimeoutMs: number): string {
  const rows = Object.entries({ ...SESSION_SETTINGS, statement_timeout: statementTimeoutMs }).map(
    ([name, value]) => `('${name}', ${pg.escapeLiteral(String(value))})`,
  );
  return `select set_config(name, value, false) from (values ${rows.join(", ")}) as wanted (name, value)
    where current_setting(name, true) is not null`;
}
