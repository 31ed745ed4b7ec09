import type pg from "pg";
import type { StoredFile } from "../store/file-store.ts";
import { ALIASES, type UidLevel } from "./attributes.ts";
import type { Description, Person } from "./description.ts";
import { foldName } from "./folding.ts";
import { areParallel } from "./geometry.ts";

// The statements that change the index. Their caller holds the imaging lock.

export interface Entry extends StoredFile {
  readonly description: Description;
  /** Now, by default. */
  readonly receivedAt?: Date;
}

/** What the index already has under an entry's UIDs. */
export interface ExistingRows {
  /** The hash of the instance with its UID. */
  readonly sha256: string | null;
  readonly series: { id: number; study: number; normal: number[] | null } | null;
  readonly study: number | null;
  readonly person: Person | null;
}

export async function findExisting(
  client: pg.ClientBase,
  description: Description,
): Promise<ExistingRows> {
  const { rows } = await client.query({
    name: "imaging-surroundings",
    text: `select
             (select sha256 from imaging_instances where uid = $1),
             (select json_build_object('id', id, 'study', study, 'normal', normal)
              from imaging_series where uid = $2) as series,
             (select id from imaging_studies where uid = $3) as study,
             (select to_json(p) from imaging_patients p
              where id = (select patient from imaging_studies where uid = $3)) as person`,
    values: [description.instance.uid, description.series.uid, description.study.uid],
  });
  return rows[0];
}

/** Why the file cannot go where its UIDs point, if it cannot. */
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

/** A value that only one of the two has is no contradiction, and neither is a name with more groups. */
function contradiction(a: Person, b: Person): string | undefined {
  const labels = { patient_id: "ID", issuer: "issuer", birth_date: "birth date", sex: "sex" };
  for (const key of Object.keys(labels) as (keyof typeof labels)[]) {
    if (a[key] && b[key] && a[key] !== b[key]) return labels[key];
  }
  const [fewer = [], more = []] = [a, b]
    .map(({ name }) => foldName(name ?? ""))
    .sort((x, y) => x.length - y.length);
  return fewer.every((group) => more.includes(group)) ? undefined : "name";
}

/** Adds an instance and the levels above it that are missing. Returns what deserves a look. */
export async function addEntry(
  client: pg.ClientBase,
  entry: Entry,
  existing: ExistingRows,
): Promise<string[]> {
  const { description, sha256, bytes, receivedAt = new Date() } = entry;
  const { patient, series, instance } = description;
  const warnings = existing.person ? [] : await addPatient(client, patient);
  if (existing.person && existing.person.id !== patient.id) {
    warnings.push("it gives more or fewer patient details than its study, whose patient it joins");
  }
  const study =
    existing.study ??
    (await insert(client, "imaging_studies", { ...description.study, patient: patient.id }));
  const seriesId =
    existing.series?.id ?? (await insert(client, "imaging_series", { ...series, study }));
  const row = { ...instance, series: seriesId, sha256, bytes, received_at: receivedAt };
  await client.query({
    name: "imaging-add-instance",
    text: `with added as (${insertSql("imaging_instances", row)}),
           counted as (
             update imaging_series
             set instance_count = instance_count + 1, normal = case when $4 then normal end where id = $2
           )
           update imaging_studies set instance_count = instance_count + 1, bytes = bytes + $5 where id = $3`,
    values: [
      row,
      seriesId,
      study,
      areParallel((existing.series ?? series).normal, series.normal),
      bytes,
    ],
  });
  if (!existing.series) await updateSeriesSummary(client, study);
  return warnings;
}

async function addPatient(client: pg.ClientBase, patient: Person): Promise<string[]> {
  const { rows } = await client.query(
    `with added as (${insertSql("imaging_patients", patient)} on conflict do nothing)
     select from imaging_patients where patient_id = $2 and id <> $3 limit 1`,
    [patient, patient.patient_id, patient.id],
  );
  if (!patient.patient_id) return ["it has no Patient ID, so its study has a patient of its own"];
  return rows.length > 0
    ? ["a patient with other details has the same Patient ID; the two are kept apart"]
    : [];
}

export async function rewritePatient(client: pg.ClientBase, patient: Person): Promise<void> {
  const assignments = Object.keys(patient).map((name) => `${name} = excluded.${name}`);
  await client.query(
    `${insertSql("imaging_patients", patient)} on conflict (id) do update set ${assignments}`,
    [patient],
  );
}

/** The row travels as JSON in `$1`. Its keys are ours, never a file's. */
function insertSql(table: string, row: object): string {
  const columns = Object.keys(row).map((name) => `"${name}"`);
  return `insert into ${table} (${columns}) select ${columns} from jsonb_populate_record(null::${table}, $1)`;
}

async function insert(client: pg.ClientBase, table: string, row: object): Promise<number> {
  const text = `${insertSql(table, row)} returning id`;
  return (await client.query({ name: `${table}-add`, text, values: [row] })).rows[0].id;
}

async function updateSeriesSummary(client: pg.ClientBase, study: number): Promise<void> {
  await client.query({
    name: "imaging-summarise-series",
    text: `update imaging_studies set (series_count, modalities) = (
             select count(*), coalesce(array_remove(array_agg(distinct modality), null), '{}')
             from imaging_series where study = $1
           ) where id = $1`,
    values: [study],
  });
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
  client: pg.ClientBase,
  level: UidLevel,
  uid: string,
): Promise<Removed[]> {
  const { rows } = await client.query<Removed>(
    `delete from imaging_instances i using imaging_series se, imaging_studies st
     where se.id = i.series and st.id = se.study and ${ALIASES[level]}.uid = $1
     returning i.uid, st.uid as "studyUid", i.sha256, i.bytes::float8, se.study, i.received_at as "receivedAt"`,
    [uid],
  );
  const study = rows[0]?.study;
  if (study === undefined) return rows;
  await client.query(
    `update imaging_series se set instance_count = (select count(*) from imaging_instances where series = se.id)
     where study = $1`,
    [study],
  );
  await client.query("delete from imaging_series where study = $1 and instance_count = 0", [study]);
  await updateSeriesSummary(client, study);
  await client.query(
    "update imaging_studies set instance_count = instance_count - $2, bytes = bytes - $3 where id = $1",
    [study, rows.length, rows.reduce((sum, { bytes }) => sum + bytes, 0)],
  );
  await client.query(
    `with emptied as (delete from imaging_studies where id = $1 and series_count = 0 returning patient)
     delete from imaging_patients p using emptied
     where p.id = emptied.patient and not exists (select from imaging_studies where patient = p.id and id <> $1)`,
    [study],
  );
  return rows;
}

export async function unindexed(
  client: pg.ClientBase | pg.Pool,
  hashes: readonly string[],
): Promise<string[]> {
  const { rows } = await client.query(
    `select hash from unnest($1::text[]) hash
     where not exists (select from imaging_instances where sha256 = hash)`,
    [hashes],
  );
  return rows.map(({ hash }) => hash);
}
