import type { Day } from "../../platform/dates.ts";
import type { Level } from "./attributes.ts";

export interface Patient {
  /** Our own, since a Patient ID need be neither present nor unique. */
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

// Left joins, because the planner drops those that a statement does not use.
const PATIENT = "left join imaging_patients p on p.id = st.patient";
const STUDY = `left join imaging_studies st on st.id = se.study ${PATIENT}`;
const numbered = (alias: string): Order => [
  [`coalesce(${alias}.number, 2147483647)`, "bigint"],
  [`${alias}.id`, "bigint"],
];

export const VIEWS: Readonly<Record<Level, View>> = {
  patient: {
    uid: "p.id",
    columns: `p.patient_id as "patientId", p.issuer, p.name, p.birth_date::text as "birthDate", p.sex,
      (select count(*)::int from imaging_studies where patient = p.id) as "studyCount",
      (select count(*) > 1 from imaging_patients where patient_id = p.patient_id) as "sharesPatientId"`,
    from: "imaging_patients p",
    order: [
      ["p.search_name", "text"],
      ["p.id", "text"],
    ],
  },
  study: {
    uid: "st.uid",
    columns: `st.uid as "studyUid", st.patient, st.date::text, st.time, st.accession_number as "accessionNumber",
      st.description, st.modalities, st.series_count as "seriesCount", st.instance_count as "instanceCount",
      st.bytes::float8`,
    from: `imaging_studies st ${PATIENT}`,
    order: [
      ["st.recency", "bigint"],
      ["st.id", "bigint"],
    ],
  },
  series: {
    uid: "se.uid",
    columns: `st.uid as "studyUid", se.uid as "seriesUid", se.number, se.modality, se.description,
      se.body_part as "bodyPart", se.instance_count as "instanceCount"`,
    from: `imaging_series se ${STUDY}`,
    order: [["se.study", "bigint"], ...numbered("se")],
  },
  instance: {
    uid: "i.uid",
    columns: `st.uid as "studyUid", se.uid as "seriesUid", i.uid as "instanceUid", i.sha256, i.bytes::float8,
      i.sop_class_uid as "sopClassUid", i.transfer_syntax as "transferSyntax", i.number, i.position, i.rows,
      i.columns, i.frame_count as "frameCount", i.photometric_interpretation as "photometricInterpretation",
      (extract(epoch from i.received_at) * 1000)::float8 as "receivedAt"`,
    from: `imaging_instances i left join imaging_series se on se.id = i.series ${STUDY}`,
    // Positions compare only among parallel slices, and to a hundredth of a millimetre.
    order: [
      ...numbered("se"),
      ["case when se.normal is null then 0 else round(i.position * 100) end", "float8"],
      ...numbered("i"),
    ],
  },
};

/** For instances of the whole archive, which are too many to sort by slice. */
export const ARRIVAL_ORDER: Order = [["i.id", "bigint"]];
