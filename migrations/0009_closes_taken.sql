ALTER TABLE "ingestion_days" ADD COLUMN "closes_taken" text[];--> statement-breakpoint
-- Since 2026-09-14, a KIS bar that was read before 06:00 on the next day holds after-market prices. When a bar
-- was read is not stored, so all of them become provisional. The next run or query reads them again.
WITH "demoted" AS (
	UPDATE "daily_bars" SET "authority" = 0
	WHERE "source" = 'KIS' AND "authority" = 1 AND NOT "adjusted" AND "date" >= '2026-09-14'
	RETURNING "code", "date"
)
INSERT INTO "stale_history" ("code", "from_date") SELECT "code", min("date") FROM "demoted" GROUP BY "code"
ON CONFLICT ("code") DO UPDATE
SET "from_date" = least("stale_history"."from_date", excluded."from_date"), "aggregated" = false;--> statement-breakpoint
DELETE FROM "fetched_bars" WHERE "source" = 'KIS' AND NOT "final" AND "date" >= '2026-09-14';--> statement-breakpoint
-- An empty answer was recorded as covered. KIS is asked again only for the days that have no final bar.
DELETE FROM "history_coverage" WHERE "code" NOT IN (SELECT "code" FROM "stocks" WHERE "simulated");--> statement-breakpoint
-- Whoever paused the ingestion does not want its new companion to store bars either.
INSERT INTO "schedules" ("name", "paused", "done_until", "created_at")
SELECT 'closing_prices.daily', true, "done_until", "created_at" FROM "schedules"
WHERE "name" = 'daily_price_ingestion.evening' AND "paused";
