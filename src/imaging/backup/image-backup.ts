import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type pg from "pg";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction, lockTransaction } from "../../platform/database/transaction.ts";
import { flushToDisk, removeIfExists } from "../store/durable.ts";
import { filePath, SHARDS } from "../store/layout.ts";
import { copyVerified } from "./copy-file.ts";
import { type IndexedFile, indexedFiles } from "./indexed-files.ts";

const FILES_AT_ONCE = 8;
/** Copying ends when a pass finds no more new files than this. */
const FEW_FILES = 32;
/** Files may arrive faster than they are copied, so the number of passes is limited. */
const MAX_PASSES = 5;

/** An indexed file that could not be copied, for example because it is missing or damaged. */
export interface LostFile {
  readonly uid: string;
  readonly sha256: string;
  readonly problem: string;
}

export interface SavedImages {
  readonly hashes: string[];
  readonly lost: LostFile[];
}

/**
 * Copies exactly the files that a snapshot of the index lists. Nearly all are copied before the
 * snapshot, while writers continue. Writers wait only for the last few, so that none of those is
 * deleted before its copy.
 */
export class ImageBackup {
  readonly #copied = new Set<string>();
  readonly #problems = new Map<string, string>();
  #lastId = 0;

  constructor(
    private readonly db: Database,
    private readonly imageDir: string,
    private readonly target: string,
  ) {}

  /** Copies files before the snapshot is taken, without blocking writers. */
  async copyAhead(): Promise<void> {
    await mkdir(this.target, 0o700);
    for (const shard of SHARDS) await mkdir(join(this.target, shard), 0o700);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const count = await this.#copyNew(this.db.$client);
      if (count <= FEW_FILES) return;
    }
  }

  /**
   * `snapshot` must not have read anything yet: its first statement has to run while writers wait.
   */
  async finish(snapshot: pg.ClientBase): Promise<SavedImages> {
    const copyRest = async (client: pg.ClientBase): Promise<void> => {
      await lockTransaction(client, LOCKS.imaging);
      const failedBefore = [...this.#problems.keys()];
      await this.#copyNew(snapshot);
      // Storing a good copy repairs a file without adding a row, so `copyNew` does not see that.
      await collect(mapConcurrently(failedBefore, FILES_AT_ONCE, (hash) => this.#copy(hash)));
    };
    await inTransaction(this.db, copyRest, "read only");

    const saved: SavedImages = { hashes: [], lost: [] };
    const unneeded = new Set(this.#copied);
    for await (const { uid, sha256 } of indexedFiles(snapshot)) {
      unneeded.delete(sha256);
      if (this.#copied.has(sha256)) {
        saved.hashes.push(sha256);
      } else {
        saved.lost.push({ uid, sha256, problem: this.#problems.get(sha256) ?? "not copied" });
      }
    }
    for (const sha256 of unneeded) await removeIfExists(filePath(this.target, sha256));
    for (const shard of new Set(saved.hashes.map((hash) => hash.slice(0, 2)))) {
      await flushToDisk(join(this.target, shard));
    }
    await flushToDisk(this.target);
    return saved;
  }

  /** Returns how many rows were new. */
  async #copyNew(client: pg.Pool | pg.ClientBase): Promise<number> {
    let count = 0;
    const files = indexedFiles(client, this.#lastId);
    const copy = ({ id, sha256 }: IndexedFile): Promise<number> =>
      this.#copy(sha256).then(() => id);
    for await (const id of mapConcurrently(files, FILES_AT_ONCE, copy)) {
      this.#lastId = id;
      count++;
    }
    return count;
  }

  async #copy(sha256: string): Promise<void> {
    if (this.#copied.has(sha256)) return;
    const problem = await copyVerified(
      filePath(this.imageDir, sha256),
      filePath(this.target, sha256),
      sha256,
    );
    if (problem) {
      this.#problems.set(sha256, problem);
    } else {
      this.#copied.add(sha256);
      this.#problems.delete(sha256);
    }
  }
}
