import { boolean, date, pgTable } from "drizzle-orm/pg-core";

/** Days whose open or closed state replaces that of the built-in trading calendar. */
export const calendarOverrides = pgTable("calendar_overrides", {
  date: date("date", { mode: "string" }).primaryKey(),
  open: boolean("open").notNull(),
  /** False when the row came from the source. The source may update only such rows. */
  byOperator: boolean("by_operator").notNull().default(true),
});
