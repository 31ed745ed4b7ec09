import { mkdir, mkdtemp, readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { DAY_MS } from "./dates.ts";
import { processExists } from "./processes.ts";

/**
 * Private temporary folders for incoming files. They are in the data directory, because it has
 * enough disk space.
 */
export class Scratch {
  readonly #parent: string;

  constructor(dataDir: string) {
    this.#parent = join(dataDir, "scratch");
  }

  async withFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
    await mkdir(this.#parent, { recursive: true, mode: 0o700 });
    const folder = await mkdtemp(join(this.#parent, `${process.pid}-`));
    try {
      return await work(folder);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Removes the folders of processes that were killed. */
  async removeAbandoned(): Promise<void> {
    for (const name of await readdir(this.#parent).catch(() => [])) {
      const folder = join(this.#parent, name);
      const ageMs =
        Date.now() - ((await stat(folder).catch(() => undefined))?.mtimeMs ?? Date.now());
      if (ageMs > DAY_MS || !processExists(Number.parseInt(name, 10))) {
        await rm(folder, { recursive: true, force: true });
      }
    }
  }
}
