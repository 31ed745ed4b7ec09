import { and, eq, getTableColumns, ne, notExists, type Placeholder, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import { columnNames, dialect, prepare } from "../statements.ts";
import type { StoredFile } from "../store/file-store.ts";
import { instances, patients, series, studies } from "../tables.ts";
import type { UidLevel } from "./attributes.ts";
import type { Description, Person } from "./description.ts";
import { foldName } from "./folding.ts";
import { areParallel } from "./geometry.ts";
import { TABLES } from "./views.ts";

// The statements that change the index. The caller must have the imaging lock.

export interface Entry extends StoredFile {
  readonly description: Description;
  /** Now, by default. */
  readonly receivedAt?: Date;
}

type PatientDetails = Omit<Person, "searchName">;

/** What the index already has under an entry's UIDs. */
export interface ExistingRows {
  /** The hash of the instance with its UID. */
  readonly sha256: string | null;
  readonly series: { id: number; study: number; normal: number[] | null } | null;
  readonly study: number | null;
  readonly person: PatientDetails | null;
}

const selectExisting = prepare<Record<`${UidLevel}Uid`, string>, ExistingRows>(
  "imaging-find-existing",
  sql`select
    (select ${instances.sha256} from ${instances}
     where ${instances.uid} = ${sql.placeholder("instanceUid")}) as sha256,
    (select json_build_object(
       'id', ${series.id}, 'study', ${series.study}, 'normal', ${series.normal})
     from ${series} where ${series.uid} = ${sql.placeholder("seriesUid")}) as series,
    (select ${studies.id} from ${studies}
     where ${studies.uid} = ${sql.placeholder("studyUid")}) as study,
    (select json_build_object(
       'id', ${patients.id}, 'patientId', ${patients.patientId}, 'issuer', ${patients.issuer},
       'name', ${patients.name}, 'birthDate', ${patients.birthDate}, 'sex', ${patients.sex})
     from ${patients} where ${patients.id} = (
       select ${studies.patient} from ${studies}
       where ${studies.uid} = ${sql.placeholder("studyUid")})) as person`,
);

export async function findExisting(
  client: pg.ClientBase,
  description: Description,
): Promise<ExistingRows> {
  const [existing] = await selectExisting(client, {
    instanceUid: description.instance.uid,
    seriesUid: description.series.uid,
    studyUid: description.study.uid,
  });
  return existing as ExistingRows;
}

/** Returns why the file conflicts with its stored series or study, or undefined. */
export function conflictReason(
  { patient }: Description,
  { series, study, person }: ExistingRows,
): string | undefined {
  if (series && series.study !== study) return "Its series is already stored under another study.";
  const difference = person && contradiction(patient, person);
  return difference
    ? `Its study is already stored for a patient with another ${difference}.`
    : undefined;
}

/** Returns the detail that differs. Missing values and extra name groups do not count. */
function contradiction(a: PatientDetails, b: PatientDetails): string | undefined {
  const labels = { patientId: "ID", issuer: "issuer", birthDate: "birth date", sex: "sex" };
  for (const key of Object.keys(labels) as (keyof typeof labels)[]) {
    if (a[key] && b[key] && a[key] !== b[key]) return labels[key];
  }
  const [fewer = [], more = []] = [a, b]
    .map(({ name }) => foldName(name ?? ""))
    .sort((x, y) => x.length - y.length);
  return fewer.every((group) => more.includes(group)) ? undefined : "name";
}

type InstanceRow = Required<typeof instances.$inferInsert>;

const INSTANCE_PLACEHOLDERS = Object.fromEntries(
  Object.keys(getTableColumns(instances))
    .filter((key) => key !== "id")
    .map((key) => [key, sql.placeholder(key)]),
) as Record<keyof InstanceRow, Placeholder>;

/** Runs for every file, so it also updates the series and the study in the same round trip. */
const insertInstance = prepare<InstanceRow & { study: number; isParallel: boolean }>(
  "imaging-add-instance",
  sql`with added as (${drizzle.mock().insert(instances).values(INSTANCE_PLACEHOLDERS).getSQL()}),
      counted as (
        update ${series}
        set (${columnNames(series.instanceCount, series.normal)}) = (
          ${series.instanceCount} + 1,
          case when ${sql.placeholder("isParallel")} then ${series.normal} end)
        where ${series.id} = ${sql.placeholder("series")}
      )
      update ${studies}
      set (${columnNames(studies.instanceCount, studies.bytes)}) = (
        ${studies.instanceCount} + 1, ${studies.bytes} + ${sql.placeholder("bytes")})
      where ${studies.id} = ${sql.placeholder("study")}`,
);

/** Adds an instance and the missing levels above it. Returns warnings for the sender. */
export async function addEntry(
  client: pg.PoolClient,
  entry: Entry,
  existing: ExistingRows,
): Promise<string[]> {
  const { description, sha256, bytes, receivedAt = new Date() } = entry;
  const { patient } = description;
  const warnings = existing.person ? [] : await addPatient(client, patient);
  if (existing.person && existing.person.id !== patient.id) {
    warnings.push("it gives more or fewer patient details than its study, whose patient it joins");
  }
  const study = existing.study ?? (await addStudy(client, description));
  const seriesId = existing.series?.id ?? (await addSeries(client, description, study));
  const isParallel = areParallel(
    (existing.series ?? description.series).normal,
    description.series.normal,
  );
  await insertInstance(client, {
    ...description.instance,
    series: seriesId,
    sha256,
    bytes,
    receivedAt,
    study,
    isParallel,
  });
  if (!existing.series) await updateSeriesSummary(client, study);
  return warnings;
}

async function addPatient(client: pg.PoolClient, patient: Person): Promise<string[]> {
  const db = drizzle(client);
  await db.insert(patients).values(patient).onConflictDoNothing();
  if (!patient.patientId) return ["it has no Patient ID, so its study has a patient of its own"];
  const others = await db
    .select({ id: patients.id })
    .from(patients)
    .where(and(eq(patients.patientId, patient.patientId), ne(patients.id, patient.id)))
    .limit(1);
  return others.length > 0
    ? ["a patient with other details has the same Patient ID; the two are kept apart"]
    : [];
}

export async function rewritePatient(client: pg.PoolClient, patient: Person): Promise<void> {
  await drizzle(client)
    .insert(patients)
    .values(patient)
    .onConflictDoUpdate({ target: patients.id, set: patient });
}

async function addStudy(client: pg.PoolClient, { study, patient }: Description): Promise<number> {
  const [row] = await drizzle(client)
    .insert(studies)
    .values({ ...study, patient: patient.id })
    .returning({ id: studies.id });
  return (row as { id: number }).id;
}

async function addSeries(
  client: pg.PoolClient,
  description: Description,
  study: number,
): Promise<number> {
  const [row] = await drizzle(client)
    .insert(series)
    .values({ ...description.series, study })
    .returning({ id: series.id });
  return (row as { id: number }).id;
}

/** Recomputes a study's series count and its list of modalities. */
async function updateSeriesSummary(client: pg.PoolClient, study: number): Promise<void> {
  const ofStudy = sql`from ${series} where ${series.study} = ${study}`;
  const modalities = sql`array_remove(array_agg(distinct ${series.modality}), null)`;
  await drizzle(client)
    .update(studies)
    .set({
      seriesCount: sql`(select count(*) ${ofStudy})`,
      modalities: sql`(select coalesce(${modalities}, '{}') ${ofStudy})`,
    })
    .where(eq(studies.id, study));
}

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
  await updateSeriesSummary(client, study);
  const removedBytes = rows.reduce((sum, { bytes }) => sum + bytes, 0);
  await db
    .update(studies)
    .set({
      instanceCount: sql`${studies.instanceCount} - ${rows.length}`,
      bytes: sql`${studies.bytes} - ${removedBytes}`,
    })
    .where(eq(studies.id, study));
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
export async function unindexed(
  client: pg.ClientBase | pg.Pool,
  hashes: readonly string[],
): Promise<string[]> {
  const statement = dialect.sqlToQuery(sql`
    select hash from unnest(${sql.param(hashes)}::text[]) hash
    where not exists (select from ${instances} where ${instances.sha256} = hash)`);
  const { rows } = await client.query<{ hash: string }>(statement.sql, statement.params);
  return rows.map(({ hash }) => hash);
}
