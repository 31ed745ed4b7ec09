CREATE TABLE "financial_dividends" (
	"code" text NOT NULL,
	"period_end" date NOT NULL,
	"receipt" text NOT NULL,
	"filed_on" date NOT NULL,
	"quarter" smallint NOT NULL,
	"per_common_share" numeric,
	"per_preferred_share" numeric,
	"total" numeric,
	CONSTRAINT "financial_dividends_code_period_end_receipt_pk" PRIMARY KEY("code","period_end","receipt")
);
--> statement-breakpoint
CREATE TABLE "financial_filings" (
	"code" text NOT NULL,
	"period_end" date NOT NULL,
	"receipt" text NOT NULL,
	"filed_on" date NOT NULL,
	"original" boolean NOT NULL,
	CONSTRAINT "financial_filings_code_period_end_receipt_pk" PRIMARY KEY("code","period_end","receipt")
);
--> statement-breakpoint
CREATE TABLE "financial_revisions" (
	"code" text PRIMARY KEY NOT NULL,
	"revision" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "financial_spans" (
	"code" text NOT NULL,
	"from_date" date NOT NULL,
	"until_date" date NOT NULL,
	"period_end" date NOT NULL,
	"estimated" boolean NOT NULL,
	"roe" double precision,
	"roa" double precision,
	"gross_profit_to_assets" double precision,
	"operating_margin" double precision,
	"net_margin" double precision,
	"debt_ratio" double precision,
	"current_ratio" double precision,
	"f_score" double precision,
	"revenue_growth_yoy" double precision,
	"revenue_growth_qoq" double precision,
	"revenue_growth_ttm" double precision,
	"operating_profit_growth_yoy" double precision,
	"operating_profit_growth_qoq" double precision,
	"operating_profit_growth_ttm" double precision,
	"net_profit_growth_yoy" double precision,
	"net_profit_growth_qoq" double precision,
	"net_profit_growth_ttm" double precision,
	"revenue_ttm" double precision,
	"gross_profit_ttm" double precision,
	"operating_profit_ttm" double precision,
	"net_profit_ttm" double precision,
	"owners_profit_ttm" double precision,
	"operating_cash_flow_ttm" double precision,
	"capex_ttm" double precision,
	"total_assets" double precision,
	"owners_equity" double precision,
	"annual_dividends" double precision,
	CONSTRAINT "financial_spans_code_from_date_pk" PRIMARY KEY("code","from_date")
);
--> statement-breakpoint
CREATE TABLE "financial_statements" (
	"code" text NOT NULL,
	"period_end" date NOT NULL,
	"basis" text NOT NULL,
	"kind" text NOT NULL,
	"digest" text NOT NULL,
	"quarter" smallint NOT NULL,
	"source" text NOT NULL,
	"receipt" text,
	"published_on" date,
	"currency" text NOT NULL,
	"irregular" boolean NOT NULL,
	"amounts" json NOT NULL,
	CONSTRAINT "financial_statements_pk" PRIMARY KEY("code","period_end","basis","kind","digest")
);
--> statement-breakpoint
CREATE INDEX "financial_revisions_revision" ON "financial_revisions" USING btree ("revision");