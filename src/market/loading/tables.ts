import { date, pgTable } from "drizzle-orm/pg-core";

/** The days that a history load has stored from KRX. A resumed load skips them. */
export const loadedDays = pgTable("loaded_days", {
  date: date("date", { mode: "string" }).primaryKey(),
});
