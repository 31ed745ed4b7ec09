import { date, integer, pgTable } from "drizzle-orm/pg-core";

/** How many calls every process together has made to KRX on a day in Seoul. */
export const krxCalls = pgTable("krx_calls", {
  date: date("date", { mode: "string" }).primaryKey(),
  calls: integer("calls").notNull(),
});
