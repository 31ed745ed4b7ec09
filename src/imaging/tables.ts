// The archive's index (patients, studies, series and instances) and its audit log.
import { sql } from "drizzle-orm";
import {
  bigint,
  date,
  doublePrecision,
  index,
  integer,
  jsonb,
  pgTable,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import type { DicomJson } from "../dicom/index.ts";
import type { Level } from "./catalog/attributes.ts";

export type Action = "STORE" | "REPLACE" | "CHANGE" | "READ" | "DELETE";
export type Channel = "GRAPHQL" | "DICOMWEB" | "COMMAND" | "INBOX";

const id = () => integer("id").primaryKey().generatedAlwaysAsIdentity();
const uid = () => text("uid").notNull().unique();
/** The level's attributes as its first instance has them, for QIDO-RS. */
const attributes = () => jsonb("attributes").$type<DicomJson>().notNull();
const count = (name: string) => integer(name).notNull().default(0);
const bytes = () => bigint("bytes", { mode: "number" }).notNull().default(0);
const time = (name: string) => timestamp(name, { withTimezone: true }).notNull().defaultNow();

export const patients = pgTable(
  "imaging_patients",
  {
    /** A hash of the person's details in their first file, so a rebuild gives the same id. */
    id: text("id").primaryKey(),
    patientId: text("patient_id"),
    issuer: text("issuer"),
    name: text("name"),
    searchName: text("search_name").notNull(),
    birthDate: date("birth_date", { mode: "string" }),
    sex: text("sex"),
  },
  (table) => [index().on(table.patientId)],
);

export const studies = pgTable(
  "imaging_studies",
  {
    id: id(),
    uid: uid(),
    patient: text("patient")
      .notNull()
      .references(() => patients.id),
    date: date("date", { mode: "string" }),
    time: text("time"),
    /** Minus YYYYMMDDHHMMSS, so that ascending order puts the newest first and the undated last. */
    recency: bigint("recency", { mode: "number" }).notNull(),
    accessionNumber: text("accession_number"),
    description: text("description"),
    searchDescription: text("search_description"),
    modalities: text("modalities").array().notNull().default(sql`'{}'`),
    seriesCount: count("series_count"),
    instanceCount: count("instance_count"),
    bytes: bytes(),
    attributes: attributes(),
  },
  (table) => [
    index().on(table.patient),
    index().on(table.recency, table.id),
    index().on(table.date),
    index().on(table.accessionNumber),
  ],
);

export const series = pgTable(
  "imaging_series",
  {
    id: id(),
    uid: uid(),
    study: integer("study")
      .notNull()
      .references(() => studies.id, { onDelete: "cascade" }),
    number: integer("number"),
    modality: text("modality"),
    description: text("description"),
    searchDescription: text("search_description"),
    bodyPart: text("body_part"),
    /** The normal vector of its slices. Null when they are not parallel. */
    normal: doublePrecision("normal").array(),
    instanceCount: count("instance_count"),
    attributes: attributes(),
  },
  (table) => [index().on(table.study)],
);

export const instances = pgTable(
  "imaging_instances",
  {
    id: id(),
    uid: uid(),
    series: integer("series")
      .notNull()
      .references(() => series.id, { onDelete: "cascade" }),
    sha256: text("sha256").notNull().unique(),
    bytes: bytes(),
    sopClassUid: text("sop_class_uid").notNull(),
    transferSyntax: text("transfer_syntax").notNull(),
    number: integer("number"),
    /** How many millimetres the slice lies along its normal vector. */
    position: doublePrecision("position"),
    rows: integer("rows"),
    columns: integer("columns"),
    frameCount: count("frame_count"),
    photometricInterpretation: text("photometric_interpretation"),
    receivedAt: time("received_at"),
    attributes: attributes(),
  },
  (table) => [index().on(table.series)],
);

/** The audit log. It has UIDs and no patient details, so it can be kept after a deletion. */
export const auditRecords = pgTable(
  "imaging_audit",
  {
    id: bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity(),
    at: time("at"),
    action: text("action").$type<Action>().notNull(),
    channel: text("channel").$type<Channel>().notNull(),
    keyId: text("key_id"),
    keyName: text("key_name"),
    level: text("level").$type<Level>().notNull(),
    uids: text("uids").array().notNull(),
    studyUids: text("study_uids").array().notNull(),
  },
  (table) => [
    index("imaging_audit_writes").on(table.id).where(sql`action <> 'READ'`),
    // GIN buffers new entries in a "pending list". The insert that fills it must wait while it is
    // merged, so the list is kept short.
    index("imaging_audit_uids")
      .using("gin", sql`(uids || study_uids)`)
      .with({ gin_pending_list_limit: 256 }),
  ],
);
