// Copies the image files of a backup into the store, and checks their hashes.
import { mkdir, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import { SetupError } from "../../platform/errors.ts";
import { flushToDisk } from "../store/durable.ts";
import { FileStore } from "../store/file-store.ts";
import { filePath } from "../store/layout.ts";
import { copyVerified } from "./copy-file.ts";
import type { LostFile } from "./image-backup.ts";
import { indexedFiles } from "./indexed-files.ts";

const FILES_AT_ONCE = 8;

/** Each file's path in the store, with its SHA-256. */
export type ImageList = ReadonlyMap<string, string>;

export async function restoreImages(
  images: ImageList,
  source: string,
  imageDir: string,
): Promise<void> {
  if (images.size === 0) return;
  const { staging } = await FileStore.open(imageDir);
  const restore = ([path, sha256]: [string, string]): Promise<string> =>
    staging.withPath(async (staged) => {
      const problem = await copyVerified(join(source, path), staged, sha256);
      if (problem) {
        throw new SetupError(`${join(source, path)} is ${problem}. The database is unchanged.`);
      }
      const folder = dirname(join(imageDir, path));
      await mkdir(folder, { recursive: true, mode: 0o700 });
      await rename(staged, join(imageDir, path));
      return folder;
    });
  const folders = new Set(await collect(mapConcurrently(images, FILES_AT_ONCE, restore)));
  for (const folder of folders) await flushToDisk(folder);
}

/** The restored instances whose files the backup did not have. */
export async function filesNotRestored(db: Database, images: ImageList): Promise<LostFile[]> {
  const lost: LostFile[] = [];
  for await (const { uid, sha256 } of indexedFiles(db.$client)) {
    const savedHash = images.get(filePath("", sha256));
    if (savedHash !== sha256) {
      lost.push({ uid, sha256, problem: savedHash ? "damaged" : "missing" });
    }
  }
  return lost;
}
