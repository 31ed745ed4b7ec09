import { boolean, date, jsonb, pgTable, primaryKey, text, timestamp } from "drizzle-orm/pg-core";
import type { ScreenFilter, ScreenOrder } from "./filter.ts";

export const savedScreens = pgTable("saved_screens", {
  name: text("name").primaryKey(),
  filter: jsonb("filter").$type<ScreenFilter>().notNull(),
  orderBy: jsonb("order_by").$type<ScreenOrder>(),
  savedAt: timestamp("saved_at", { withTimezone: true }).notNull(),
});

export const marketOverviews = pgTable(
  "market_overviews",
  {
    simulated: boolean("simulated").notNull(),
    date: date("date", { mode: "string" }).notNull(),
    overview: jsonb("overview").notNull(),
  },
  (table) => [primaryKey({ columns: [table.date, table.simulated] })],
);
