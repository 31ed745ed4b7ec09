import {
  boolean,
  date,
  doublePrecision,
  integer,
  pgTable,
  primaryKey,
  text,
} from "drizzle-orm/pg-core";

/** The calls that all processes together have made to DART with one key, on one day in Seoul. */
export const dartCalls = pgTable(
  "dart_calls",
  {
    /** A hash of the key. */
    account: text("account").notNull(),
    date: date("date", { mode: "string" }).notNull(),
    calls: integer("calls").notNull(),
    /** True once DART has answered that the quota is used up. Other programs may share the key. */
    refused: boolean("refused").notNull().default(false),
    /** The time of the last reserved call, in epoch milliseconds of the database's clock. */
    slotMs: doublePrecision("slot_ms").notNull(),
  },
  (table) => [primaryKey({ columns: [table.account, table.date] })],
);
