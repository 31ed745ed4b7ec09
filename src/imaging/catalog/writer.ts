import type pg from "pg";
import { batchCalls } from "../../platform/concurrency.ts";
import { announceSql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import { unwrapQueryError } from "../../platform/database-failures.ts";
import { asDiskFull, PublicError, systemCode } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import { type Actor, type AuditEntry, recordAuditEntries } from "../audit.ts";
import type { DiskReserve } from "../store/disk-reserve.ts";
import { removeIfExists } from "../store/durable.ts";
import type { FileStore } from "../store/file-store.ts";
import type { FileMoves } from "../store/move-files.ts";
import type { UidLevel } from "./attributes.ts";
import {
  addEntry,
  conflictReason,
  type Entry,
  findExisting,
  removeEntries,
  unindexed,
} from "./entries.ts";

export const INSTANCES_ARRIVED = "imaging.arrived";
/** The SQLSTATE classes of bad data, a broken constraint and an exceeded limit. */
const REFUSED_ROW = /^(22|23|54)/;

export interface Submission extends Entry {
  /** The staged file, whose content is on disk. */
  readonly path: string;
  readonly actor: Actor;
  readonly replace: boolean;
  /** The instance that this one was made from. */
  readonly source?: AuditEntry["subjects"][number];
}

export interface CommitResult {
  readonly status: "STORED" | "REPLACED" | "DUPLICATE" | "CONFLICT";
  readonly reason?: string;
  readonly warnings?: readonly string[];
}

/** What a transaction must do to the store before it commits. */
class Plan implements FileMoves {
  readonly added: { sha256: string; path: string }[] = [];
  readonly removed: string[] = [];
  readonly auditEntries: AuditEntry[] = [];
}

/**
 * Changes the index and the file store together. A file is added before its row commits, and
 * removed after its row is deleted. In between, a journal file lists it. One lock orders all
 * writers, so the lock's owner can clean up every journal by checking the index.
 */
export class CatalogWriter {
  /**
   * Journals that could not be written on a full disk. After a crash, `verify` finds their files.
   */
  readonly #unwrittenJournals = new Set<readonly string[]>();

  constructor(
    private readonly db: Database,
    private readonly store: FileStore,
    /** Runs `moveFiles` on a worker thread. */
    private readonly move: (moves: FileMoves) => Promise<string>,
    private readonly reserve: DiskReserve,
    private readonly log: Logger,
  ) {}

  /** Resolves once the instance would survive a crash. Files that come together share a commit. */
  submit(submission: Submission): Promise<CommitResult> {
    return this.#commitTogether(submission).catch(async (error: unknown) => {
      // Retry alone, so that one rejected row does not fail the other files of its commit.
      if (!REFUSED_ROW.test(systemCode(error) ?? "")) throw error;
      return (await this.commit([submission]))[0] as CommitResult;
    });
  }

  readonly #commitTogether = batchCalls((submissions: Submission[]) => this.commit(submissions));

  /** Stores the files in one transaction. If it throws, none of them was stored. */
  async commit(submissions: readonly Submission[]): Promise<CommitResult[]> {
    const plan = new Plan();
    const { results, journal } = await this.withWriteLock(async (client) => {
      const results: CommitResult[] = [];
      for (const submission of submissions) {
        results.push(await this.#addToIndex(client, submission, plan));
      }
      if (plan.added.length === 0) return { results, journal: undefined };
      const moving = this.#moveFiles(plan);
      // Keep the lock until the renames end, even if the statement fails first.
      const [recorded] = await Promise.allSettled([
        recordAuditEntries(client, plan.auditEntries),
        moving,
      ]);
      if (recorded.status === "rejected") throw recorded.reason;
      return { results, journal: await moving };
    }, announceSql(INSTANCES_ARRIVED)).catch(async (error: unknown) => {
      await this.#tryCleanUp();
      throw error;
    });
    if (plan.removed.length > 0) {
      await this.#tryCleanUp();
    } else if (journal) await removeIfExists(journal);
    return results;
  }

  /** Returns how many instances were deleted. It must work on a full disk, to free space. */
  async delete(actor: Actor, level: UidLevel, uid: string): Promise<number> {
    const count = await this.reserve.retryWhenFull(() =>
      this.withWriteLock(async (client) => {
        const removed = await removeEntries(client, level, uid);
        if (removed.length === 0) return 0;
        const subjects = [{ uid }, ...removed];
        await recordAuditEntries(client, [{ actor, action: "DELETE", level, subjects }]);
        await this.#journalRemoval(removed.map(({ sha256 }) => sha256));
        return removed.length;
      }),
    );
    if (count === 0) throw new PublicError("NOT_FOUND", `No ${level} has that UID.`);
    await this.#tryCleanUp();
    await this.reserve.refill();
    return count;
  }

  /** Removes the files that a journal lists and the index does not have. */
  async cleanUp(client: pg.PoolClient): Promise<void> {
    const removeUnindexed = async (hashes: readonly string[]): Promise<void> => {
      for (const hash of await unindexed(client, hashes)) await this.store.remove(hash);
    };
    for (const hashes of this.#unwrittenJournals) {
      await removeUnindexed(hashes);
      this.#unwrittenJournals.delete(hashes);
    }
    for await (const journal of this.store.journals()) {
      await removeUnindexed(journal.hashes);
      await journal.remove();
    }
  }

  /** `alsoSql` shares the round trip that takes the lock. */
  withWriteLock<Result>(
    work: (client: pg.PoolClient) => Promise<Result>,
    alsoSql = "",
  ): Promise<Result> {
    return inTransaction(this.db, async (client) => {
      // Success must mean that the commit is on disk, whatever the database's default is.
      await client.query(
        `set local synchronous_commit = on; select pg_advisory_xact_lock(${LOCKS.imaging}); ${alsoSql}`,
      );
      return work(client).catch((error: unknown) => {
        // Drizzle's wrapper hides the SQLSTATE, and its message can contain patient details.
        throw unwrapQueryError(error);
      });
    });
  }

  #moveFiles({ added, removed }: FileMoves): Promise<string> {
    return this.move({ added, removed });
  }

  async #journalRemoval(hashes: readonly string[]): Promise<void> {
    try {
      await this.#moveFiles({ added: [], removed: hashes });
    } catch (error) {
      if (!asDiskFull(error)) throw error;
      this.#unwrittenJournals.add(hashes);
    }
  }

  async #tryCleanUp(): Promise<void> {
    await this.withWriteLock((client) => this.cleanUp(client)).catch((err: unknown) =>
      this.log.warn({ err }, "Unused image files are left for the next sweep"),
    );
  }

  async #addToIndex(
    client: pg.PoolClient,
    submission: Submission,
    plan: Plan,
  ): Promise<CommitResult> {
    const { description, sha256, path, actor, source } = submission;
    let existing = await findExisting(client, description);
    const previous = existing.sha256;
    if (previous === sha256) return this.#handleDuplicate(submission, plan);
    if (previous && !submission.replace) {
      return {
        status: "CONFLICT",
        reason: "An instance with this UID is stored with other bytes.",
      };
    }
    if (previous) {
      await client.query("savepoint replacement");
      await removeEntries(client, "instance", description.instance.uid);
      existing = await findExisting(client, description);
    }
    const reason = conflictReason(description, existing);
    if (reason) {
      if (previous) await client.query("rollback to replacement");
      return { status: "CONFLICT", reason };
    }

    const warnings = await addEntry(client, submission, existing);
    plan.added.push({ sha256, path });
    if (previous) plan.removed.push(previous);
    const subjects = [{ uid: description.instance.uid, studyUid: description.study.uid }];
    plan.auditEntries.push({
      actor,
      action: previous ? "REPLACE" : "STORE",
      level: "instance",
      subjects,
    });
    if (source) {
      plan.auditEntries.push({
        actor,
        action: "CHANGE",
        level: "instance",
        subjects: [source, ...subjects],
      });
    }
    return { status: previous ? "REPLACED" : "STORED", warnings };
  }

  async #handleDuplicate(submission: Submission, plan: Plan): Promise<CommitResult> {
    const { sha256, path } = submission;
    const isBeingAdded = plan.added.some((file) => file.sha256 === sha256);
    if (isBeingAdded || (await this.store.has(submission))) return { status: "DUPLICATE" };
    plan.added.push({ sha256, path });
    return {
      status: "DUPLICATE",
      warnings: ["the stored copy was missing or damaged, and is restored"],
    };
  }
}
