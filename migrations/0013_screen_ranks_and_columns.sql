CREATE TABLE "history_version" (
	"id" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"version" uuid DEFAULT gen_random_uuid() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "metric_columns" (
	"simulated" boolean NOT NULL,
	"date" date NOT NULL,
	"name" text NOT NULL,
	"version" text NOT NULL,
	"data" "bytea" NOT NULL,
	CONSTRAINT "metric_columns_simulated_date_name_pk" PRIMARY KEY("simulated","date","name")
);
--> statement-breakpoint
ALTER TABLE "saved_screens" ADD COLUMN "rank_by" jsonb;--> statement-breakpoint
-- The columns are a cache, so they need no write-ahead log. Doubles barely compress.
ALTER TABLE "metric_columns" SET UNLOGGED;--> statement-breakpoint
ALTER TABLE "metric_columns" ALTER COLUMN "data" SET STORAGE EXTERNAL;
