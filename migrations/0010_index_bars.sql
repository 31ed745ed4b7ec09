CREATE TABLE "index_bars" (
	"code" text NOT NULL,
	"date" date NOT NULL,
	"open" numeric(9, 2),
	"high" numeric(9, 2),
	"low" numeric(9, 2),
	"close" numeric(9, 2) NOT NULL,
	"volume" bigint,
	"traded_value" bigint,
	"source" text NOT NULL,
	"authority" smallint NOT NULL,
	CONSTRAINT "index_bars_code_date_pk" PRIMARY KEY("code","date")
);
