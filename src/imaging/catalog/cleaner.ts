// A stored file is valid only while it has a row in the index. Two things mark unfinished work: a
// staged file is an upload's temporary name, and a journal lists files that are being added or
// removed.
import type pg from "pg";
import type { FileStore } from "../store/file-store.ts";
import type { Leftover } from "../store/staging.ts";
import { isIndexEmpty, unindexedHashes } from "./entries.ts";

/**
 * Removes the files that an interrupted upload or a deletion left without a row. It removes only
 * what a journal or a staged file names, so files whose index was lost stay for the rebuild. The
 * caller must have the lock of write-lock.ts.
 */
export class Cleaner {
  /**
   * Journals that could not be written on a full disk. After a crash, `verify` finds their files.
   */
  readonly unwrittenJournals = new Set<readonly string[]>();

  constructor(private readonly store: FileStore) {}

  async cleanUp(client: pg.PoolClient): Promise<void> {
    await this.store.staging.sweep((leftover) => this.#undoLink(client, leftover));
    for (const hashes of this.unwrittenJournals) {
      await this.#removeUnindexed(client, hashes);
      this.unwrittenJournals.delete(hashes);
    }
    for await (const journal of this.store.journals()) {
      await this.#removeUnindexed(client, journal.hashes);
      await journal.remove();
    }
  }

  /** Those of `hashes` whose file has no row, and is not about to get one from an upload. */
  async orphansAmong(client: pg.PoolClient, hashes: readonly string[]): Promise<string[]> {
    const present: string[] = [];
    for (const hash of await unindexedHashes(client, hashes)) {
      if (await this.store.statOf(hash)) present.push(hash);
    }
    // An upload is staged before it is linked, so this must come after the check of the store.
    const uploads = new Set((await this.store.stagedLinks(present)).map(({ sha256 }) => sha256));
    return present.filter((hash) => !uploads.has(hash));
  }

  async #removeUnindexed(client: pg.PoolClient, hashes: readonly string[]): Promise<void> {
    for (const hash of await this.orphansAmong(client, hashes)) await this.store.remove(hash);
    await this.store.removeDamagedCopies(await unindexedHashes(client, hashes));
  }

  async #undoLink(client: pg.PoolClient, leftover: Leftover): Promise<void> {
    const { sha256, mayPredatePowerCut } = leftover;
    if (!sha256 || !(await this.store.isLinked(leftover))) return;
    // The file may have been acknowledged just before a power cut that also lost the database.
    if (mayPredatePowerCut && (await isIndexEmpty(client))) return;
    for (const hash of await unindexedHashes(client, [sha256])) await this.store.remove(hash);
  }
}
