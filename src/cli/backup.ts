import { existsSync } from "node:fs";
import { copyFile, mkdir, open, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { z } from "zod";
import { readImagingSettings } from "../imaging/settings.ts";
import { createOnce } from "../platform/create-once.ts";
import {
  dumpDatabase,
  dumpSchema,
  hashFile,
  loadDump,
  requireEmpty,
  verifyDump,
} from "../platform/database/backup.ts";
import { openUnmigrated } from "../platform/database/database.ts";
import { SetupError, systemCode } from "../platform/errors.ts";
import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { VERSION } from "../platform/package.ts";
import { Scratch } from "../platform/scratch.ts";
import { platformSettings, readSettings } from "../platform/settings.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { withDatabase } from "./with-database.ts";

const MANIFEST = "manifest.json";
const manifestSchema = z.object({
  format: z.literal(1),
  version: z.string(),
  database: dumpSchema,
  /** Each image file's path in the store, with its SHA-256. */
  images: z.record(
    z.string().refine((path) => !path.split(/[\\/]/).includes("..")),
    z.string(),
  ),
});

function foldersOf(options: CommonOptions): {
  settings: z.output<typeof platformSettings>;
  imageDir: string;
} {
  const environment = environmentWith({ DATA_DIR: options.dataDir });
  const settings = readSettings(platformSettings, environment);
  return { settings, imageDir: readImagingSettings(environment, settings.DATA_DIR).IMAGE_DIR };
}

/** The folder appears only once it is whole. */
export async function backup(destination: string, options: CommonOptions): Promise<void> {
  const { settings, imageDir } = foldersOf(options);
  const folder = resolve(destination);
  if (existsSync(folder)) throw new SetupError(`${folder} exists already. Name a new folder.`);
  if (!settings.DATABASE_URL && !existsSync(join(settings.DATA_DIR, "postgres"))) {
    throw new SetupError(`${settings.DATA_DIR} holds no database. Name the right one with --data-dir.`);
  }
  await mkdir(dirname(folder), { recursive: true });
  await withDatabase(options, (db) =>
    createOnce(folder, async (draft) => {
      const images: Record<string, string> = {};
      const copyImages = async (): Promise<void> => {
        for (const path of await filesIn(imageDir)) {
          const copy = join(draft, "images", path);
          if (!(path in images) && (await copyDurably(join(imageDir, path), copy)))
            images[path] = await hashFile(copy);
        }
      };
      // The first pass has the files that are deleted during the dump, and the second those that arrive.
      await copyImages();
      const database = await dumpDatabase(db, draft);
      await copyImages();
      await writeFile(
        join(draft, MANIFEST),
        JSON.stringify({ format: 1, version: VERSION, database, images }),
        { flush: true },
      );
      console.log(`Backed up ${summary(database, images)} to ${folder}.`);
    }),
  );
}

/** Checks the whole backup first, and overwrites nothing. */
export async function restore(folder: string, options: CommonOptions): Promise<void> {
  const { settings, imageDir } = foldersOf(options);
  const manifest = manifestSchema.safeParse(
    await readFile(join(folder, MANIFEST), "utf8")
      .then(JSON.parse)
      .catch(() => undefined),
  );
  if (!manifest.success) throw new SetupError(`${folder} is not a backup that this version can read.`);
  const { database, images } = manifest.data;
  await verifyDump(database, folder);
  for (const [path, sha256] of Object.entries(images)) {
    const file = join(folder, "images", path);
    if ((await hashFile(file).catch(() => "")) !== sha256)
      throw new SetupError(`${file} is missing or damaged. Nothing was restored.`);
  }
  await withLifetime(async (lifetime) => {
    const db = await openUnmigrated(settings, Logging.forCommand().log, lifetime);
    await requireEmpty(db, database);
    // Files first, so that the index never names one that is not there.
    for (const path of Object.keys(images))
      await copyDurably(join(folder, "images", path), join(imageDir, path));
    await new Scratch(settings.DATA_DIR).withFolder((scratch) => loadDump(db, database, folder, scratch));
  });
  console.log(`Restored ${summary(database, images)}.`);
}

async function filesIn(folder: string): Promise<string[]> {
  if (!existsSync(folder)) return [];
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => relative(folder, join(parentPath, name)));
}

/** Returns false when the file has gone in the meantime. */
async function copyDurably(from: string, to: string): Promise<boolean> {
  await mkdir(dirname(to), { recursive: true, mode: 0o700 });
  const draft = `${to}.part`;
  try {
    await copyFile(from, draft);
  } catch (error) {
    if (systemCode(error) === "ENOENT") return false;
    throw error;
  }
  const file = await open(draft);
  await file.sync().finally(() => file.close());
  await rename(draft, to);
  return true;
}

function summary({ tables }: z.output<typeof dumpSchema>, images: object): string {
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  return `${rows.toLocaleString("en")} rows and ${Object.keys(images).length.toLocaleString("en")} image files`;
}
