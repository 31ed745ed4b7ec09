import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { ImageBackup, type LostFile, type SavedImages } from "../imaging/backup/image-backup.ts";
import { filesNotRestored, restoreImages } from "../imaging/backup/restore-images.ts";
import { readImagingSettings } from "../imaging/settings.ts";
import { filePath } from "../imaging/store/layout.ts";
import {
  type Dump,
  dumpTables,
  inSnapshot,
  requireKnownSchema,
} from "../platform/database/backup/dump.ts";
import {
  loadDump,
  requireEmpty,
  tablesToLoad,
  unknownTablesAndColumns,
  verifyDump,
} from "../platform/database/backup/load.ts";
import { verifyBackupFile } from "../platform/database/backup/verify.ts";
import { type Database, openUnmigrated } from "../platform/database/database.ts";
import { inTransaction } from "../platform/database/transaction.ts";
import { asDiskFull, describeError, SetupError } from "../platform/errors.ts";
import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { type PlatformSettings, platformSettings, readSettings } from "../platform/settings.ts";
import { removeAbandonedDrafts, writeThroughDraft } from "./backup-draft.ts";
import { readManifest, writeManifest } from "./backup-manifest.ts";
import { type CommonOptions, environmentWith } from "./options.ts";

const IMAGES = "images";
const MAX_PRINTED_FILES = 100;

/**
 * `tickscan backup`. The folder appears only when it is complete. The database is only read, and is
 * not migrated.
 */
export async function backup(
  destination: string,
  options: CommonOptions & { readonly allowMissing?: boolean },
): Promise<void> {
  const { settings, imageDir } = readLocations(options);
  const folder = resolve(destination);
  for (const draft of await removeAbandonedDrafts(dirname(folder))) {
    console.error(`Removed ${draft}, which an interrupted backup left.`);
  }
  if (existsSync(folder)) throw new SetupError(`${folder} exists already. Name a new folder.`);
  if (!settings.DATABASE_URL && !existsSync(join(settings.DATA_DIR, "postgres"))) {
    throw new SetupError(
      `${settings.DATA_DIR} holds no database. Name the right one with --data-dir.`,
    );
  }

  // `draft` is a temporary folder. It is renamed to `folder` at the end.
  const save = async (db: Database, draft: string): Promise<[Dump, SavedImages]> => {
    const imageBackup = new ImageBackup(db, imageDir, join(draft, IMAGES));
    // Most images are copied first, so that the database snapshot is open only for a short time.
    await imageBackup.copyAhead();
    return inSnapshot(db, async (snapshot) => {
      const images = await imageBackup.finish(snapshot);
      printLostFiles(images.lost, imageDir);
      if (images.lost.length > 0 && !options.allowMissing) {
        throw incompleteBackupError(images, imageDir);
      }
      const database = await dumpTables(snapshot, draft);
      await writeManifest(draft, database, images);
      return [database, images];
    });
  };
  const [database, { hashes, lost }] = await withUnmigratedDatabase(settings, async (db) => {
    await inTransaction(db, requireKnownSchema);
    await mkdir(dirname(folder), { recursive: true });
    return writeThroughDraft(folder, (draft) => save(db, draft));
  }).catch(rethrowAsSetupError(`Cannot back up to ${folder}`));
  if (lost.length > 0) {
    console.error(`warning: this backup lacks ${pluralize(lost.length, "image file")}.`);
  }
  console.log(`Backed up ${summary(database, hashes.length)} to ${folder}.`);
}

/** `tickscan restore`. Verifies the whole backup first, and overwrites nothing. */
export async function restore(folder: string, options: CommonOptions): Promise<void> {
  const { settings, imageDir } = readLocations(options);
  const { database, images } = await readManifest(folder);
  await verifyDump(database, folder);
  for (const [path, sha256] of images) await verifyBackupFile(join(folder, IMAGES, path), sha256);

  const lost = await withUnmigratedDatabase(settings, async (db) => {
    await inTransaction(db, requireEmpty);
    // Restore the files first, so that the index never refers to a missing file.
    await restoreImages(images, join(folder, IMAGES), imageDir).catch(
      rethrowAsSetupError(`Cannot restore to ${imageDir}`),
    );
    await loadDump(db, database, folder);
    return filesNotRestored(db, images);
  });
  for (const name of unknownTablesAndColumns(database)) {
    console.error(
      `warning: ${JSON.stringify(name)} is not Tickscan's, and was left in the backup.`,
    );
  }
  printLostFiles(lost, imageDir);
  if (lost.length > 0) {
    console.error(
      `warning: the backup lacks ${pluralize(lost.length, "image file")}. Store them again.`,
    );
  }
  console.log(`Restored ${summary(database, images.size)}.`);
}

function readLocations(options: CommonOptions): { settings: PlatformSettings; imageDir: string } {
  const environment = environmentWith({ DATA_DIR: options.dataDir });
  const settings = readSettings(platformSettings, environment);
  return { settings, imageDir: readImagingSettings(environment, settings.DATA_DIR).IMAGE_DIR };
}

function withUnmigratedDatabase<T>(
  settings: PlatformSettings,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  const { log } = Logging.forCommand();
  return withLifetime(async (lifetime) => work(await openUnmigrated(settings, log, lifetime)));
}

/** Returns a `catch` handler that rethrows an error as a one-line message about `action`. */
function rethrowAsSetupError(action: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`${action}: ${describeError(asDiskFull(error) ?? error)}`);
  };
}

function printLostFiles(lost: readonly LostFile[], imageDir: string): void {
  for (const { uid, sha256, problem } of lost.slice(0, MAX_PRINTED_FILES)) {
    console.error(`${problem}: ${filePath(imageDir, sha256)} (instance ${uid})`);
  }
  if (lost.length > MAX_PRINTED_FILES) {
    console.error(`and ${pluralize(lost.length - MAX_PRINTED_FILES, "more file")}`);
  }
}

function incompleteBackupError({ hashes, lost }: SavedImages, imageDir: string): SetupError {
  const total = pluralize(hashes.length + lost.length, "image file");
  const advice = lost.every(({ problem }) => problem === "missing")
    ? `Check that IMAGE_DIR (${imageDir}) is the server's`
    : "Store them again";
  return new SetupError(
    `No backup was made: ${lost.length.toLocaleString("en")} of ${total} cannot be copied. ${advice}, or add --allow-missing to save the rest.`,
  );
}

function summary(dump: Dump, imageCount: number): string {
  const rows = tablesToLoad(dump).reduce((sum, { dumped }) => sum + dumped.rows, 0);
  return `${pluralize(rows, "row")} and ${pluralize(imageCount, "image file")}`;
}

function pluralize(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
