CREATE TABLE "calendar_overrides" (
	"date" date PRIMARY KEY NOT NULL,
	"open" boolean NOT NULL
);
--> statement-breakpoint
CREATE TABLE "adjustment_events" (
	"code" text NOT NULL,
	"date" date NOT NULL,
	"status" text NOT NULL,
	"factor" double precision,
	CONSTRAINT "adjustment_events_code_date_pk" PRIMARY KEY("code","date")
);
--> statement-breakpoint
CREATE TABLE "adjustment_overrides" (
	"code" text NOT NULL,
	"date" date NOT NULL,
	"factor" double precision,
	CONSTRAINT "adjustment_overrides_code_date_pk" PRIMARY KEY("code","date")
);
--> statement-breakpoint
CREATE TABLE "bar_links" (
	"code" text NOT NULL,
	"date" date NOT NULL,
	"price" double precision NOT NULL,
	"volume" double precision NOT NULL,
	"restart" boolean NOT NULL,
	CONSTRAINT "bar_links_code_date_pk" PRIMARY KEY("code","date")
);
--> statement-breakpoint
CREATE TABLE "indicator_checkpoints" (
	"code" text PRIMARY KEY NOT NULL,
	"last_date" date NOT NULL,
	"resume_date" date NOT NULL,
	"mixed" boolean NOT NULL,
	"version" integer NOT NULL,
	"state" "bytea" NOT NULL
);
--> statement-breakpoint
CREATE TABLE "daily_bars" (
	"code" text NOT NULL,
	"date" date NOT NULL,
	"adjusted" boolean NOT NULL,
	"open" double precision,
	"high" double precision,
	"low" double precision,
	"close" double precision NOT NULL,
	"volume" bigint NOT NULL,
	"change" double precision,
	"traded_value" bigint,
	"listed_shares" bigint,
	"market_cap" bigint,
	"market" text,
	"basis" text NOT NULL,
	"adjusted_through" date,
	"source" text NOT NULL,
	"authority" smallint NOT NULL,
	CONSTRAINT "daily_bars_code_date_adjusted_pk" PRIMARY KEY("code","date","adjusted")
);
--> statement-breakpoint
CREATE TABLE "daily_metrics" (
	"code" text NOT NULL,
	"date" date NOT NULL,
	"market" text,
	"final" boolean NOT NULL,
	"price_link" double precision,
	"volume_link" double precision,
	"open" double precision,
	"high" double precision,
	"low" double precision,
	"close" double precision,
	"volume" double precision,
	"traded_value" double precision,
	"market_cap" double precision,
	"change_percent" double precision,
	"sma_5" double precision,
	"sma_20" double precision,
	"sma_60" double precision,
	"sma_120" double precision,
	"sma_200" double precision,
	"ema_12" double precision,
	"ema_26" double precision,
	"rsi_14" double precision,
	"macd" double precision,
	"macd_signal" double precision,
	"macd_hist" double precision,
	"bb_upper" double precision,
	"bb_middle" double precision,
	"bb_lower" double precision,
	"atr_14" double precision,
	"stoch_k" double precision,
	"stoch_d" double precision,
	"adx_14" double precision,
	"obv" double precision,
	"cci_20" double precision,
	"mfi_14" double precision,
	"willr_14" double precision,
	"roc_1" double precision,
	"roc_5" double precision,
	"roc_20" double precision,
	"roc_60" double precision,
	"roc_120" double precision,
	"roc_240" double precision,
	"volume_sma_5" double precision,
	"volume_sma_20" double precision,
	"volume_sma_60" double precision,
	"traded_value_sma_5" double precision,
	"traded_value_sma_20" double precision,
	"high_52w" double precision,
	"low_52w" double precision,
	CONSTRAINT "daily_metrics_date_code_pk" PRIMARY KEY("date","code")
);
--> statement-breakpoint
CREATE TABLE "history_coverage" (
	"code" text PRIMARY KEY NOT NULL,
	"from_date" date NOT NULL,
	"through_date" date NOT NULL
);
--> statement-breakpoint
CREATE TABLE "metric_days" (
	"simulated" boolean NOT NULL,
	"date" date NOT NULL,
	"stocks" integer NOT NULL,
	CONSTRAINT "metric_days_simulated_date_pk" PRIMARY KEY("simulated","date")
);
--> statement-breakpoint
CREATE TABLE "period_bars" (
	"code" text NOT NULL,
	"period" text NOT NULL,
	"date" date NOT NULL,
	"first_date" date NOT NULL,
	"open" double precision,
	"high" double precision,
	"low" double precision,
	"close" double precision NOT NULL,
	"volume" bigint NOT NULL,
	"traded_value" bigint,
	"linked_open" double precision,
	"linked_high" double precision,
	"linked_low" double precision,
	"linked_volume" double precision NOT NULL,
	"basis" text NOT NULL,
	"source" text NOT NULL,
	"final" boolean NOT NULL,
	CONSTRAINT "period_bars_code_period_date_pk" PRIMARY KEY("code","period","date")
);
--> statement-breakpoint
CREATE TABLE "stale_history" (
	"code" text PRIMARY KEY NOT NULL,
	"from_date" date NOT NULL
);
--> statement-breakpoint
CREATE TABLE "saved_screens" (
	"name" text PRIMARY KEY NOT NULL,
	"filter" jsonb NOT NULL,
	"order_by" jsonb,
	"saved_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "kis_tokens" (
	"account" text PRIMARY KEY NOT NULL,
	"token" text NOT NULL,
	"expires_at" timestamp with time zone NOT NULL,
	"issued_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "stock_facts" (
	"code" text NOT NULL,
	"fact" text NOT NULL,
	"value" text NOT NULL,
	"as_of" date NOT NULL,
	CONSTRAINT "stock_facts_code_fact_pk" PRIMARY KEY("code","fact")
);
--> statement-breakpoint
CREATE TABLE "stock_list_refreshes" (
	"source" text PRIMARY KEY NOT NULL,
	"refreshed_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "stocks" (
	"code" text PRIMARY KEY NOT NULL,
	"name" text,
	"market" text,
	"kind" text,
	"isin" text,
	"sector" text,
	"listed_on" date,
	"delisted_on" date,
	"last_seen_on" date,
	"missing_since" date,
	"simulated" boolean NOT NULL
);
--> statement-breakpoint
CREATE TABLE "api_keys" (
	"id" text PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"secret_hash" text NOT NULL,
	"scopes" text[] NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"revoked_at" timestamp with time zone,
	CONSTRAINT "api_keys_secret_hash_unique" UNIQUE("secret_hash")
);
