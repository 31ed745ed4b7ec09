CREATE TABLE "imaging_audit" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "imaging_audit_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"at" timestamp with time zone DEFAULT now() NOT NULL,
	"action" text NOT NULL,
	"channel" text NOT NULL,
	"key_id" text,
	"key_name" text,
	"level" text NOT NULL,
	"uids" text[] NOT NULL,
	"study_uids" text[] NOT NULL
);
--> statement-breakpoint
CREATE TABLE "imaging_instances" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "imaging_instances_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"uid" text NOT NULL,
	"series" integer NOT NULL,
	"sha256" text NOT NULL,
	"bytes" bigint DEFAULT 0 NOT NULL,
	"sop_class_uid" text NOT NULL,
	"transfer_syntax" text NOT NULL,
	"number" integer,
	"position" double precision,
	"rows" integer,
	"columns" integer,
	"frame_count" integer DEFAULT 0 NOT NULL,
	"photometric_interpretation" text,
	"received_at" timestamp with time zone DEFAULT now() NOT NULL,
	"attributes" jsonb NOT NULL,
	CONSTRAINT "imaging_instances_uid_unique" UNIQUE("uid"),
	CONSTRAINT "imaging_instances_sha256_unique" UNIQUE("sha256")
);
--> statement-breakpoint
CREATE TABLE "imaging_patients" (
	"id" text PRIMARY KEY NOT NULL,
	"patient_id" text,
	"issuer" text,
	"name" text,
	"search_name" text NOT NULL,
	"birth_date" date,
	"sex" text
);
--> statement-breakpoint
CREATE TABLE "imaging_series" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "imaging_series_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"uid" text NOT NULL,
	"study" integer NOT NULL,
	"number" integer,
	"modality" text,
	"description" text,
	"search_description" text,
	"body_part" text,
	"normal" double precision[],
	"instance_count" integer DEFAULT 0 NOT NULL,
	"attributes" jsonb NOT NULL,
	CONSTRAINT "imaging_series_uid_unique" UNIQUE("uid")
);
--> statement-breakpoint
CREATE TABLE "imaging_studies" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "imaging_studies_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"uid" text NOT NULL,
	"patient" text NOT NULL,
	"date" date,
	"time" text,
	"recency" bigint NOT NULL,
	"accession_number" text,
	"description" text,
	"search_description" text,
	"modalities" text[] DEFAULT '{}' NOT NULL,
	"series_count" integer DEFAULT 0 NOT NULL,
	"instance_count" integer DEFAULT 0 NOT NULL,
	"bytes" bigint DEFAULT 0 NOT NULL,
	"attributes" jsonb NOT NULL,
	CONSTRAINT "imaging_studies_uid_unique" UNIQUE("uid")
);
--> statement-breakpoint
ALTER TABLE "imaging_instances" ADD CONSTRAINT "imaging_instances_series_imaging_series_id_fk" FOREIGN KEY ("series") REFERENCES "public"."imaging_series"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "imaging_series" ADD CONSTRAINT "imaging_series_study_imaging_studies_id_fk" FOREIGN KEY ("study") REFERENCES "public"."imaging_studies"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "imaging_studies" ADD CONSTRAINT "imaging_studies_patient_imaging_patients_id_fk" FOREIGN KEY ("patient") REFERENCES "public"."imaging_patients"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "imaging_audit_writes" ON "imaging_audit" USING btree ("id") WHERE action <> 'READ';--> statement-breakpoint
CREATE INDEX "imaging_instances_series_index" ON "imaging_instances" USING btree ("series");--> statement-breakpoint
CREATE INDEX "imaging_patients_patient_id_index" ON "imaging_patients" USING btree ("patient_id");--> statement-breakpoint
CREATE INDEX "imaging_series_study_index" ON "imaging_series" USING btree ("study");--> statement-breakpoint
CREATE INDEX "imaging_studies_patient_index" ON "imaging_studies" USING btree ("patient");--> statement-breakpoint
CREATE INDEX "imaging_studies_recency_id_index" ON "imaging_studies" USING btree ("recency","id");--> statement-breakpoint
CREATE INDEX "imaging_studies_date_index" ON "imaging_studies" USING btree ("date");--> statement-breakpoint
CREATE INDEX "imaging_studies_accession_number_index" ON "imaging_studies" USING btree ("accession_number");