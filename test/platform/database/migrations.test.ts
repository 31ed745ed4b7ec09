import { expect, test } from "vitest";
import { readMigrations } from "../../../src/platform/database/migrations.ts";
import { requireVersion } from "../../../src/platform/database/requirements.ts";
import { startApp, startPlatform } from "../../support/app.ts";
import { createDatabase, runSql } from "../../support/database.ts";
import { createUser } from "../../support/database-user.ts";
import { migrateWithDrizzle } from "../../support/old-database.ts";

const ALL = readMigrations().map(({ name }) => name);
const journalOf = async (url) =>
  (await runSql(url, "select name from tickscan_migrations order by name")).map(({ name }) => name);

/** Another application's migration, newer than any of ours. */
const addForeignMigration = (url) =>
  runSql(
    url,
    "insert into drizzle.__drizzle_migrations (hash, created_at) values ('theirs', 4102444800000)",
  );

test("servers that start together on an empty database migrate it once, in a journal of our own", async () => {
  const DATABASE_URL = await createDatabase();
  await Promise.all([1, 2, 3].map(() => startApp({ DATABASE_URL })));
  expect(await journalOf(DATABASE_URL)).toEqual(ALL);
  expect(await runSql(DATABASE_URL, "select from pg_namespace where nspname = 'drizzle'")).toEqual(
    [],
  );
});

test.each([0, 4, 6])(
  "beside another Drizzle application, a database with %i of our migrations gets the rest",
  async (count) => {
    const DATABASE_URL = await createDatabase();
    await migrateWithDrizzle(DATABASE_URL, count);
    await addForeignMigration(DATABASE_URL);
    if (count > 0) {
      await runSql(DATABASE_URL, "insert into schedules values ('kept', true, now(), now())");
    }
    const shared = await runSql(DATABASE_URL, "table drizzle.__drizzle_migrations");

    await startPlatform({ DATABASE_URL });
    await startPlatform({ DATABASE_URL });
    expect(await journalOf(DATABASE_URL)).toEqual(ALL);
    expect(await runSql(DATABASE_URL, "table imaging_instances")).toEqual([]);
    expect(await runSql(DATABASE_URL, "table schedules")).toHaveLength(count > 0 ? 1 : 0);
    expect(await runSql(DATABASE_URL, "table drizzle.__drizzle_migrations")).toEqual(shared);
  },
);

test("a table of another application with one of our names stops the start, and nothing is changed", async () => {
  const DATABASE_URL = await createDatabase();
  await runSql(DATABASE_URL, "create table jobs (title text)");
  await expect(startPlatform({ DATABASE_URL })).rejects.toThrow(
    /"jobs" already exists.*database of its own/,
  );
  expect(
    await runSql(DATABASE_URL, "select tablename from pg_tables where schemaname = 'public'"),
  ).toEqual([{ tablename: "jobs" }]);
});

test("a missing privilege is named with its statement, and those statements are enough", async () => {
  const adminUrl = await createDatabase();
  // This user may not read the other application's journal.
  await migrateWithDrizzle(adminUrl, 0);
  const { user, database, url: DATABASE_URL } = await createUser(adminUrl);
  await runSql(adminUrl, `revoke temporary on database ${database} from public`);
  const onSchema = `GRANT USAGE, CREATE ON SCHEMA public TO "${user}";`;
  const onDatabase = `GRANT CREATE ON DATABASE "${database}" TO "${user}";`;

  await expect(startPlatform({ DATABASE_URL })).rejects.toThrow(
    `run: ${onSchema} ${onDatabase} GRANT TEMPORARY`,
  );
  await runSql(adminUrl, onSchema);
  await expect(startPlatform({ DATABASE_URL })).rejects.toThrow(`run: ${onDatabase}`);
  await runSql(adminUrl, onDatabase);
  const { logLines } = await startPlatform({ DATABASE_URL });
  await runSql(adminUrl, /GRANT TEMPORARY.*/.exec(JSON.parse(logLines[0]).msg)[0]);

  const app = await startApp({ DATABASE_URL });
  const { run } = await app.jobs.startRun("daily_price_ingestion", undefined);
  await expect
    .poll(async () => (await app.jobs.records.runs([run.id]))[0].status)
    .toBe("SUCCEEDED");
});

test("a PostgreSQL that is too old is refused by its version", () => {
  expect(() => requireVersion(120_019)).toThrow(
    "PostgreSQL 13 or later, and DATABASE_URL names version 12",
  );
  expect(() => requireVersion(130_000)).not.toThrow();
});

test("another encoding than UTF8 refuses a new store, and only warns for an existing one", async () => {
  const adminUrl = await createDatabase();
  const name = `${/\/(test_\w+)/.exec(adminUrl)[1]}_kr`;
  const DATABASE_URL = adminUrl.replace(/\/test_\w+/, `/${name}`);
  await runSql(adminUrl, `create database ${name} encoding 'EUC_KR' locale 'C' template template0`);
  await expect(startPlatform({ DATABASE_URL })).rejects.toThrow("encoding is EUC_KR");
  await migrateWithDrizzle(DATABASE_URL, 1);
  const { logLines } = await startPlatform({ DATABASE_URL });
  expect(logLines.join()).toContain("encoding is EUC_KR");
});
