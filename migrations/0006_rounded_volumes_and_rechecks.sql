CREATE TABLE "history_rechecks" (
	"code" text PRIMARY KEY NOT NULL
);
--> statement-breakpoint
ALTER TABLE "daily_bars" ADD COLUMN "change_percent" double precision;--> statement-breakpoint
ALTER TABLE "daily_bars" ADD COLUMN "volume_rounded" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "period_bars" ADD COLUMN "volume_rounded" boolean DEFAULT false NOT NULL;--> statement-breakpoint
-- The rules for adjustment events have changed. Each stock is compared with them after the start.
INSERT INTO "history_rechecks" SELECT "code" FROM "stocks" WHERE NOT "simulated" AND EXISTS (SELECT FROM "daily_bars" WHERE "daily_bars"."code" = "stocks"."code");
