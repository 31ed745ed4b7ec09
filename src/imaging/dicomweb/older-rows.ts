// Adds the timezone and the request attributes to index rows that an older version wrote. A search
// does this for the rows that it needs, so an upgrade does not have to read every series first.

import { and, eq, type SQL, sql } from "drizzle-orm";
import { DicomError } from "../../dicom/index.ts";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { toStorableJson } from "../../platform/json.ts";
import type { Archive } from "../archive.ts";
import { TIMEZONE_KEY } from "../catalog/attributes.ts";
import type { Condition } from "../catalog/conditions.ts";
import { underUids } from "../catalog/reader.ts";
import { ARRIVAL_ORDER, TABLES } from "../catalog/views.ts";

const FILES_AT_ONCE = 4;

type ParentLevel = "study" | "series";

const isOlder = (level: ParentLevel): SQL =>
  sql`${TABLES[level].attributes} -> ${TIMEZONE_KEY}::text is null`;

/** Updates the older rows that match `where`. Returns false if a file could not be read. */
export async function upgradeOlderRows(
  archive: Archive,
  level: ParentLevel,
  where: Condition,
): Promise<boolean> {
  const rows = await archive.catalog.list(level, { where: and(where, isOlder(level)) });
  const outcomes = await collect(
    mapConcurrently(rows, FILES_AT_ONCE, ({ uid }) => upgradeRow(archive, level, uid)),
  );
  return outcomes.every(Boolean);
}

async function upgradeRow(archive: Archive, level: ParentLevel, uid: string): Promise<boolean> {
  // A level's attributes are those of its first instance.
  const [first] = await archive.catalog.list("instance", {
    where: underUids(level, [uid]),
    order: ARRIVAL_ORDER,
    limit: 1,
  });
  if (!first) return true;
  try {
    const path = archive.store.pathOf(first.sha256);
    // `codec` is the pool of threads that read and decode stored files.
    const added = await archive.codec.run("readNewerAttributes", { path, level });
    const table = TABLES[level];
    await archive.db
      .update(table)
      .set({ attributes: sql`${table.attributes} || ${toStorableJson(added)}::jsonb` })
      .where(and(eq(table.uid, uid), isOlder(level)));
    return true;
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    archive.log.warn({ sha256: first.sha256, code: error.code }, "A stored file cannot be read");
    return false;
  }
}
