ALTER TABLE "alert_events" ADD COLUMN "mail_job_id" uuid;--> statement-breakpoint
ALTER TABLE "alert_rules" ADD COLUMN "repeat" text DEFAULT 'EVERY_CROSSING' NOT NULL;--> statement-breakpoint
ALTER TABLE "alert_rules" ADD COLUMN "last_fired_on" date;--> statement-breakpoint
ALTER TABLE "alert_rules" ADD COLUMN "mail_job_id" uuid;--> statement-breakpoint
UPDATE "alert_rules" SET "last_fired_on" = (SELECT max("date") FROM "alert_events" WHERE "rule_id" = "alert_rules"."id");
