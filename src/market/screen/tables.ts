import {
  boolean,
  customType,
  date,
  jsonb,
  pgTable,
  primaryKey,
  text,
  timestamp,
  uuid,
} from "drizzle-orm/pg-core";
import type { RankFactor, ScreenFilter, ScreenOrder } from "./filter.ts";

const bytes = customType<{ data: Buffer }>({ dataType: () => "bytea" });

export const savedScreens = pgTable("saved_screens", {
  name: text("name").primaryKey(),
  filter: jsonb("filter").$type<ScreenFilter>().notNull(),
  orderBy: jsonb("order_by").$type<ScreenOrder>(),
  rankBy: jsonb("rank_by").$type<readonly RankFactor[]>(),
  savedAt: timestamp("saved_at", { withTimezone: true }).notNull(),
});

/**
 * A cache of `daily_metrics`, with a row for each day and column; see `ColumnStore`. The table is
 * unlogged, so PostgreSQL empties it after a crash, and backups omit its rows. A migration that
 * changes the values in `daily_metrics` must truncate it.
 */
export const metricColumns = pgTable(
  "metric_columns",
  {
    simulated: boolean("simulated").notNull(),
    date: date("date", { mode: "string" }).notNull(),
    name: text("name").notNull(),
    /** The version of the day that `data` was made from. */
    version: text("version").notNull(),
    data: bytes("data").notNull(),
  },
  (table) => [primaryKey({ columns: [table.simulated, table.date, table.name] })],
);

/** One row, which gets a new version with each refresh of the derived data. */
export const historyVersion = pgTable("history_version", {
  id: boolean("id").primaryKey().default(true),
  version: uuid("version").notNull().defaultRandom(),
});
