import type pg from "pg";
import { DicomError } from "../../dicom/errors.ts";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Archive } from "../archive.ts";
import { IndexBatch } from "../catalog/batch.ts";
import { type Entry, removeEntries, rewritePatient } from "../catalog/entries.ts";
import { underUids } from "../catalog/reader.ts";
import { ARRIVAL_ORDER } from "../catalog/views.ts";
import { studies } from "../tables.ts";
import type { ProblemLog } from "./problem-log.ts";
import { orphanFiles } from "./verify.ts";

const FILES_AT_ONCE = 8;

/**
 * Rebuilds the index from the files, one study at a time, so the archive stays available. A row
 * whose file is missing is kept, because it is the only record of the loss.
 */
export async function rebuild(
  archive: Archive,
  problems: ProblemLog,
  signal: AbortSignal,
): Promise<{ refreshed: number; recovered: number }> {
  // Files that were indexed again are `refreshed`. Those that had no row are `recovered`.
  const counts = { refreshed: 0, recovered: 0 };
  const rows = await archive.db.select({ uid: studies.uid }).from(studies).orderBy(studies.id);
  for (const { uid } of rows) {
    signal.throwIfAborted();
    counts.refreshed += await refreshStudy(archive, uid, problems);
  }
  for await (const entry of mapConcurrently(orphanFiles(archive), FILES_AT_ONCE, (hash) =>
    readEntry(archive, hash, problems),
  )) {
    signal.throwIfAborted();
    if (entry) counts.recovered += await indexOrphan(archive, entry, problems);
  }
  return counts;
}

async function refreshStudy(archive: Archive, uid: string, problems: ProblemLog): Promise<number> {
  const indexed = await archive.catalog.list("instance", {
    where: underUids("study", [uid]),
    order: ARRIVAL_ORDER,
  });
  const entries = await collect(
    mapConcurrently(indexed, FILES_AT_ONCE, ({ sha256 }) => readEntry(archive, sha256, problems)),
  );
  if (!entries.every((entry) => entry !== undefined)) return 0;
  try {
    return await archive.writer.withWriteLock(async (client) => {
      const removed = await removeEntries(client, "study", uid);
      const receivedAt = new Map(removed.map((row) => [row.sha256, row.receivedAt]));
      if (
        removed.length !== entries.length ||
        !entries.every(({ sha256 }) => receivedAt.has(sha256))
      ) {
        throw new PublicError("CONFLICT", "A study changed meanwhile, and was left as it is.");
      }
      // The patient's row was not removed if the patient has other studies.
      if (entries[0]) await rewritePatient(client, entries[0].description.patient);
      return indexFiles(
        client,
        entries.map((entry) => ({ ...entry, receivedAt: receivedAt.get(entry.sha256) })),
      );
    });
  } catch (error) {
    return logConflict(error, problems);
  }
}

/** An orphan is a file in the store that has no row. Returns how many rows it added. */
async function indexOrphan(
  { writer, store }: Archive,
  entry: Entry,
  problems: ProblemLog,
): Promise<number> {
  try {
    return await writer.withWriteLock(async (client) => {
      // Since it was found, it may have been stored again, and even deleted.
      await writer.cleaner.cleanUp(client);
      const [orphan] = await writer.cleaner.orphansAmong(client, [entry.sha256]);
      const stats = orphan && (await store.statOf(orphan));
      return stats ? indexFiles(client, [{ ...entry, receivedAt: stats.mtime }]) : 0;
    });
  } catch (error) {
    return logConflict(error, problems);
  }
}

/** Returns how many rows it added. */
async function indexFiles(client: pg.PoolClient, entries: readonly Entry[]): Promise<number> {
  const batch = await IndexBatch.read(client, entries);
  for (const entry of entries) {
    const reason = batch.storedHash(entry.description)
      ? "Another file has its UID."
      : batch.conflictReason(entry.description);
    if (reason) {
      throw new PublicError("CONFLICT", `The file ${entry.sha256} cannot be indexed. ${reason}`);
    }
    batch.add(entry);
  }
  await batch.write(client);
  return entries.length;
}

/** Returns 0, the number of rows that were added. Any other error is rethrown. */
function logConflict(error: unknown, problems: ProblemLog): 0 {
  if (!(error instanceof PublicError && error.code === "CONFLICT")) throw error;
  problems.add(error.message);
  return 0;
}

async function readEntry(
  { examiner, store }: Archive,
  sha256: string,
  problems: ProblemLog,
): Promise<Entry | undefined> {
  try {
    const entry = await examiner.run("examineStored", store.pathOf(sha256));
    if (entry.sha256 === sha256) return entry;
    problems.add(`The file ${sha256} is damaged.`);
  } catch (error) {
    if (
      !(
        error instanceof DicomError ||
        (error instanceof PublicError && error.code === "BAD_USER_INPUT")
      )
    ) {
      throw error;
    }
    problems.add(`The file ${sha256} cannot be read: ${error.message}`);
  }
  return undefined;
}
