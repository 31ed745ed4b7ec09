import { expect, test } from "vitest";
import { startApp, startPlatform } from "../../support/app.ts";
import { createDatabase, runSql } from "../../support/database.ts";

const UNUSUAL_DEFAULTS = {
  extra_float_digits: "0",
  datestyle: "'German, DMY'",
  intervalstyle: "sql_standard",
  timezone: "'America/St_Johns'",
  bytea_output: "escape",
  search_path: "theirs",
  standard_conforming_strings: "off",
  array_nulls: "off",
  transform_null_equals: "on",
  default_transaction_isolation: "serializable",
  lock_timeout: "1",
  idle_in_transaction_session_timeout: "1",
  idle_session_timeout: "60000",
};

async function createUnusualDatabase() {
  const url = await createDatabase();
  const [{ name }] = await runSql(url, "select current_database() as name");
  const changes = Object.entries(UNUSUAL_DEFAULTS).map(
    ([setting, value]) => `alter database ${name} set ${setting} = ${value}`,
  );
  await runSql(url, ["create schema theirs", "create table theirs.jobs ()", ...changes].join(";"));
  return url;
}

test("a database's own defaults change no value and no meaning", async () => {
  const { db } = await startPlatform({ DATABASE_URL: await createUnusualDatabase() });
  const { rows } = await db.$client.query(
    `select 0.1::float8 + 0.2::float8 as double, date '2025-06-09'::text as day,
       (timestamptz '2025-06-09 01:00Z')::date::text as "utcDay", interval '1 day 2 hours'::text as span,
       'a'::bytea::text as bytes, length('\\n') as backslash, ('{NULL}'::text[])[1] as element,
       1 = null as comparison, current_schema as schema, current_setting('transaction_isolation') as isolation,
       current_setting('lock_timeout') as "lockTimeout", current_setting('idle_session_timeout') as "idleTimeout"`,
  );
  expect(rows[0]).toEqual({
    double: 0.1 + 0.2,
    day: "2025-06-09",
    utcDay: "2025-06-09",
    span: "1 day 02:00:00",
    bytes: "\\x61",
    backslash: 2,
    element: null,
    comparison: null,
    schema: "public",
    isolation: "read committed",
    lockTimeout: "0",
    idleTimeout: "0",
  });
});

test("on such a database, paging a screen by a computed number gives each stock once", async () => {
  const app = await startApp({ DATABASE_URL: await createUnusualDatabase() });
  await app.market.stocks.list.whenLoaded();
  const page = (first, after?) =>
    app.ask(
      `query ($first: Int, $after: String) {
        screen(orderBy: { metric: RSI_14, direction: DESC }, first: $first, after: $after) {
          nodes { stock { code } } pageInfo { endCursor hasNextPage } } }`,
      { first, after },
    );
  const { nodes: all } = await page(20);
  const paged = [];
  let after;
  while (paged.length < 20) {
    const { nodes, pageInfo } = await page(1, after);
    paged.push(...nodes);
    after = pageInfo.endCursor;
  }
  expect(paged).toEqual(all);
});
