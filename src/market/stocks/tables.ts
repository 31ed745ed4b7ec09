import { boolean, date, pgTable, primaryKey, text, timestamp } from "drizzle-orm/pg-core";
import type { MarketName, StockKind } from "../types.ts";

/** The columns from `name` to `delisted_on` are copies of the newest of `stock_facts`. */
export const stocks = pgTable("stocks", {
  code: text("code").primaryKey(),
  name: text("name"),
  market: text("market").$type<MarketName>(),
  kind: text("kind").$type<StockKind>(),
  isin: text("isin"),
  sector: text("sector"),
  listedOn: date("listed_on", { mode: "string" }),
  /**
   * Sources also report a move to another market as a delisting, so a date before `last_seen_on` is
   * ignored.
   */
  delistedOn: date("delisted_on", { mode: "string" }),
  /** The latest day on which it had a bar or appeared in a list. */
  lastSeenOn: date("last_seen_on", { mode: "string" }),
  /** The day on which a complete list of its market first lacked it. */
  missingSince: date("missing_since", { mode: "string" }),
  simulated: boolean("simulated").notNull(),
});

/**
 * The newest value of each fact. The order in which files and sources were read does not matter.
 */
export const stockFacts = pgTable(
  "stock_facts",
  {
    code: text("code").notNull(),
    /** Which property of the stock this is, such as its name or its listing day. */
    fact: text("fact").notNull(),
    value: text("value").notNull(),
    asOf: date("as_of", { mode: "string" }).notNull(),
  },
  (table) => [primaryKey({ columns: [table.code, table.fact] })],
);

/** Every name that a stock has had, so that a past day can be shown with the name of that day. */
export const stockNames = pgTable(
  "stock_names",
  {
    code: text("code").notNull(),
    name: text("name").notNull(),
    lastSeenOn: date("last_seen_on", { mode: "string" }).notNull(),
  },
  (table) => [primaryKey({ columns: [table.code, table.name] })],
);

/** When each source, files included, last changed the stocks. */
export const stockListRefreshes = pgTable("stock_list_refreshes", {
  source: text("source").primaryKey(),
  refreshedAt: timestamp("refreshed_at", { withTimezone: true }).notNull(),
});
