import { getTableColumns, type SQL, sql } from "drizzle-orm";
import { alias, type PgColumn, type PgTable } from "drizzle-orm/pg-core";
import { insertAuditRecordsSql } from "../audit.ts";
import { columnNames, compile, prepare } from "../statements.ts";
import { instances, patients, series, studies } from "../tables.ts";
import type { Person } from "./description.ts";
import { HAS_LOCK } from "./write-lock.ts";

// The statements of an `IndexBatch`. Rows are sent as JSON, so that one prepared statement with one
// plan serves any number of them.

export interface KnownStudy {
  readonly patient: Person;
  readonly modalities: readonly string[];
}

export interface KnownSeries {
  readonly studyUid: string;
  /** The normal vector of its slices. Null when they are not parallel. */
  readonly normal: number[] | null;
}

/** What the index has under the UIDs of one file. */
export interface ExistingRows {
  readonly sha256: string | null;
  readonly series: KnownSeries | null;
  readonly study: KnownStudy | null;
  /** For a new study: the patients with its Patient ID and a similar name. */
  readonly candidates: Person[] | null;
  /** For a new study: the ids of up to two patients with its Patient ID. */
  readonly idsWithPatientId: string[] | null;
}

const PATIENT_JSON = sql`json_build_object(${sql.join(
  Object.entries(getTableColumns(patients)).map(
    ([key, column]) => sql`${sql.raw(`'${key}'`)}, ${column}`,
  ),
  sql`, `,
)})`;
const parent = alias(studies, "parent");

/** A file's `spelling` is its patient's normalised name, in the form that `searchName` holds. */
const SELECT_EXISTING = sql`select
      file.expected,
      (select ${instances.sha256} from ${instances}
       where ${instances.uid} = file."instanceUid") as sha256,
      (select json_build_object(
         'normal', ${series.normal},
         'studyUid', (select ${parent.uid} from ${studies} ${parent}
                      where ${parent.id} = ${series.study}))
       from ${series} where ${series.uid} = file."seriesUid") as series,
      known.study,
      (select json_agg(${PATIENT_JSON} order by ${patients.id}) from ${patients}
       where known.study is null and ${patients.patientId} = file."patientId"
         and strpos(${patients.searchName}, file.spelling) > 0) as candidates,
      (select json_agg(id) from (
         select ${patients.id} from ${patients}
         where known.study is null and ${patients.patientId} = file."patientId" limit 2
       ) same_patient_id) as "idsWithPatientId"
    from json_to_recordset(${sql.placeholder("files")}) as file (
      "instanceUid" text, "seriesUid" text, "studyUid" text, "patientId" text, spelling text,
      expected jsonb)
    left join lateral (
      select json_build_object(
        'modalities', ${studies.modalities},
        'patient', (select ${PATIENT_JSON} from ${patients} where ${patients.id} = ${studies.patient})
      ) as study
      from ${studies} where ${studies.uid} = file."studyUid" limit 1
    ) known on true`;

/** Returns a row for each file, in order. */
export const selectExisting = prepare<{ files: string }, ExistingRows>(
  "imaging-find-existing",
  SELECT_EXISTING,
);

/**
 * An INSERT of the rows in a JSON parameter, whose keys are those of the Drizzle table. Where the
 * table refers to the level above it, a row has `parentUid` and the id comes from `parent.rows`.
 */
function insertFromJson(
  table: PgTable,
  parameter: string,
  parent?: { column: PgColumn; rows: SQL },
): SQL {
  const given = Object.entries(getTableColumns(table)).filter(
    ([, column]) => !column.generatedIdentity && column !== parent?.column,
  );
  const columns = given.map(([, column]) => column);
  const values = given.map(([key]) => sql`given.${sql.identifier(key)}`);
  if (parent) {
    columns.push(parent.column);
    values.push(sql`(select id from ${parent.rows} where uid = given."parentUid")`);
  }
  const types = given.map(([key, column]) => `"${key}" ${column.getSQLType()}`);
  return sql`insert into ${table} (${columnNames(...columns)})
    select ${sql.join(values, sql`, `)}
    from json_to_recordset(${sql.placeholder(parameter)})
      as given (${sql.raw(types.join(", "))}, "parentUid" text)`;
}

const setToNew = (column: PgColumn): SQL =>
  sql`${columnNames(column)} = excluded.${columnNames(column)}`;
const increaseByNew = (column: PgColumn): SQL =>
  sql`${columnNames(column)} = ${column} + excluded.${columnNames(column)}`;

/** Each is a JSON array of rows. `records` are the entries for the audit log. */
export type BatchRows = Record<"patients" | "studies" | "series" | "instances" | "records", string>;

/** A study or series that exists keeps its details, and has the given counts added to its own. */
const insertsWhere = (condition: SQL): SQL => sql`patient_rows as (
    ${insertFromJson(patients, "patients")} where ${condition}
    on conflict (id) do update set ${setToNew(patients.searchName)}
  ), study_rows as (
    ${insertFromJson(studies, "studies")} where ${condition}
    on conflict (uid) do update set ${setToNew(studies.modalities)},
      ${increaseByNew(studies.seriesCount)}, ${increaseByNew(studies.instanceCount)},
      ${increaseByNew(studies.bytes)}
    returning id, uid
  ), series_rows as (
    ${insertFromJson(series, "series", { column: series.study, rows: sql`study_rows` })}
    where ${condition}
    on conflict (uid) do update set ${setToNew(series.normal)}, ${increaseByNew(series.instanceCount)}
    returning id, uid
  ), instance_rows as (
    ${insertFromJson(instances, "instances", { column: instances.series, rows: sql`series_rows` })}
    where ${condition}
  ), audit_rows as (${insertAuditRecordsSql} where ${condition})`;

export const insertBatch = prepare<BatchRows>(
  "imaging-add-instances",
  sql`with ${insertsWhere(sql`true`)} select`,
);

/**
 * For `queryWithTryLock`. It inserts nothing, and `isWritten` is false, unless each file's
 * `expected` is what `selectExisting` would return for it.
 */
export const insertBatchIfExpected = compile<BatchRows & { files: string }>(
  "imaging-add-expected-instances",
  sql`with guess_check as materialized (
      select ${HAS_LOCK} and bool_and(to_jsonb(existing) - 'expected' = expected) as "isWritten"
      from (${SELECT_EXISTING}) existing
    ), ${insertsWhere(sql`(select "isWritten" from guess_check)`)}
    select "isWritten" from guess_check`,
);
