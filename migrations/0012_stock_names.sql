CREATE TABLE "stock_names" (
	"code" text NOT NULL,
	"name" text NOT NULL,
	"last_seen_on" date NOT NULL,
	CONSTRAINT "stock_names_code_name_pk" PRIMARY KEY("code","name")
);
--> statement-breakpoint
INSERT INTO stock_names SELECT code, value, as_of FROM stock_facts WHERE fact = 'name' AND as_of > '1900-01-01';
