import { bigint, date, numeric, pgTable, primaryKey, smallint, text } from "drizzle-orm/pg-core";
import type { IndexCode } from "../index-types.ts";
import type { Source } from "../types.ts";

const level = (name: string) => numeric(name, { precision: 9, scale: 2, mode: "number" });
const amount = (name: string) => bigint(name, { mode: "bigint" });

/** The daily bars of the real indices. Simulated bars are calculated, and never stored. */
export const indexBars = pgTable(
  "index_bars",
  {
    code: text("code").$type<IndexCode>().notNull(),
    date: date("date", { mode: "string" }).notNull(),
    open: level("open"),
    high: level("high"),
    low: level("low"),
    close: level("close").notNull(),
    volume: amount("volume"),
    tradedValue: amount("traded_value"),
    source: text("source").$type<Source>().notNull(),
    /** How far the bar is trusted. Of two bars for one day, the more trusted one is kept. */
    authority: smallint("authority").notNull(),
  },
  (table) => [primaryKey({ columns: [table.code, table.date] })],
);
