import { spawnSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { asDiskFull } from "../../src/platform/errors.ts";
import { packagePath } from "../../src/platform/package.ts";
import { startApp } from "../support/app.ts";
import { codesOf, post, upload } from "../support/clients.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { barsOf, csvOf } from "../support/history.ts";
import { runPipeline } from "../support/pipelines.ts";
import { runCli, startServer, temporaryFolder } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";
import { smallDisk } from "../support/small-disk.ts";
import { filesIn, get, image, statusesOf, store, stow } from "./support.ts";

const FULL = "The disk is full.";
const DATABASE_FULL = "The database's disk is full.";

const large = (uid, side = 512) =>
  image(uid, { Rows: side, Columns: side, PixelData: new Uint16Array(side ** 2) });

function saved(name, content) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A command must exit with 1, name the cause, and print no stack trace. */
async function expectRefusal(args, env, cause) {
  const { code, stdout, stderr } = await runCli(args, { env });
  expect([code, stdout + stderr], args[0]).toEqual([1, expect.stringContaining(cause)]);
  expect(stderr).not.toMatch(/\bat .*\.js:\d+/);
}

describeWith("smallDisk", "on a full disk", () => {
  test("every way of storing an image says so, and deleting makes room", async () => {
    const disk = await smallDisk(8);
    const [IMAGE_DIR, IMAGE_INBOX] = [join(disk.path, "images"), temporaryFolder()];
    const app = await startApp({ IMAGE_DIR, IMAGE_INBOX, IMAGE_INBOX_QUIET_SECONDS: "1" });
    await store(app, [large("1.1.1.1"), large("1.1.1.2"), image("1.2.1.1")]);
    disk.fill();

    const failed = { status: "FAILED", reason: expect.stringContaining(FULL) };
    expect(await store(app, [image("1.3.1.1"), large("1.3.1.2", 1100)])).toMatchObject([
      failed,
      failed,
    ]);
    const stowed = await stow(app, [image("1.3.1.1")]);
    expect([stowed.status, await stowed.text()]).toEqual([507, expect.stringContaining(FULL)]);
    for (const mutation of [
      "demoStudyCreate",
      'instanceEdit(uid: "1.2.1.1", remove: ["Modality"])',
    ]) {
      expect(codesOf(await app.query(`mutation { ${mutation} { userErrors { code } } }`))).toEqual([
        "DISK_FULL",
      ]);
    }
    const env = { DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR, IMAGE_DIR };
    await expectRefusal(["dicom", "import", saved("a.dcm", image("1.3.1.1"))], env, FULL);
    writeFileSync(join(IMAGE_INBOX, "a.dcm"), image("1.4.1.1"));
    await expect
      .poll(() =>
        runSql(
          app.DATABASE_URL,
          "select distinct error->>'code' as code from jobs where error is not null",
        ),
      )
      .toEqual([{ code: "DISK_FULL" }]);

    expect(await app.ask('mutation { studyDelete(uid: "1.1") { deletedInstances } }')).toEqual({
      deletedInstances: 2,
    });
    expect(statusesOf(await store(app, [image("1.3.1.1")]))).toEqual(["STORED"]);
    await expect.poll(() => readdirSync(IMAGE_INBOX)).toEqual([]);
    await expect.poll(() => filesIn(IMAGE_DIR)).toHaveLength(3);
  });

  test("a demo study that fits only in part is not stored at all", async () => {
    const IMAGE_DIR = join((await smallDisk(2)).path, "images");
    const app = await startApp({ IMAGE_DIR, WORKER: "off" });
    const answer = await app.query("mutation { demoStudyCreate { userErrors { code } } }");
    expect(codesOf(answer)).toEqual(["DISK_FULL"]);
    expect(await app.ask("{ studies { totalCount } }")).toEqual({ totalCount: 0 });
    expect(filesIn(IMAGE_DIR)).toEqual([]);
    expect(statusesOf(await store(app, [large("1.1.1.1")]))).toEqual(["STORED"]);
  });

  test("an upload, a backup, a restore and a conversion say so, and leave nothing behind", async () => {
    const disk = await smallDisk(4);
    const IMAGE_DIR = temporaryFolder();
    const app = await startApp({ DATA_DIR: disk.path, IMAGE_DIR, WORKER: "off" });
    await store(app, [large("1.1.1.1")]);
    const env = { DATABASE_URL: app.DATABASE_URL, DATA_DIR: temporaryFolder(), IMAGE_DIR };
    const backup = join(temporaryFolder(), "whole");
    await runCli(["backup", backup], { env });
    disk.fill();

    const mutation =
      "mutation ($files: [Upload!]!) { dicomStore(files: $files) { files { status } } }";
    expect(codesOf(await upload(app.url, mutation, [["a", large("1.1.1.2")]]))).toEqual([
      "DISK_FULL",
    ]);
    await expectRefusal(["backup", join(disk.path, "backup")], env, FULL);
    const target = { DATABASE_URL: await createDatabase(), DATA_DIR: disk.path };
    await expectRefusal(["restore", backup], target, FULL);
    await expectRefusal(
      ["dicom", "convert", saved("a.dcm", image()), join(disk.path, "b.dcm")],
      {},
      FULL,
    );
    expect(filesIn(disk.path)).toEqual([join(disk.path, "filler")]);
  });

  test("a new database, and output that is redirected, say so", async () => {
    const disk = await smallDisk(1);
    disk.fill();
    await expectRefusal(["key", "list"], { DATA_DIR: join(disk.path, "data") }, FULL);
    const command = [
      process.execPath,
      packagePath("dist/cli/main.js"),
      "dicom",
      "dump",
      saved("a.dcm", image()),
    ];
    const dump = spawnSync("sh", ["-c", '"$@" > "$0"', join(disk.path, "dump"), ...command], {
      encoding: "utf8",
    });
    expect([dump.status, dump.stderr]).toEqual([1, expect.stringContaining(FULL)]);
  });

  test("that the embedded database shares, studies can still be found and deleted", {
    timeout: 120_000,
  }, async () => {
    const disk = await smallDisk(128);
    const app = await startServer(["--data-dir", join(disk.path, "data")], {
      env: { WORKER: "off" },
    });
    // Long UIDs, so that the audit soon needs new pages.
    const uids = Array.from({ length: 150 }, (_, index) =>
      `1.1.1.${index}.${BigInt(index + 2) ** 50n}`.slice(0, 64),
    );
    await store(app, [...uids.map((uid) => image(uid)), large("1.2.1.1", 1024)]);
    const ask = async (query) => (await post(app.url, { query })).body;

    for (let reads = 0; reads < 5; reads++) {
      disk.fill();
      expect((await ask("{ instances(first: 200) { nodes { uid } } }")).errors).toBeUndefined();
    }
    for (const [uid, deletedInstances] of [
      ["1.1", 150],
      ["1.2", 1],
    ]) {
      disk.fill();
      expect(await ask(`mutation { studyDelete(uid: "${uid}") { deletedInstances } }`)).toEqual({
        data: { studyDelete: { deletedInstances } },
      });
    }
    expect(disk.freeBytes()).toBeGreaterThan(2 ** 20);
  });
});

test("PostgreSQL's own full disk is named by GraphQL, DICOMweb, jobs and commands", async () => {
  const app = await startApp({ RETRY_LIMIT: "0" });
  await store(app, [image()]);
  const triggers = [
    "saved_screens",
    "imaging_audit",
    "imaging_instances",
    "api_keys",
    "daily_bars",
  ].map((table) => `create trigger no_room before insert on ${table} execute function no_room()`);
  await runSql(
    app.DATABASE_URL,
    `create function no_room() returns trigger language plpgsql as $$ begin raise disk_full; end $$; ${triggers.join(";")}`,
  );
  const named = { message: expect.stringContaining(DATABASE_FULL) };

  const { errors } = await app.query(
    'mutation { screenSave(name: "a", filter: {}) { screen { name } } }',
  );
  expect(errors).toMatchObject([{ ...named, extensions: { code: "DISK_FULL" } }]);
  for (const response of [await get(app, "/studies"), await stow(app, [image("1.1.1.2")])]) {
    expect([response.status, await response.text()]).toEqual([507, named.message]);
  }
  expect(await runPipeline(app, "2026-01-05", "imaging_rebuild")).toMatchObject({
    ...named,
    tasks: [{ error: { code: "DISK_FULL" } }],
  });
  const prices = csvOf(barsOf("100000", "2025-01-02", [1000, 1010]));
  const importing =
    "mutation ($files: [Upload!]!) { pricesImport(files: $files) { files { error } } }";
  expect(JSON.stringify(await upload(app.url, importing, [["a.csv", prices]]))).toContain(
    DATABASE_FULL,
  );
  const env = { DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR };
  await expectRefusal(["key", "create"], env, DATABASE_FULL);
  await expectRefusal(["import", saved("a.csv", prices)], env, DATABASE_FULL);
});

test("a used-up quota counts as a full disk, and other failures do not", () => {
  const errors = [
    { code: "UNKNOWN", errno: -constants.errno.EDQUOT },
    { code: "EIO" },
    { code: "53300" },
    null,
  ];
  expect(errors.map((cause) => asDiskFull(new Error("", { cause }))?.code)).toEqual([
    "DISK_FULL",
    undefined,
    undefined,
    undefined,
  ]);
});
