import {
  bigint,
  boolean,
  date,
  doublePrecision,
  index,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import type { Candidate } from "../bar-row.ts";
import type { MarketName, Source } from "../types.ts";

const day = () => date("date", { mode: "string" }).notNull();
const id = () => bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity();

/**
 * The staging table between a source and the stored bars. Its rows survive a failed attempt, so a
 * retry fetches only the rest.
 */
export const fetchedBars = pgTable(
  "fetched_bars",
  {
    id: id(),
    date: day(),
    code: text("code").notNull(),
    source: text("source").$type<Source>().notNull(),
    /** False for a provisional bar, whose values may still change. */
    final: boolean("final").notNull(),
    /** Set when the validator accepts the bar. One that it rejects moves to `rejected_bars`. */
    valid: boolean("valid").notNull().default(false),
    bar: jsonb("bar").$type<Candidate>().notNull(),
  },
  (table) => [index().on(table.date)],
);

export const rejectedBars = pgTable(
  "rejected_bars",
  {
    id: id(),
    date: day(),
    code: text("code").notNull(),
    source: text("source").$type<Source>().notNull(),
    reason: text("reason").notNull(),
    bar: jsonb("bar").$type<Candidate>().notNull(),
  },
  (table) => [index().on(table.date)],
);

/** What changed when a bar was replaced by a final one. */
export const barDifferences = pgTable(
  "bar_differences",
  {
    id: id(),
    date: day(),
    code: text("code").notNull(),
    field: text("field").notNull(),
    before: doublePrecision("before"),
    after: doublePrecision("after"),
    beforeSource: text("before_source").$type<Source>().notNull(),
    afterSource: text("after_source").$type<Source>().notNull(),
  },
  (table) => [index().on(table.date)],
);

export const ingestionDays = pgTable(
  "ingestion_days",
  {
    simulated: boolean("simulated").notNull(),
    date: day(),
    /** The exchange's own lists for that day, for the markets where it gave one. */
    listings: jsonb("listings").$type<Partial<Record<MarketName, string[]>>>().notNull(),
    /** The stocks whose provisional bar was taken after the closing auction. */
    closesTaken: text("closes_taken").array(),
    /** `listed`, `missing` and `checkedAt` are set by the latest completeness check. */
    listed: integer("listed"),
    missing: text("missing").array(),
    checkedAt: timestamp("checked_at", { withTimezone: true }),
  },
  (table) => [primaryKey({ columns: [table.simulated, table.date] })],
);
