import { createHash } from "node:crypto";
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { filePath } from "../../src/imaging/store/layout.ts";
import { ownTables } from "../../src/platform/database/backup/own-tables.ts";
import { LOCKS } from "../../src/platform/database/locks.ts";
import { JOURNAL_TABLE, readMigrations } from "../../src/platform/database/migrations.ts";
import { bytesOf, filesIn, image, pathOf, store, web } from "../imaging/support.ts";
import { loadDatabase } from "../release/support/database.ts";
import { releases } from "../release/support/fixtures.ts";
import { startApp } from "../support/app.ts";
import { post } from "../support/clients.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { importRows, wanderingBars } from "../support/history.ts";
import { startRun } from "../support/pipelines.ts";
import { runCli, startCli, startServer, temporaryFolder } from "../support/process.ts";

const FORMAT_1 = releases().find(({ name }) => name === "f1ec741");

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const hashesOf = (...uids) => uids.map((uid) => sha256(image(uid))).sort();
const hashesIn = (folder) =>
  filesIn(folder)
    .map((path) => basename(path, ".dcm"))
    .sort();
const newFolder = () => join(temporaryFolder(), "new");
const emptyTarget = async (template?) => ({
  DATABASE_URL: await createDatabase(template),
  DATA_DIR: temporaryFolder(),
});
const column = async ({ DATABASE_URL }, query) =>
  (await runSql(DATABASE_URL, query)).map((row) => Object.values(row)[0]);

async function startArchive(...uids) {
  const app = await startApp({ WORKER: "off" });
  if (uids.length > 0) {
    await store(
      app,
      uids.map((uid) => image(uid)),
    );
  }
  const fileOf = (uid) => filePath(join(app.DATA_DIR, "images"), sha256(image(uid)));
  return { ...app, fileOf, env: { DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR } };
}

/** Makes the archive's writers, and backups, queue up until `release` is called. */
async function holdWriters(app) {
  const client = new pg.Client(app.DATABASE_URL);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query("select pg_advisory_lock($1)", [LOCKS.imaging]);
  const waiting =
    "select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'";
  return {
    untilWaiting: (count) =>
      expect.poll(async () => (await client.query(waiting)).rowCount).toBe(count),
    release: () => client.query("select pg_advisory_unlock_all()"),
  };
}

test("a backup of a running server restores into a new directory, with its keys, history, images and unfinished run", {
  timeout: 180_000,
}, async () => {
  const app = await startApp({ WORKER: "off" });
  await importRows(app, wanderingBars("100000", "2025-01-02", 100, [50]));
  const runId = await startRun(app, "2025-05-02", "indicator_calculation");
  const query =
    '{ stock(code: "100000") { bars { nodes { date close volume rsi } } } screen { nodes { value(metric: SMA_20) } } }';
  const before = await app.query(query);
  await store(app, [image()]);
  const headers = {
    authorization: `Bearer ${(await app.createKey("market:admin", "imaging:read")).secret}`,
  };

  const [first, second, middle, dataDir] = [1, 2, 3, 4].map(() => join(temporaryFolder(), "new"));
  expect(
    (
      await runCli(["backup", first], {
        env: { DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR },
      })
    ).code,
  ).toBe(0);
  // Through an embedded database and out of it again.
  for (const args of [
    ["restore", first, "--data-dir", middle],
    ["backup", second, "--data-dir", middle],
    ["restore", second, "--data-dir", dataDir],
  ]) {
    expect(await runCli(args)).toMatchObject({ code: 0, stderr: "" });
  }
  const { url } = await startServer(["--data-dir", dataDir]);
  const ask = async (text) => (await post(url, { query: text }, headers)).body;
  expect(await ask(query)).toEqual(before);
  const accept = "application/dicom; transfer-syntax=*";
  expect(
    await bytesOf(fetch(web({ url }, pathOf("1.1.1.1")), { headers: { ...headers, accept } })),
  ).toEqual(image());
  await expect
    .poll(async () => (await ask(`{ run(id: "${runId}") { status } }`)).data.run.status)
    .toBe("SUCCEEDED");
  expect(
    (await ask('mutation { runStart(pipeline: "reference_refresh") { run { id } } }')).data.runStart
      .run.id,
  ).toBe(String(Number(runId) + 1));

  expect(await runCli(["restore", first, "--data-dir", dataDir])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("already in use"),
  });
  appendFileSync(join(first, "daily_bars.copy.gz"), "x");
  expect(await runCli(["restore", first, "--data-dir", temporaryFolder()])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("damaged"),
  });
});

test("a backup that is run without the server's IMAGE_DIR fails, and leaves nothing", async () => {
  const { DATABASE_URL } = await startArchive("1.1.1.1", "1.1.1.2");
  const folder = newFolder();
  const { code, stderr } = await runCli(["backup", folder], {
    env: { DATABASE_URL, DATA_DIR: temporaryFolder() },
  });
  expect([code, readdirSync(dirname(folder))]).toEqual([1, []]);
  expect(stderr).toMatch(
    /^missing: .*1\.1\.1\.1\)\nmissing: .*1\.1\.1\.2\)\ntickscan: .*2 of 2 .*IMAGE_DIR.*\n$/,
  );
});

test("lost files are named and fail a backup, and --allow-missing saves the rest", async () => {
  const { env, fileOf } = await startArchive("1.1.1.1", "1.1.1.2", "1.1.1.3", "1.1.1.4");
  writeFileSync(fileOf("1.1.1.2"), image("1.1.1.2").fill(9, 0, 1));
  rmSync(fileOf("1.1.1.3"));
  rmSync(fileOf("1.1.1.4"));
  mkdirSync(fileOf("1.1.1.4"));
  const named = [
    `damaged: ${fileOf("1.1.1.2")} (instance 1.1.1.2)`,
    `missing: ${fileOf("1.1.1.3")} (instance 1.1.1.3)`,
    `unreadable (EISDIR): ${fileOf("1.1.1.4")} (instance 1.1.1.4)`,
  ].join("\n");
  const folder = newFolder();
  const outcome = (code) => ({ code, stderr: expect.stringContaining(named) });
  expect(await runCli(["backup", folder], { env })).toMatchObject(outcome(1));
  expect(readdirSync(dirname(folder))).toEqual([]);

  expect(await runCli(["backup", folder, "--allow-missing"], { env })).toMatchObject(outcome(0));
  const target = await emptyTarget();
  const restored = await runCli(["restore", folder], { env: target });
  expect(restored).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("lacks 3 image files"),
  });
  expect(hashesIn(join(target.DATA_DIR, "images"))).toEqual(hashesOf("1.1.1.1"));
  expect(await column(target, "select count(*)::int from imaging_instances")).toEqual([4]);
});

test("a backup holds exactly the files of its snapshot, while others come and go", async () => {
  const app = await startArchive("1.1.1.1", "1.1.1.2");
  writeFileSync(filePath(join(app.DATA_DIR, "images"), "0".repeat(64)), "not indexed");
  writeFileSync(join(app.DATA_DIR, "images", "incoming", "upload"), "half a file");
  const remove = (uid) =>
    app.ask(`mutation { instanceDelete(uid: "${uid}") { deletedInstances } }`);
  const folder = newFolder();

  // The backup copies the first two files, and then takes its turn among these.
  const writers = await holdWriters(app);
  const turns = [];
  for (const start of [
    () => remove("1.1.1.1"),
    () => store(app, [image("1.1.1.3")]),
    () => runCli(["backup", folder], { env: app.env }),
    () => remove("1.1.1.3"),
  ]) {
    turns.push(start());
    await writers.untilWaiting(turns.length);
  }
  await writers.release();
  expect((await Promise.all(turns))[2]).toMatchObject({ code: 0, stderr: "" });
  expect(existsSync(app.fileOf("1.1.1.3"))).toBe(false);
  expect(hashesIn(join(folder, "images"))).toEqual(hashesOf("1.1.1.2", "1.1.1.3"));
  expect([folder, ...filesIn(folder)].filter((path) => statSync(path).mode & 0o077)).toEqual([]);

  const target = await emptyTarget();
  expect(await runCli(["restore", folder], { env: target })).toMatchObject({ code: 0, stderr: "" });
  expect(await column(target, "select sha256 from imaging_instances order by 1")).toEqual(
    hashesOf("1.1.1.2", "1.1.1.3"),
  );
});

test("a killed backup's draft goes at once, and after a power cut with the next backup", async () => {
  const app = await startArchive("1.1.1.1");
  const parent = temporaryFolder();
  const writers = await holdWriters(app);
  const { child } = startCli(["backup", join(parent, "monday")], { env: app.env });
  await writers.untilWaiting(1);
  const [draft] = readdirSync(parent);
  const refused = await runCli(["backup", join(parent, draft)], { env: app.env });
  expect(refused.stderr).toContain("exists already");
  expect(hashesIn(join(parent, draft))).toEqual(hashesOf("1.1.1.1"));

  const survivor = newFolder();
  cpSync(join(parent, draft), survivor, { recursive: true });
  child.kill("SIGKILL");
  await expect.poll(() => readdirSync(parent)).toEqual([]);
  await writers.release();

  renameSync(survivor, join(parent, draft));
  const plant = (name, content, isOld) => {
    mkdirSync(join(parent, name, content), { recursive: true });
    if (isOld) utimesSync(join(parent, name), 0, 0);
  };
  plant("by-0.1.0.draft-a1B2c3", "images", true);
  plant("dead-host.draft-0123456789ab-7-a1B2c3", "images", true);
  plant("live-host.draft-0123456789ab-7-a1B2c3", "images", false);
  plant("thesis.draft-second", "chapters", true);
  expect((await runCli(["backup", join(parent, "tuesday")], { env: app.env })).code).toBe(0);
  expect(readdirSync(parent).sort()).toEqual([
    "live-host.draft-0123456789ab-7-a1B2c3",
    "thesis.draft-second",
    "tuesday",
  ]);
});

test("our own tables and columns are all that the migrations make", async () => {
  const columns = await column(
    await emptyTarget("migrated"),
    `select table_name || '.' || column_name from information_schema.columns
     where table_schema = 'public' and table_name <> '${JOURNAL_TABLE}' and is_generated = 'NEVER'`,
  );
  const own = ownTables(readMigrations().length).flatMap(({ name, columns }) =>
    columns.map((one) => `${name}.${one}`),
  );
  expect(own.sort()).toEqual(columns.sort());
});

test("an operator's tables and columns are neither saved nor in the way, and deleted ids stay used", async () => {
  const source = await emptyTarget("migrated");
  const notes = `create table "my notes" (id serial, text text); insert into "my notes" (text) values ('mine')`;
  await runSql(
    source.DATABASE_URL,
    `${notes}; alter table stocks add column rating int;
     insert into stocks (code, simulated, rating) values ('100000', false, 5);
     insert into alert_rules (kind, created_at) values ('PRICE_ABOVE', now()), ('PRICE_ABOVE', now());
     delete from alert_rules where id = 2`,
  );
  const folder = newFolder();
  expect(await runCli(["backup", folder], { env: source })).toMatchObject({ code: 0, stderr: "" });
  expect(readdirSync(folder).join() + readFileSync(join(folder, "manifest.json"))).not.toMatch(
    /\b(notes|rating)\b/,
  );

  const target = await emptyTarget();
  await runSql(target.DATABASE_URL, `${notes}; select setval('"my notes_id_seq"', 50)`);
  expect(await runCli(["restore", folder], { env: target })).toMatchObject({ code: 0, stderr: "" });
  expect(
    await runSql(
      target.DATABASE_URL,
      `select code, text, nextval('"my notes_id_seq"')::int as note, nextval('alert_rules_id_seq')::int as rule from stocks, "my notes"`,
    ),
  ).toEqual([{ code: "100000", text: "mine", note: 51, rule: 3 }]);
});

test("a backup does not migrate an older database, and refuses a newer or a foreign one", async () => {
  const older = {
    DATABASE_URL: await loadDatabase(FORMAT_1),
    DATA_DIR: temporaryFolder(),
    IMAGE_DIR: FORMAT_1.path("images"),
  };
  const folder = newFolder();
  expect(await runCli(["backup", folder], { env: older })).toMatchObject({ code: 0, stderr: "" });
  expect(await column(older, `select to_regclass('${JOURNAL_TABLE}')`)).toEqual([null]);
  // The target has been opened by today's version, but is empty.
  const target = await emptyTarget("migrated");
  expect(await runCli(["restore", folder], { env: target })).toMatchObject({ code: 0, stderr: "" });
  const bars = "select count(*) from daily_bars";
  expect(await column(target, bars)).toEqual(await column(older, bars));

  await runSql(target.DATABASE_URL, `insert into ${JOURNAL_TABLE} (name) values ('9999_future')`);
  for (const [env, cause] of [
    [target, "newer Tickscan"],
    [await emptyTarget(), "no Tickscan data"],
  ]) {
    expect(await runCli(["backup", newFolder()], { env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
  }
});

/** A copy of a format 1 backup, after `edit` has changed its manifest or the rows of a table. */
function editedBackup(edit) {
  const folder = newFolder();
  cpSync(FORMAT_1.path("backup"), folder, { recursive: true });
  const manifest = FORMAT_1.json("backup/manifest.json");
  edit(manifest, (name, editRows) => {
    const path = join(folder, `${name}.copy.gz`);
    writeFileSync(path, gzipSync(editRows(String(gunzipSync(readFileSync(path))))));
    const table = manifest.database.tables.find((one) => one.name === name);
    return Object.assign(table, { sha256: sha256(readFileSync(path)) });
  });
  writeFileSync(join(folder, "manifest.json"), JSON.stringify(manifest));
  return folder;
}

test("format 1 restores with an operator's column, another application's migrations, and a file short", async () => {
  const folder = editedBackup((manifest, editTable) => {
    editTable("stocks", (rows) => rows.replaceAll("\n", "\t5\n")).columns.push("my rating");
    manifest.database.migrations += 40;
    delete manifest.images[Object.keys(manifest.images)[0]];
  });
  const target = await emptyTarget();
  const { code, stderr } = await runCli(["restore", folder], { env: target });
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/"stocks\.my rating".*lacks 1 image file\./s),
  ]);
  expect(stderr).toContain('"나의 메모"');
  expect(await column(target, "select name from stocks where code = '200010'")).toEqual([
    "가상조정",
  ]);
});

test("a restore that fails half-way leaves the database empty", async () => {
  const folder = editedBackup((_, editTable) => editTable("stocks", (rows) => rows + rows));
  const target = await emptyTarget();
  const { code, stderr } = await runCli(["restore", folder], { env: target });
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^tickscan: Cannot load the backup .*\n$/),
  ]);
  expect(
    await column(target, "select tablename from pg_tables where schemaname = 'public'"),
  ).toEqual([]);
});
