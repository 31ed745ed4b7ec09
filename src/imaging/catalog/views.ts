// The row type and the SQL for reading each level: patient, study, series and instance.
import { alias } from "drizzle-orm/pg-core";
import type { Day } from "../../platform/dates.ts";
import { sqlText } from "../statements.ts";
import { instances, patients, series, studies } from "../tables.ts";
import type { Level, UidLevel } from "./attributes.ts";

export interface Patient {
  /** Our own id, because a Patient ID may be missing or not unique. */
  readonly uid: string;
  readonly patientId: string | null;
  readonly issuer: string | null;
  readonly name: string | null;
  readonly birthDate: Day | null;
  readonly sex: string | null;
  readonly studyCount: number;
  readonly sharesPatientId: boolean;
}

export interface Study {
  readonly uid: string;
  readonly studyUid: string;
  readonly patient: string;
  readonly date: Day | null;
  readonly time: string | null;
  readonly accessionNumber: string | null;
  readonly description: string | null;
  readonly modalities: string[];
  readonly seriesCount: number;
  readonly instanceCount: number;
  readonly bytes: number;
}

export interface Series {
  readonly uid: string;
  readonly studyUid: string;
  readonly seriesUid: string;
  readonly number: number | null;
  readonly modality: string | null;
  readonly description: string | null;
  readonly bodyPart: string | null;
  readonly instanceCount: number;
}

export interface Instance {
  readonly uid: string;
  readonly studyUid: string;
  readonly seriesUid: string;
  readonly instanceUid: string;
  readonly sha256: string;
  readonly bytes: number;
  readonly sopClassUid: string;
  readonly transferSyntax: string;
  readonly number: number | null;
  /** In millimetres along the slice's normal vector. */
  readonly position: number | null;
  readonly rows: number | null;
  readonly columns: number | null;
  readonly frameCount: number;
  readonly photometricInterpretation: string | null;
  readonly receivedAt: number;
}

export interface Rows {
  patient: Patient;
  study: Study;
  series: Series;
  instance: Instance;
}

/** Expressions to sort by, ending in a unique one, with their types. */
export type Order = readonly (readonly [expression: string, type: "bigint" | "float8" | "text"])[];

interface View {
  readonly uid: string;
  readonly columns: string;
  readonly from: string;
  readonly order: Order;
}

export const TABLES = { study: studies, series, instance: instances } satisfies Record<
  UidLevel,
  unknown
>;

// Left joins, because the planner drops those that a statement does not use.
const JOIN_PATIENT = sqlText`left join ${patients} on ${patients.id} = ${studies.patient}`;
const JOIN_STUDY = sqlText`left join ${studies} on ${studies.id} = ${series.study}`;
const JOIN_SERIES = sqlText`left join ${series} on ${series.id} = ${instances.series}`;
const others = alias(patients, "others");

/** By series or instance number. Rows without a number come last. */
const byNumber = (table: typeof series | typeof instances): Order => [
  [sqlText`coalesce(${table.number}, 2147483647)`, "bigint"],
  [sqlText`${table.id}`, "bigint"],
];

/** The parts of the SELECT statement that reads each level. */
export const VIEWS: Readonly<Record<Level, View>> = {
  patient: {
    uid: sqlText`${patients.id}`,
    columns: sqlText`
      ${patients.patientId} as "patientId",
      ${patients.issuer} as "issuer",
      ${patients.name} as "name",
      ${patients.birthDate}::text as "birthDate",
      ${patients.sex} as "sex",
      (select count(*)::int from ${studies}
       where ${studies.patient} = ${patients.id}) as "studyCount",
      (select count(*) > 1 from ${patients} ${others}
       where ${others.patientId} = ${patients.patientId}) as "sharesPatientId"`,
    from: sqlText`${patients}`,
    order: [
      [sqlText`${patients.searchName}`, "text"],
      [sqlText`${patients.id}`, "text"],
    ],
  },
  study: {
    uid: sqlText`${studies.uid}`,
    columns: sqlText`
      ${studies.uid} as "studyUid",
      ${studies.patient} as "patient",
      ${studies.date}::text as "date",
      ${studies.time} as "time",
      ${studies.accessionNumber} as "accessionNumber",
      ${studies.description} as "description",
      ${studies.modalities} as "modalities",
      ${studies.seriesCount} as "seriesCount",
      ${studies.instanceCount} as "instanceCount",
      ${studies.bytes}::float8 as "bytes"`,
    from: [sqlText`${studies}`, JOIN_PATIENT].join(" "),
    order: [
      // `recency` is the study's date and time negated, so the newest comes first.
      [sqlText`${studies.recency}`, "bigint"],
      [sqlText`${studies.id}`, "bigint"],
    ],
  },
  series: {
    uid: sqlText`${series.uid}`,
    columns: sqlText`
      ${studies.uid} as "studyUid",
      ${series.uid} as "seriesUid",
      ${series.number} as "number",
      ${series.modality} as "modality",
      ${series.description} as "description",
      ${series.bodyPart} as "bodyPart",
      ${series.instanceCount} as "instanceCount"`,
    from: [sqlText`${series}`, JOIN_STUDY, JOIN_PATIENT].join(" "),
    order: [[sqlText`${series.study}`, "bigint"], ...byNumber(series)],
  },
  instance: {
    uid: sqlText`${instances.uid}`,
    columns: sqlText`
      ${studies.uid} as "studyUid",
      ${series.uid} as "seriesUid",
      ${instances.uid} as "instanceUid",
      ${instances.sha256} as "sha256",
      ${instances.bytes}::float8 as "bytes",
      ${instances.sopClassUid} as "sopClassUid",
      ${instances.transferSyntax} as "transferSyntax",
      ${instances.number} as "number",
      ${instances.position} as "position",
      ${instances.rows} as "rows",
      ${instances.columns} as "columns",
      ${instances.frameCount} as "frameCount",
      ${instances.photometricInterpretation} as "photometricInterpretation",
      (extract(epoch from ${instances.receivedAt}) * 1000)::float8 as "receivedAt"`,
    from: [sqlText`${instances}`, JOIN_SERIES, JOIN_STUDY, JOIN_PATIENT].join(" "),
    // Positions are compared only among parallel slices, and to a hundredth of a millimetre.
    order: [
      ...byNumber(series),
      [
        sqlText`case when ${series.normal} is null then 0 else round(${instances.position} * 100) end`,
        "float8",
      ],
      ...byNumber(instances),
    ],
  },
};

/** For instances of the whole archive, which are too many to sort by slice. */
export const ARRIVAL_ORDER: Order = [[sqlText`${instances.id}`, "bigint"]];
