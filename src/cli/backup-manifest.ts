// Reads and writes `manifest.json`, the list of a backup's contents.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import type { SavedImages } from "../imaging/backup/image-backup.ts";
import type { ImageList } from "../imaging/backup/restore-images.ts";
import { filePath } from "../imaging/store/layout.ts";
import { type Dump, dumpSchema } from "../platform/database/backup/dump.ts";
import { SetupError } from "../platform/errors.ts";
import { VERSION } from "../platform/package.ts";

const MANIFEST = "manifest.json";
/**
 * The number of migrations in the release that wrote format 1. The count in that release's
 * manifests also included other applications' migrations.
 */
const FORMAT_1_MIGRATIONS = 6;

/** The contents of a backup, as listed in its `manifest.json`. */
export interface Manifest {
  readonly database: Dump;
  readonly images: ImageList;
}

const pathInStore = z.string().refine((path) => !path.split(/[\\/]/).includes(".."));

const format1 = z
  .object({ format: z.literal(1), database: dumpSchema, images: z.record(pathInStore, z.string()) })
  .transform(({ database, images }) => ({
    database: { ...database, migrations: Math.min(database.migrations, FORMAT_1_MIGRATIONS) },
    images: new Map(Object.entries(images)),
  }));

const format2 = z
  .object({
    format: z.literal(2),
    database: dumpSchema,
    images: z.array(z.string().regex(/^[\da-f]{64}$/)),
  })
  .transform(({ database, images }) => ({
    database,
    images: new Map(images.map((sha256) => [filePath("", sha256), sha256])),
  }));

export function writeManifest(
  folder: string,
  database: Dump,
  { hashes, lost }: SavedImages,
): Promise<void> {
  const manifest = { format: 2, version: VERSION, database, images: hashes, lostImages: lost };
  return writeFile(join(folder, MANIFEST), JSON.stringify(manifest), { mode: 0o600, flush: true });
}

export async function readManifest(folder: string): Promise<Manifest> {
  const json: unknown = await readFile(join(folder, MANIFEST), "utf8")
    .then(JSON.parse)
    .catch(() => undefined);
  const { data } = z.union([format2, format1]).safeParse(json);
  if (!data) throw new SetupError(`${folder} is not a backup that this version can read.`);
  return data;
}
