CREATE TABLE "dart_companies" (
	"corp_code" text PRIMARY KEY NOT NULL,
	"code" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "dart_fetches" (
	"corp_code" text NOT NULL,
	"period_end" date NOT NULL,
	"latest_receipt" text NOT NULL,
	"bases" text,
	"problem" text,
	"retry_on" date,
	"failures" integer NOT NULL,
	CONSTRAINT "dart_fetches_corp_code_period_end_pk" PRIMARY KEY("corp_code","period_end")
);
--> statement-breakpoint
CREATE TABLE "dart_filings" (
	"receipt" text PRIMARY KEY NOT NULL,
	"corp_code" text NOT NULL,
	"period_end" date NOT NULL,
	"form" text NOT NULL,
	"kind" text NOT NULL,
	"filed_on" date NOT NULL,
	"withdrawn" boolean NOT NULL
);
--> statement-breakpoint
CREATE TABLE "dart_progress" (
	"id" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"wanted_from" date NOT NULL,
	"listed_through" date,
	"wanted" integer DEFAULT 0 NOT NULL,
	"pending" integer DEFAULT 0 NOT NULL,
	"unavailable" integer DEFAULT 0 NOT NULL,
	"counted_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "dart_calls" (
	"account" text NOT NULL,
	"date" date NOT NULL,
	"calls" integer NOT NULL,
	"refused" boolean DEFAULT false NOT NULL,
	"slot_ms" double precision NOT NULL,
	CONSTRAINT "dart_calls_account_date_pk" PRIMARY KEY("account","date")
);
--> statement-breakpoint
CREATE INDEX "dart_filings_report" ON "dart_filings" USING btree ("corp_code","period_end");