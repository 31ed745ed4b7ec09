import { boolean, date, pgTable, text, timestamp } from "drizzle-orm/pg-core";
import type { Exchange, StockKind } from "../types.ts";

export const stocks = pgTable("stocks", {
  code: text("code").primaryKey(),
  name: text("name"),
  market: text("market").$type<Exchange>(),
  kind: text("kind").$type<StockKind>(),
  isin: text("isin"),
  sector: text("sector"),
  listedOn: date("listed_on", { mode: "string" }),
  simulated: boolean("simulated").notNull(),
  /** False once the source's list no longer has it. The row stays, for its name. */
  listed: boolean("listed").notNull().default(true),
});

export const stockListRefreshes = pgTable("stock_list_refreshes", {
  source: text("source").primaryKey(),
  refreshedAt: timestamp("refreshed_at", { withTimezone: true }).notNull(),
});
