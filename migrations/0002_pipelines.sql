CREATE TABLE "backfills" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "backfills_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"pipeline" text NOT NULL,
	"from_date" date NOT NULL,
	"to_date" date NOT NULL,
	"current_day" date NOT NULL,
	"status" text NOT NULL,
	"retry" boolean NOT NULL,
	"started_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "failure_alerts" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "failure_alerts_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"run_id" bigint NOT NULL,
	"task" text NOT NULL,
	"error" jsonb NOT NULL,
	"raised_at" timestamp with time zone NOT NULL,
	"job_ids" uuid[] NOT NULL
);
--> statement-breakpoint
CREATE TABLE "job_attempts" (
	"job_id" uuid NOT NULL,
	"number" integer NOT NULL,
	"worker" text NOT NULL,
	"started_at" timestamp with time zone NOT NULL,
	"finished_at" timestamp with time zone,
	"error" jsonb,
	CONSTRAINT "job_attempts_job_id_number_pk" PRIMARY KEY("job_id","number")
);
--> statement-breakpoint
CREATE TABLE "job_logs" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "job_logs_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"job_id" uuid NOT NULL,
	"attempt" integer NOT NULL,
	"time" timestamp with time zone NOT NULL,
	"level" text NOT NULL,
	"message" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "jobs" (
	"id" uuid PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"payload" jsonb,
	"priority" integer NOT NULL,
	"status" text NOT NULL,
	"delivery_id" uuid NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"retries_left" integer NOT NULL,
	"failures" integer DEFAULT 0 NOT NULL,
	"error" jsonb,
	"enqueued_at" timestamp with time zone NOT NULL,
	"due_at" timestamp with time zone NOT NULL,
	"finished_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "run_tasks" (
	"run_id" bigint NOT NULL,
	"name" text NOT NULL,
	"status" text NOT NULL,
	"job_ids" uuid[] NOT NULL,
	CONSTRAINT "run_tasks_run_id_name_pk" PRIMARY KEY("run_id","name")
);
--> statement-breakpoint
CREATE TABLE "runs" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "runs_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"pipeline" text NOT NULL,
	"date" date NOT NULL,
	"status" text NOT NULL,
	"trigger" text NOT NULL,
	"message" text,
	"retry" boolean NOT NULL,
	"resumed" boolean DEFAULT false NOT NULL,
	"parent_id" bigint,
	"backfill_id" bigint,
	"started_at" timestamp with time zone NOT NULL,
	"finished_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "schedules" (
	"name" text PRIMARY KEY NOT NULL,
	"paused" boolean DEFAULT false NOT NULL,
	"done_until" timestamp with time zone NOT NULL,
	"created_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "alert_events" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "alert_events_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"rule_id" bigint NOT NULL,
	"kind" text NOT NULL,
	"code" text NOT NULL,
	"date" date NOT NULL,
	"value" double precision,
	"message" text NOT NULL,
	"fired_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "alert_rules" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "alert_rules_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"kind" text NOT NULL,
	"code" text,
	"threshold" double precision,
	"screen" text,
	"note" text,
	"met" boolean,
	"changed_on" date,
	"changed_at_volume" bigint,
	"created_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "bar_differences" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "bar_differences_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"date" date NOT NULL,
	"code" text NOT NULL,
	"field" text NOT NULL,
	"before" double precision,
	"after" double precision,
	"before_source" text NOT NULL,
	"after_source" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "fetched_bars" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "fetched_bars_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"date" date NOT NULL,
	"code" text NOT NULL,
	"source" text NOT NULL,
	"final" boolean NOT NULL,
	"valid" boolean DEFAULT false NOT NULL,
	"bar" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "ingestion_days" (
	"simulated" boolean NOT NULL,
	"date" date NOT NULL,
	"listings" jsonb NOT NULL,
	"listed" integer,
	"missing" text[],
	"checked_at" timestamp with time zone,
	CONSTRAINT "ingestion_days_simulated_date_pk" PRIMARY KEY("simulated","date")
);
--> statement-breakpoint
CREATE TABLE "rejected_bars" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "rejected_bars_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"date" date NOT NULL,
	"code" text NOT NULL,
	"source" text NOT NULL,
	"reason" text NOT NULL,
	"bar" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "market_overviews" (
	"simulated" boolean NOT NULL,
	"date" date NOT NULL,
	"overview" jsonb NOT NULL,
	CONSTRAINT "market_overviews_date_simulated_pk" PRIMARY KEY("date","simulated")
);
--> statement-breakpoint
CREATE TABLE "kis_pace" (
	"account" text PRIMARY KEY NOT NULL,
	"slot_ms" double precision NOT NULL
);
--> statement-breakpoint
CREATE TABLE "krx_calls" (
	"date" date PRIMARY KEY NOT NULL,
	"calls" integer NOT NULL
);
--> statement-breakpoint
ALTER TABLE "calendar_overrides" ADD COLUMN "by_operator" boolean DEFAULT true NOT NULL;--> statement-breakpoint
ALTER TABLE "stale_history" ADD COLUMN "aggregated" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "failure_alerts" ADD CONSTRAINT "failure_alerts_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "job_attempts" ADD CONSTRAINT "job_attempts_job_id_jobs_id_fk" FOREIGN KEY ("job_id") REFERENCES "public"."jobs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "job_logs" ADD CONSTRAINT "job_logs_job_id_jobs_id_fk" FOREIGN KEY ("job_id") REFERENCES "public"."jobs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "run_tasks" ADD CONSTRAINT "run_tasks_run_id_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "alert_rules" ADD CONSTRAINT "alert_rules_screen_saved_screens_name_fk" FOREIGN KEY ("screen") REFERENCES "public"."saved_screens"("name") ON DELETE restrict ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "job_logs_job_id_id_index" ON "job_logs" USING btree ("job_id","id");--> statement-breakpoint
CREATE INDEX "jobs_finished_at_index" ON "jobs" USING btree ("finished_at");--> statement-breakpoint
CREATE UNIQUE INDEX "runs_one_at_a_time" ON "runs" USING btree ("pipeline","date") WHERE status = 'RUNNING';--> statement-breakpoint
CREATE INDEX "runs_pipeline_id_index" ON "runs" USING btree ("pipeline","id");--> statement-breakpoint
CREATE INDEX "runs_parent_id_index" ON "runs" USING btree ("parent_id");--> statement-breakpoint
CREATE INDEX "alert_events_rule_id_index" ON "alert_events" USING btree ("rule_id");--> statement-breakpoint
CREATE UNIQUE INDEX "alert_events_one_entry_a_day" ON "alert_events" USING btree ("rule_id","code","date") WHERE kind = 'SCREEN_ENTRY';--> statement-breakpoint
CREATE INDEX "bar_differences_date_index" ON "bar_differences" USING btree ("date");--> statement-breakpoint
CREATE INDEX "fetched_bars_date_index" ON "fetched_bars" USING btree ("date");--> statement-breakpoint
CREATE INDEX "rejected_bars_date_index" ON "rejected_bars" USING btree ("date");