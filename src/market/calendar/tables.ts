import { boolean, date, pgTable } from "drizzle-orm/pg-core";

export const calendarOverrides = pgTable("calendar_overrides", {
  date: date("date", { mode: "string" }).primaryKey(),
  open: boolean("open").notNull(),
  /** Otherwise it was learnt from the source, which may change its mind. */
  byOperator: boolean("by_operator").notNull().default(true),
});
