import { existsSync } from "node:fs";
import { mkdtemp, readdir, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

const ABANDONED_AFTER_MS = 10 * 60_000;

/**
 * Fills a temporary folder and renames it to `target`, so that a crash or a concurrent process
 * never leaves an incomplete `target`.
 */
export async function createOnce(
  target: string,
  fill: (temporary: string) => Promise<void>,
): Promise<void> {
  const prefix = `${target}.draft-`;
  await removeAbandoned(prefix);
  const temporary = await mkdtemp(prefix);
  try {
    await fill(temporary);
    await rename(temporary, target).catch((error: unknown) => {
      if (!existsSync(target)) throw error;
    });
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
}

async function removeAbandoned(prefix: string): Promise<void> {
  for (const name of await readdir(dirname(prefix))) {
    if (!name.startsWith(basename(prefix))) continue;
    const temporary = join(dirname(prefix), name);
    const modifiedAt = (await stat(temporary).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (Date.now() - modifiedAt > ABANDONED_AFTER_MS) {
      await rm(temporary, { recursive: true, force: true });
    }
  }
}
