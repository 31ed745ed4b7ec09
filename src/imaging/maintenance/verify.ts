import { and, eq } from "drizzle-orm";
import { mapConcurrently } from "../../platform/concurrency.ts";
import type { Archive } from "../archive.ts";
import { unindexedHashes } from "../catalog/entries.ts";
import { underUids } from "../catalog/reader.ts";
import { ARRIVAL_ORDER, type Instance } from "../catalog/views.ts";
import { ignoreMissing } from "../store/durable.ts";
import { instances } from "../tables.ts";
import type { ProblemLog } from "./problem-log.ts";

const PAGE_SIZE = 1000;

/**
 * Hashes every indexed file, and looks for files that the index lacks. Returns how many were
 * intact.
 */
export async function verify(
  archive: Archive,
  problems: ProblemLog,
  signal: AbortSignal,
): Promise<number> {
  let intactCount = 0;
  for await (const isIntact of mapConcurrently(allInstances(archive), 4, (one) =>
    verifyInstance(archive, one, problems),
  )) {
    signal.throwIfAborted();
    if (isIntact) intactCount++;
  }
  for await (const sha256 of orphanFiles(archive)) {
    problems.add(`The file ${sha256} is not in the index.`);
  }
  return intactCount;
}

async function* allInstances({ catalog }: Archive): AsyncGenerator<Instance> {
  const source = catalog.page("instance", undefined, ARRIVAL_ORDER);
  let page = await source.fetch({ limit: PAGE_SIZE, fromEnd: false });
  for (let last = page.at(-1); last; last = page.at(-1)) {
    yield* page;
    page = await source.fetch({ limit: PAGE_SIZE, fromEnd: false, after: source.keyOf(last) });
  }
}

async function verifyInstance(
  archive: Archive,
  { uid, sha256 }: Instance,
  problems: ProblemLog,
): Promise<boolean> {
  const { examiner, store, catalog } = archive;
  // `examiner` is a pool of worker threads.
  const found = await examiner.run("hashFile", store.pathOf(sha256)).catch(ignoreMissing);
  if (found?.sha256 === sha256) return true;
  if (found) await store.moveToDamagedFolder(sha256);
  // It may have been deleted or replaced since its row was read.
  if (
    await catalog.count("instance", and(underUids("instance", [uid]), eq(instances.sha256, sha256)))
  ) {
    problems.add(`The file ${sha256} is ${found ? "damaged, and was set aside" : "missing"}.`);
  }
  return false;
}

/** Yields the hashes of unindexed files. It checks under the lock, to skip files being written. */
export async function* orphanFiles({ store, writer, db }: Archive): AsyncGenerator<string> {
  // A shard is one of the folders that the store's files are spread over.
  for await (const shard of store.hashesByShard()) {
    const candidates = shard.length > 0 ? await unindexedHashes(db.$client, shard) : [];
    if (candidates.length === 0) continue;
    yield* await writer.withWriteLock(async (client) => {
      await writer.cleaner.cleanUp(client);
      return writer.cleaner.orphansAmong(client, candidates);
    });
  }
}
