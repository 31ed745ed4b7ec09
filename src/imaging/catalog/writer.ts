import type pg from "pg";
import { grouped } from "../../platform/concurrency.ts";
import { announceSql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import { asDiskFull, PublicError, systemCode } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import { type Actor, type AuditEntry, recordAuditEntries } from "../audit.ts";
import type { ThreadPool } from "../processing/pool.ts";
import type { DiskReserve } from "../store/disk-reserve.ts";
import { removeIfThere } from "../store/durable.ts";
import type { FileStore } from "../store/file-store.ts";
import type { Placement } from "../store/move-into-store.ts";
import type { UidLevel } from "./attributes.ts";
import {
  addEntry,
  conflictReason,
  type Entry,
  findExisting,
  removeEntries,
  unindexed,
} from "./filing.ts";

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

export interface Verdict {
  readonly status: "STORED" | "REPLACED" | "DUPLICATE" | "CONFLICT";
  readonly reason?: string;
  readonly warnings?: readonly string[];
}

/** What a transaction must do to the store before it commits. */
class Plan implements Placement {
  readonly arriving: { sha256: string; path: string }[] = [];
  readonly leaving: string[] = [];
  readonly deeds: AuditEntry[] = [];
}

/**
 * Changes the index and the store together. A file enters the store before its row commits and leaves it
 * after its row has gone, and in between it is listed as in doubt. One lock orders all writers, so whoever
 * holds it can settle every doubt by asking the index.
 */
export class CatalogWriter {
  /** Lists of leaving files that a full disk had no room for. A crash leaves those files for `verify` to find. */
  readonly #unwrittenLists = new Set<readonly string[]>();

  constructor(
    private readonly db: Database,
    private readonly store: FileStore,
    private readonly mover: ThreadPool,
    private readonly reserve: DiskReserve,
    private readonly log: Logger,
  ) {}

  /** Resolves once the instance would survive a crash. Files that come together share a commit. */
  submit(submission: Submission): Promise<Verdict> {
    return this.#commitTogether(submission).catch(async (error: unknown) => {
      // A row that PostgreSQL refuses must not take down the files that shared its commit.
      if (!REFUSED_ROW.test(systemCode(error) ?? "")) throw error;
      return (await this.#commit([submission]))[0] as Verdict;
    });
  }

  readonly #commitTogether = grouped((submissions: Submission[]) => this.#commit(submissions));

  async #commit(submissions: readonly Submission[]): Promise<Verdict[]> {
    const plan = new Plan();
    const { verdicts, doubt } = await this.exclusively(async (client) => {
      const verdicts: Verdict[] = [];
      for (const submission of submissions) {
        verdicts.push(await this.#file(client, submission, plan));
      }
      if (plan.arriving.length === 0) return { verdicts, doubt: undefined };
      const placing = this.#place(plan);
      // The lock must outlast the renames, even when the statement fails first.
      const [recorded] = await Promise.allSettled([
        recordAuditEntries(client, plan.deeds),
        placing,
      ]);
      if (recorded.status === "rejected") throw recorded.reason;
      return { verdicts, doubt: await placing };
    }, announceSql(INSTANCES_ARRIVED)).catch(async (error: unknown) => {
      await this.#settleOrPostpone();
      throw error;
    });
    if (plan.leaving.length > 0) {
      await this.#settleOrPostpone();
    } else if (doubt) await removeIfThere(doubt);
    return verdicts;
  }

  /** Returns how many instances went. It works on a full disk too, since it is how room is made. */
  async delete(actor: Actor, level: UidLevel, uid: string): Promise<number> {
    const count = await this.reserve.drawOn(() =>
      this.exclusively(async (client) => {
        const removed = await removeEntries(client, level, uid);
        if (removed.length === 0) return 0;
        const subjects = [{ uid }, ...removed];
        await recordAuditEntries(client, [{ actor, action: "DELETE", level, subjects }]);
        await this.#listAsLeaving(removed.map(({ sha256 }) => sha256));
        return removed.length;
      }),
    );
    if (count === 0) throw new PublicError("NOT_FOUND", `No ${level} has that UID.`);
    await this.#settleOrPostpone();
    await this.reserve.refill();
    return count;
  }

  /** Removes the files in doubt that the index does not name. */
  async settle(client: pg.ClientBase): Promise<void> {
    const removeUnindexed = async (hashes: readonly string[]): Promise<void> => {
      for (const hash of await unindexed(client, hashes)) await this.store.remove(hash);
    };
    for (const hashes of this.#unwrittenLists) {
      await removeUnindexed(hashes);
      this.#unwrittenLists.delete(hashes);
    }
    for await (const doubt of this.store.doubts()) {
      await removeUnindexed(doubt.hashes);
      await doubt.resolve();
    }
  }

  /** `alsoSql` shares the round trip that takes the lock. */
  exclusively<Result>(
    work: (client: pg.ClientBase) => Promise<Result>,
    alsoSql = "",
  ): Promise<Result> {
    return inTransaction(this.db, async (client) => {
      // An acknowledgement promises a commit on disk, whatever the database's default.
      await client.query(
        `set local synchronous_commit = on; select pg_advisory_xact_lock(${LOCKS.imaging}); ${alsoSql}`,
      );
      return work(client);
    });
  }

  #place({ arriving, leaving }: Placement): Promise<string> {
    return this.mover.run("place", { root: this.store.root, arriving, leaving });
  }

  async #listAsLeaving(hashes: readonly string[]): Promise<void> {
    try {
      await this.#place({ arriving: [], leaving: hashes });
    } catch (error) {
      if (!asDiskFull(error)) throw error;
      this.#unwrittenLists.add(hashes);
    }
  }

  async #settleOrPostpone(): Promise<void> {
    await this.exclusively((client) => this.settle(client)).catch((err: unknown) =>
      this.log.warn({ err }, "Unused image files are left for the next sweep"),
    );
  }

  async #file(client: pg.ClientBase, submission: Submission, plan: Plan): Promise<Verdict> {
    const { description, sha256, path, actor, source } = submission;
    let around = await findExisting(client, description);
    const previous = around.sha256;
    if (previous === sha256) return this.#repeat(submission, plan);
    if (previous && !submission.replace) {
      return {
        status: "CONFLICT",
        reason: "An instance with this UID is stored with other bytes.",
      };
    }
    if (previous) {
      await client.query("savepoint replacement");
      await removeEntries(client, "instance", description.instance.uid);
      around = await findExisting(client, description);
    }
    const reason = conflictReason(description, around);
    if (reason) {
      if (previous) await client.query("rollback to replacement");
      return { status: "CONFLICT", reason };
    }

    const warnings = await addEntry(client, submission, around);
    plan.arriving.push({ sha256, path });
    if (previous) plan.leaving.push(previous);
    const subjects = [{ uid: description.instance.uid, studyUid: description.study.uid }];
    plan.deeds.push({ actor, action: previous ? "REPLACE" : "STORE", level: "instance", subjects });
    if (source) {
      plan.deeds.push({
        actor,
        action: "CHANGE",
        level: "instance",
        subjects: [source, ...subjects],
      });
    }
    return { status: previous ? "REPLACED" : "STORED", warnings };
  }

  async #repeat(submission: Submission, plan: Plan): Promise<Verdict> {
    const { sha256, path } = submission;
    const isComing = plan.arriving.some((file) => file.sha256 === sha256);
    if (isComing || (await this.store.has(submission))) return { status: "DUPLICATE" };
    plan.arriving.push({ sha256, path });
    return {
      status: "DUPLICATE",
      warnings: ["the stored copy was missing or damaged, and is restored"],
    };
  }
}
