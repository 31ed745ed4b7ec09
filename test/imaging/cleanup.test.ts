import { createHash } from "node:crypto";
import { existsSync, linkSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { ImageBackup } from "../../src/imaging/backup/image-backup.ts";
import { orphanFiles } from "../../src/imaging/maintenance/verify.ts";
import { filePath } from "../../src/imaging/store/layout.ts";
import { collect } from "../../src/platform/concurrency.ts";
import { inTransaction } from "../../src/platform/database/transaction.ts";
import { startApp } from "../support/app.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { temporaryFolder } from "../support/process.ts";
import { bytesOf, get, image, pathOf, statusesOf, store, storedFiles, stow } from "./support.ts";

const hashOf = (uid) => createHash("sha256").update(image(uid)).digest("hex");
const namesOf = (...uids) => uids.map((uid) => `${hashOf(uid)}.dcm`).sort();
const storeAll = (app, ...uids) =>
  store(
    app,
    uids.map((uid) => image(uid)),
  );

async function start(environment = {}) {
  const app = await startApp({ MODULES: "imaging", WORKER: "off", ...environment });
  const { archive } = app.server.dependencies.operations.services.imaging;
  const { root, staging } = archive.store;
  const fileOf = (uid) => filePath(root, hashOf(uid));
  return {
    ...app,
    archive,
    fileOf,
    names: () =>
      storedFiles(app)
        .map((path) => basename(path))
        .sort(),
    copyIn: (uid) => writeFileSync(fileOf(uid), image(uid)),
    journal: (...uids) => writeFileSync(join(root, "pending", "list"), uids.map(hashOf).join("\n")),
    /** The staged name of a stored file, as an ended process of this host leaves it. */
    leaveLink(uid, host = basename(staging.newPath()).split(".")[0]) {
      const path = join(staging.folder, [host, process.pid, "ended", 1, hashOf(uid)].join("."));
      linkSync(fileOf(uid), path);
      return path;
    },
  };
}

test("a sweep undoes what crashes left, and keeps files whose index was lost", async () => {
  const app = await start();
  const [beforePowerCut, lost] = ["1.9.1.1", "1.9.1.2"];
  for (const uid of [beforePowerCut, lost]) app.copyIn(uid);
  utimesSync(app.leaveLink(beforePowerCut), 0, 0);
  await app.archive.sweep();
  expect(app.names()).toEqual(namesOf(beforePowerCut, lost));

  const [committed, journalled, elsewhere] = ["1.1.1.1", "1.1.1.2", "1.1.1.3"];
  await storeAll(app, committed, journalled, elsewhere);
  const [uncommitted, deleted] = ["1.2.1.1", "1.2.1.2"];
  for (const uid of [uncommitted, deleted]) app.copyIn(uid);
  for (const uid of [committed, uncommitted]) app.leaveLink(uid);
  // The first release wrote such a journal for every store.
  app.journal(journalled, deleted);
  // This upload of a file whose index was lost is refused, and must not take the file with it.
  expect((await stow(app, [image(lost)], "/studies/1.8")).status).toBe(409);
  await app.archive.sweep();
  expect(app.names()).toEqual(namesOf(beforePowerCut, lost, committed, journalled, elsewhere));

  // No sweep can know that another host's process has ended, but a deletion removes its link.
  app.leaveLink(elsewhere, "other-host");
  await app.ask('mutation { studyDelete(uid: "1.1") { deletedInstances } }');
  expect(app.names()).toEqual(namesOf(beforePowerCut, lost));
  expect(statusesOf(await storeAll(app, lost))).toEqual(["STORED"]);
  expect(app.names()).toEqual(namesOf(beforePowerCut, lost));
});

test("a file that is about to be indexed is left alone, and is put back if it goes anyway", async () => {
  const app = await start();
  const other = await start({ DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR });
  const blocker = new pg.Client(app.DATABASE_URL);
  await blocker.connect();
  onTestFinished(() => blocker.end());

  // Once while the writer waits for the lock, and once while its only statement waits for a table.
  for (const [uid, whileBlocked] of [
    ["1.1.1.1", (work) => other.archive.writer.withWriteLock(work)],
    [
      "1.1.1.2",
      async (work) => {
        await blocker.query("begin; lock table imaging_audit");
        await work(blocker).finally(() => blocker.query("rollback"));
      },
    ],
  ]) {
    let storing;
    await whileBlocked(async (client) => {
      storing = storeAll(app, uid);
      await expect.poll(() => existsSync(app.fileOf(uid))).toBe(true);
      other.journal(uid);
      await other.archive.writer.cleaner.cleanUp(client);
      expect(await other.archive.writer.cleaner.orphansAmong(client, [hashOf(uid)])).toEqual([]);
      rmSync(app.fileOf(uid));
    });
    expect(statusesOf(await storing)).toEqual(["STORED"]);
    expect(await bytesOf(get(other, `${pathOf(uid)}/file`))).toEqual(image(uid));
  }
  expect(app.names()).toEqual(namesOf("1.1.1.1", "1.1.1.2"));
  expect(await collect(orphanFiles(app.archive))).toEqual([]);

  // What one server remembers of a study does not outlast another's changes to it.
  await store(other, [image("1.1.2.1", { Modality: "MR" })]);
  await store(app, [image("1.1.3.1", { Modality: "AU" })]);
  const summary = '{ study(uid: "1.1") { modalities seriesCount instanceCount } }';
  expect(await app.ask(summary)).toEqual({
    modalities: ["AU", "CT", "MR"],
    seriesCount: 3,
    instanceCount: 4,
  });
  await other.ask('mutation { studyDelete(uid: "1.1") { deletedInstances } }');
  await storeAll(app, "1.1.1.1");
  expect(await app.ask(summary)).toEqual({ modalities: ["CT"], seriesCount: 1, instanceCount: 1 });
});

test("a backup takes a file that was repaired after its first pass", async () => {
  const app = await start();
  const uids = ["1.1.1.1", "1.1.1.2", "1.1.1.3"];
  await storeAll(app, ...uids);
  writeFileSync(app.fileOf(uids[0]), "damaged");
  for (const uid of uids.slice(1)) rmSync(app.fileOf(uid));
  const { db } = app.platform;
  const backup = new ImageBackup(db, app.archive.store.root, join(temporaryFolder(), "images"));
  await backup.copyAhead();
  await storeAll(app, uids[0], uids[1]);
  expect(await inTransaction(db, (snapshot) => backup.finish(snapshot))).toEqual({
    hashes: uids.slice(0, 2).map(hashOf),
    lost: [{ uid: uids[2], sha256: hashOf(uids[2]), problem: "missing" }],
  });
});

test("the audit is searched by its index of UIDs, and pruned by a setting", async () => {
  const DATABASE_URL = await createDatabase("migrated");
  await runSql(
    DATABASE_URL,
    `insert into imaging_audit (at, action, channel, level, uids, study_uids)
     select now() - interval '1 day' * case when n <= 6000 then 31 else 29 end,
       'READ', 'GRAPHQL', 'instance', array['1.1.1.' || n], array['1.' || n % 2]
     from generate_series(1, 6010) n;
     analyze imaging_audit`,
  );
  const total = (app, uid) =>
    app.ask("query ($uid: String) { imagingAudit(filter: { uid: $uid }) { totalCount } }", { uid });
  const keeping = await start({ DATABASE_URL });
  expect([await total(keeping, "1.1.1.7"), await total(keeping, "1.0")]).toEqual([
    { totalCount: 1 },
    { totalCount: 3005 },
  ]);
  // A connection reports its statistics when it closes.
  await keeping.stop();
  const scans =
    "select from pg_stat_user_indexes where indexrelname = 'imaging_audit_uids' and idx_scan > 0";
  await expect.poll(() => runSql(DATABASE_URL, scans)).toHaveLength(1);

  await runSql(
    DATABASE_URL,
    `insert into schedules (name, done_until, created_at) values ('imaging_sweep', 'epoch', 'epoch')
     on conflict (name) do update set done_until = 'epoch'`,
  );
  const pruning = await start({ DATABASE_URL, WORKER: undefined, IMAGE_AUDIT_DAYS: "30" });
  await expect.poll(() => total(pruning, null)).toEqual({ totalCount: 10 });
});
