import { existsSync, statSync } from "node:fs";
import type pg from "pg";
import { coalesced } from "../../platform/async.ts";
import { batchCalls } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import { asDiskFull, PublicError, systemCode } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import { type Actor, type AuditEntry, recordAuditEntries } from "../audit.ts";
import type { DiskReserve } from "../store/disk-reserve.ts";
import { removeIfExists } from "../store/durable.ts";
import type { FileStore } from "../store/file-store.ts";
import type { FileMoves } from "../store/move-files.ts";
import type { StagedFile } from "../store/place-file.ts";
import type { UidLevel } from "./attributes.ts";
import { IndexBatch, RecentRows } from "./batch.ts";
import { Cleaner } from "./cleaner.ts";
import { type Entry, removeEntries } from "./entries.ts";
import { withWriteLock } from "./write-lock.ts";

/** The SQLSTATE classes of bad data, a broken constraint and an exceeded limit. */
const REJECTED_ROW_SQLSTATE = /^(22|23|54)/;

/** A file that is ready to be indexed, and who sent it. */
export interface Submission extends Entry, StagedFile {
  readonly actor: Actor;
  readonly replace: boolean;
  /** The instance that this one is a changed copy of. */
  readonly source?: AuditEntry["subjects"][number];
}

export interface CommitResult {
  readonly status: "STORED" | "REPLACED" | "DUPLICATE" | "CONFLICT";
  readonly reason?: string;
  readonly warnings?: readonly string[];
  /** For a conflict over the instance's UID: the hash of the file that has it. */
  readonly storedHash?: string;
}

/** What a transaction does besides changing the index. */
class SideEffects {
  /** The files that the index will list, by hash. */
  readonly added = new Map<string, Submission>();
  readonly removed: string[] = [];
  readonly auditEntries: AuditEntry[] = [];

  constructor(
    /** The submissions whose links are found in the store. */
    readonly alreadyLinked: ReadonlySet<Submission>,
  ) {}
}

/**
 * Changes the index and the file store together. A file is in the store before its row commits, and
 * is removed after its row is deleted. In between, it is recorded by a staged link (its temporary
 * name, a hard link) or by a journal (a file that lists hashes). Files are removed only under the
 * write lock, so a file that the lock's owner finds in the store stays there until its row commits.
 */
export class CatalogWriter {
  readonly cleaner: Cleaner;
  readonly #recent = new RecentRows();

  constructor(
    private readonly db: Database,
    private readonly store: FileStore,
    /** Runs `moveFiles` on a worker thread. */
    private readonly move: (moves: FileMoves) => Promise<string>,
    /** Tells subscribers in all processes that instances have arrived. */
    private readonly announce: () => void,
    private readonly diskReserve: DiskReserve,
    private readonly log: Logger,
  ) {
    this.cleaner = new Cleaner(store);
  }

  /** Resolves once the instance would survive a crash. Files that come together share a commit. */
  async submit(submission: Submission): Promise<CommitResult> {
    const result = await this.#commitTogether(submission).catch(async (error: unknown) => {
      // Retry alone, so that one rejected row does not fail the other files of its commit.
      if (!REJECTED_ROW_SQLSTATE.test(systemCode(error) ?? "")) throw error;
      return (await this.commit([submission]))[0] as CommitResult;
    });
    // `commitIfNew` does not look at the store. A second commit restores a file that has gone.
    if (result.status === "STORED" && this.#hasLostLink(submission)) {
      await this.commit([submission]);
    }
    return result;
  }

  readonly #commitTogether = batchCalls(
    async (submissions: Submission[]) =>
      (await this.#commitIfNew(submissions)) ?? this.commit(submissions),
  );

  /**
   * Indexes the usual batch, of new files that are linked into the store, in one round trip. For any
   * other batch it changes nothing and returns undefined.
   */
  async #commitIfNew(submissions: readonly Submission[]): Promise<CommitResult[] | undefined> {
    const batch = IndexBatch.guess(this.#recent, submissions);
    const effects = new SideEffects(new Set());
    const results: CommitResult[] = [];
    for (const submission of submissions) {
      const { inode, description } = submission;
      const isNewAndLinked = inode !== undefined && !batch.storedHash(description);
      if (!isNewAndLinked || batch.conflictReason(description)) return undefined;
      results.push(addNew(batch, submission, effects));
    }
    const isWritten = await batch.tryCommit(this.db, effects.auditEntries);
    if (!isWritten) return undefined;
    this.announce();
    batch.rememberIn(this.#recent);
    return results;
  }

  /** A deletion that follows the commit removes the staged file too. That is harmless. */
  #hasLostLink({ sha256, path, inode }: Submission): boolean {
    if (inode === undefined) return false;
    // The link is moments old, so this is answered from the kernel's cache and does not block.
    const found = statSync(this.store.pathOf(sha256), { bigint: true, throwIfNoEntry: false });
    return found?.ino !== inode && existsSync(path);
  }

  /**
   * Indexes the files in one transaction. Afterwards the caller removes the staged files that were
   * kept, and passes the others to `discard`.
   */
  async commit(submissions: readonly Submission[]): Promise<CommitResult[]> {
    const { results, journal, hasRemovals } = await this.withWriteLock(async (client) => {
      const [batch, alreadyLinked] = await Promise.all([
        IndexBatch.read(client, submissions),
        this.#findLinked(submissions),
      ]);
      const effects = new SideEffects(alreadyLinked);
      const results = await this.#index(client, batch, submissions, effects);
      const journal = await this.#moveFiles(effects);
      return { results, journal, hasRemovals: effects.removed.length > 0 };
    });
    this.announce();
    if (hasRemovals) {
      await this.#tryCleanUp();
    } else if (journal) await removeIfExists(journal);
    return results;
  }

  /** Removes staged files, and their links in the store unless the index has them. */
  discard(paths: readonly string[]): Promise<void> {
    for (const path of paths) this.store.staging.abandon(path);
    return this.#tryCleanUp();
  }

  /** Returns how many instances were deleted. It must work on a full disk, to free space. */
  async delete(actor: Actor, level: UidLevel, uid: string): Promise<number> {
    const count = await this.diskReserve.retryWhenFull(() =>
      this.withWriteLock(async (client) => {
        const removed = await removeEntries(client, level, uid);
        if (removed.length === 0) return 0;
        const subjects = [{ uid }, ...removed];
        await recordAuditEntries(client, [{ actor, action: "DELETE", level, subjects }]);
        await this.#writeRemovalJournal(removed.map(({ sha256 }) => sha256));
        return removed.length;
      }),
    );
    if (count === 0) throw new PublicError("NOT_FOUND", `No ${level} has that UID.`);
    await this.#tryCleanUp();
    await this.diskReserve.refill();
    return count;
  }

  withWriteLock<Result>(work: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
    return withWriteLock(this.db, work);
  }

  /** The links were made without the lock, so a file may have been removed or replaced since. */
  async #findLinked(submissions: readonly Submission[]): Promise<Set<Submission>> {
    const linked = submissions.filter(({ inode }) => inode !== undefined);
    const inodes = await Promise.all(linked.map(({ sha256 }) => this.store.inodeOf(sha256)));
    return new Set(linked.filter(({ inode }, index) => inode === inodes[index]));
  }

  async #index(
    client: pg.PoolClient,
    firstBatch: IndexBatch,
    submissions: readonly Submission[],
    effects: SideEffects,
  ): Promise<CommitResult[]> {
    let batch = firstBatch;
    const results: CommitResult[] = [];
    for (const [index, submission] of submissions.entries()) {
      const storedHash = batch.storedHash(submission.description);
      if (!storedHash) {
        results.push(addNew(batch, submission, effects));
      } else if (storedHash === submission.sha256) {
        results.push(await this.#restoreIfLost(submission, effects));
      } else if (submission.replace) {
        await batch.write(client);
        results.push(await replace(client, submission, storedHash, effects));
        batch = await IndexBatch.read(client, submissions.slice(index + 1));
      } else {
        const reason = "An instance with this UID is stored with other bytes.";
        results.push({ status: "CONFLICT", reason, storedHash });
      }
    }
    await batch.write(client, effects.auditEntries);
    batch.rememberIn(this.#recent);
    return results;
  }

  async #restoreIfLost(submission: Submission, effects: SideEffects): Promise<CommitResult> {
    const { sha256 } = submission;
    if (effects.added.has(sha256)) return { status: "DUPLICATE" };
    // Its link could be made only because the stored copy was gone.
    const wasMissing = effects.alreadyLinked.has(submission);
    if (!wasMissing && (await this.store.has(submission))) return { status: "DUPLICATE" };
    effects.added.set(sha256, submission);
    return {
      status: "DUPLICATE",
      warnings: ["the stored copy was missing or damaged, and is restored"],
    };
  }

  /** Returns the journal's path. New files are nearly always in place, and then there is none. */
  async #moveFiles({ added, alreadyLinked, removed }: SideEffects): Promise<string | undefined> {
    const notLinked = [...added.values()].filter((submission) => !alreadyLinked.has(submission));
    if (notLinked.length === 0 && removed.length === 0) return undefined;
    const files = notLinked.map(({ sha256, path }) => ({ sha256, path }));
    const journal = await this.move({ added: files, removed });
    await this.#removeStagedLinks(removed.filter((hash) => !added.has(hash)));
    return journal;
  }

  async #writeRemovalJournal(hashes: readonly string[]): Promise<void> {
    try {
      await this.move({ added: [], removed: hashes });
    } catch (error) {
      if (!asDiskFull(error)) throw error;
      this.cleaner.unwrittenJournals.add(hashes);
    }
    await this.#removeStagedLinks(hashes);
  }

  /** A process that crashed just after its commit leaves a link, which would keep the content. */
  async #removeStagedLinks(hashes: readonly string[]): Promise<void> {
    for (const { path } of await this.store.stagedLinks(hashes)) await removeIfExists(path);
  }

  readonly #tryCleanUp = coalesced(() =>
    this.withWriteLock((client) => this.cleaner.cleanUp(client)).catch((err: unknown) =>
      this.log.warn({ err }, "Unused image files are left for the next sweep"),
    ),
  );
}

function addNew(
  batch: IndexBatch,
  submission: Submission,
  effects: SideEffects,
  action: "STORE" | "REPLACE" = "STORE",
): CommitResult {
  const { description, sha256, actor, source } = submission;
  const reason = batch.conflictReason(description);
  if (reason) return { status: "CONFLICT", reason };
  const warnings = batch.add(submission);
  effects.added.set(sha256, submission);
  const subject = { uid: description.instance.uid, studyUid: description.study.uid };
  const level = "instance";
  effects.auditEntries.push({ actor, action, level, subjects: [subject] });
  if (source) {
    effects.auditEntries.push({ actor, action: "CHANGE", level, subjects: [source, subject] });
  }
  return { status: action === "STORE" ? "STORED" : "REPLACED", warnings };
}

/**
 * The old instance is deleted first. It may be its study's only instance, and the new one may
 * contradict that study.
 */
async function replace(
  client: pg.PoolClient,
  submission: Submission,
  storedHash: string,
  effects: SideEffects,
): Promise<CommitResult> {
  await client.query("savepoint replacement");
  await removeEntries(client, "instance", submission.description.instance.uid);
  const batch = await IndexBatch.read(client, [submission]);
  const result = addNew(batch, submission, effects, "REPLACE");
  if (result.status === "CONFLICT") {
    await client.query("rollback to replacement");
  } else {
    await batch.write(client);
    effects.added.delete(storedHash);
    effects.removed.push(storedHash);
  }
  return result;
}
