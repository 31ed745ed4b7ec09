import { createHash } from "node:crypto";
import { createReadStream, type Stats } from "node:fs";
import { mkdir, readdir, readFile, rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { asDiskFull, SetupError, systemCode } from "../../platform/errors.ts";
import { flushToDisk, ignoreMissing, removeIfExists } from "./durable.ts";
import { filePath, journalFolder, SHARDS } from "./layout.ts";
import { Staging, type StagingEntry } from "./staging.ts";

const PRIVATE_FOLDER = { recursive: true, mode: 0o700 };
const READ_BYTES = 256 * 1024;
const SHA256 = /^[\da-f]{64}$/;

export interface StoredFile {
  readonly sha256: string;
  readonly bytes: number;
}

/** A file that lists the hashes being added or removed, for cleanup after a crash. */
export interface Journal {
  readonly hashes: readonly string[];
  remove(): Promise<void>;
}

/** Immutable files, each named by the SHA-256 of its content. */
export class FileStore {
  readonly staging: Staging;
  readonly #journals: string;
  readonly #damaged: string;

  private constructor(readonly root: string) {
    this.staging = new Staging(join(root, "incoming"));
    this.#journals = journalFolder(root);
    this.#damaged = join(root, "damaged");
  }

  static async open(root: string): Promise<FileStore> {
    const store = new FileStore(root);
    try {
      const folders = [
        store.staging.folder,
        store.#journals,
        ...SHARDS.map((shard) => join(root, shard)),
      ];
      await Promise.all(folders.map((folder) => mkdir(folder, PRIVATE_FOLDER)));
      await flushToDisk(root);
    } catch (error) {
      const advice = asDiskFull(error)?.message ?? "Check IMAGE_DIR.";
      throw new SetupError(
        `Cannot make the image store in ${root} (${systemCode(error)}). ${advice}`,
      );
    }
    // We may lack permission to read the parent folder.
    await flushToDisk(dirname(root)).catch(() => {});
    return store;
  }

  pathOf(sha256: string): string {
    return filePath(this.root, sha256);
  }

  statOf(sha256: string): Promise<Stats | undefined> {
    return stat(this.pathOf(sha256)).catch(ignoreMissing);
  }

  async has({ sha256, bytes }: StoredFile): Promise<boolean> {
    return (await this.statOf(sha256))?.size === bytes;
  }

  /**
   * Delays the last chunk until the hash is checked, so that a damaged file never looks complete.
   */
  async *read(sha256: string): AsyncGenerator<Buffer> {
    const hash = createHash("sha256");
    let delayedChunk: Buffer | undefined;
    for await (const chunk of createReadStream(this.pathOf(sha256), {
      highWaterMark: READ_BYTES,
    })) {
      if (delayedChunk) yield delayedChunk;
      hash.update(chunk);
      delayedChunk = chunk;
    }
    if (hash.digest("hex") !== sha256) throw new Error(`The stored file ${sha256} is damaged`);
    if (delayedChunk) yield delayedChunk;
  }

  /** The inode of a stored file. While one name of an inode exists, no other file gets it. */
  inodeOf(sha256: string): Promise<bigint | undefined> {
    return inodeAt(this.pathOf(sha256));
  }

  /** Whether the stored file with this hash is the staged file itself, under a second name. */
  async isLinked({ path, sha256 }: StagingEntry): Promise<boolean> {
    const inode = sha256 && SHA256.test(sha256) ? await this.inodeOf(sha256) : undefined;
    return inode !== undefined && inode === (await inodeAt(path));
  }

  /** The staged files that are linked into the store under one of `hashes`. */
  async stagedLinks(hashes: readonly string[]): Promise<StagingEntry[]> {
    const wanted = new Set<string | undefined>(hashes);
    const links: StagingEntry[] = [];
    for (const entry of await this.staging.entries()) {
      if (wanted.has(entry.sha256) && (await this.isLinked(entry))) links.push(entry);
    }
    return links;
  }

  remove(sha256: string): Promise<void> {
    return removeIfExists(this.pathOf(sha256));
  }

  /** Removes the damaged copies that `moveToDamagedFolder` kept. */
  async removeDamagedCopies(hashes: readonly string[]): Promise<void> {
    const kept = new Set(await readdir(this.#damaged).catch(ignoreMissing));
    for (const hash of hashes) {
      if (kept.has(hash)) await removeIfExists(join(this.#damaged, hash));
    }
  }

  /** Stops a damaged file from being served, and frees its name for a good copy. */
  async moveToDamagedFolder(sha256: string): Promise<void> {
    await mkdir(this.#damaged, PRIVATE_FOLDER);
    await rename(this.pathOf(sha256), join(this.#damaged, sha256)).catch(ignoreMissing);
  }

  /** The hashes of all files, by shard: the folder named after a hash's first two digits. */
  async *hashesByShard(): AsyncGenerator<string[]> {
    for (const shard of SHARDS) {
      const names = await readdir(join(this.root, shard));
      yield names
        .map((name) => name.slice(0, -".dcm".length))
        .filter((hash) => SHA256.test(hash) && hash.startsWith(shard));
    }
  }

  async *journals(): AsyncGenerator<Journal> {
    for (const name of await readdir(this.#journals)) {
      const path = join(this.#journals, name);
      const lines = (await readFile(path, "latin1").catch(ignoreMissing))?.split("\n") ?? [];
      yield {
        hashes: lines.filter((line) => SHA256.test(line)),
        remove: () => removeIfExists(path),
      };
    }
  }
}

async function inodeAt(path: string): Promise<bigint | undefined> {
  return (await stat(path, { bigint: true }).catch(ignoreMissing))?.ino;
}
