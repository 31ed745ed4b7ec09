import { and, eq, notExists, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import { columnNames, dialect, prepare } from "../statements.ts";
import type { StoredFile } from "../store/file-store.ts";
import { instances, patients, series, studies } from "../tables.ts";
import type { UidLevel } from "./attributes.ts";
import type { Description, Person } from "./description.ts";
import { withSpellingsFrom } from "./folding.ts";
import { TABLES } from "./views.ts";

// Removes and corrects rows of the index; `IndexBatch` adds them. The caller must have the imaging
// lock.

/** A stored file, with the values that the index keeps about it. */
export interface Entry extends StoredFile {
  readonly description: Description;
  /** Now, by default. */
  readonly receivedAt?: Date;
}

/** Corrects the patient's row, if there is one with this id. */
export async function rewritePatient(client: pg.PoolClient, patient: Person): Promise<void> {
  const db = drizzle(client);
  const [stored] = await db.select().from(patients).where(eq(patients.id, patient.id));
  if (!stored) return;
  const searchName = withSpellingsFrom(patient.searchName, stored.searchName);
  await db
    .update(patients)
    .set({ ...patient, searchName })
    .where(eq(patients.id, patient.id));
}

/** Recomputes a study's counts and modalities in one pass over its series. */
const updateStudySummary = prepare<{ study: number; removedBytes: number }>(
  "imaging-summarise-study",
  sql`update ${studies}
      set (${columnNames(studies.seriesCount, studies.instanceCount, studies.modalities)}) = (
            select count(*), coalesce(sum(${series.instanceCount}), 0),
              coalesce(array_remove(array_agg(distinct ${series.modality} collate "C"), null), '{}')
            from ${series} where ${series.study} = ${studies.id}),
          ${columnNames(studies.bytes)} = ${studies.bytes} - ${sql.placeholder("removedBytes")}
      where ${studies.id} = ${sql.placeholder("study")}`,
);

export interface Removed {
  readonly uid: string;
  readonly studyUid: string;
  readonly sha256: string;
  readonly bytes: number;
  readonly study: number;
  readonly receivedAt: Date;
}

/** Removes the instances under a UID, and the levels that this leaves empty. */
export async function removeEntries(
  client: pg.PoolClient,
  level: UidLevel,
  uid: string,
): Promise<Removed[]> {
  // Raw SQL, because Drizzle has no DELETE ... USING.
  const statement = dialect.sqlToQuery(sql`
    delete from ${instances} using ${series}, ${studies}
    where ${series.id} = ${instances.series} and ${studies.id} = ${series.study}
      and ${TABLES[level].uid} = ${uid}
    returning ${instances.uid} as uid, ${studies.uid} as "studyUid", ${instances.sha256} as sha256,
      ${instances.bytes}::float8 as bytes, ${series.study} as study,
      ${instances.receivedAt} as "receivedAt"`);
  const { rows } = await client.query<Removed>(statement.sql, statement.params);
  const study = rows[0]?.study;
  if (study === undefined) return rows;

  const db = drizzle(client);
  await db
    .update(series)
    .set({ instanceCount: db.$count(instances, eq(instances.series, series.id)) })
    .where(eq(series.study, study));
  await db.delete(series).where(and(eq(series.study, study), eq(series.instanceCount, 0)));
  const removedBytes = rows.reduce((sum, { bytes }) => sum + bytes, 0);
  await updateStudySummary(client, { study, removedBytes });
  const [emptied] = await db
    .delete(studies)
    .where(and(eq(studies.id, study), eq(studies.seriesCount, 0)))
    .returning({ patient: studies.patient });
  if (emptied) {
    const otherStudies = db
      .select({ id: studies.id })
      .from(studies)
      .where(eq(studies.patient, emptied.patient));
    await db.delete(patients).where(and(eq(patients.id, emptied.patient), notExists(otherStudies)));
  }
  return rows;
}

/** Returns those of `hashes` that no instance has. */
export async function unindexedHashes(
  client: pg.ClientBase | pg.Pool,
  hashes: readonly string[],
): Promise<string[]> {
  const statement = dialect.sqlToQuery(sql`
    select hash from unnest(${sql.param(hashes)}::text[]) hash
    where not exists (select from ${instances} where ${instances.sha256} = hash)`);
  const { rows } = await client.query<{ hash: string }>(statement.sql, statement.params);
  return rows.map(({ hash }) => hash);
}

export async function isIndexEmpty(client: pg.PoolClient): Promise<boolean> {
  const rows = await drizzle(client).select({ id: instances.id }).from(instances).limit(1);
  return rows.length === 0;
}
