CREATE TABLE "loaded_days" (
	"date" date PRIMARY KEY NOT NULL
);
