import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  date,
  doublePrecision,
  index,
  pgTable,
  text,
  timestamp,
  uniqueIndex,
  uuid,
} from "drizzle-orm/pg-core";
import { savedScreens } from "../screen/tables.ts";

export type AlertKind =
  "PRICE_ABOVE" | "PRICE_BELOW" | "CHANGE_PERCENT" | "VOLUME_SPIKE" | "SCREEN_ENTRY";

export type AlertRepeat = "ONCE" | "ONCE_A_DAY" | "EVERY_CROSSING";

const id = () => bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity();

export const alertRules = pgTable("alert_rules", {
  id: id(),
  kind: text("kind").$type<AlertKind>().notNull(),
  code: text("code"),
  threshold: doublePrecision("threshold"),
  screen: text("screen").references(() => savedScreens.name, { onDelete: "restrict" }),
  note: text("note"),
  repeat: text("repeat").$type<AlertRepeat>().notNull().default("EVERY_CROSSING"),
  /** The trading day of its latest firing. */
  lastFiredOn: date("last_fired_on", { mode: "string" }),
  /** The job of its latest mail. Further firings are added to that mail until it is sent. */
  mailJobId: uuid("mail_job_id"),
  /** Whether the condition was true at the last change. Null until a usable price is seen. */
  met: boolean("met"),
  /** The trading day and the day's volume at that change, which together order a stock's quotes. */
  changedOn: date("changed_on", { mode: "string" }),
  changedAtVolume: bigint("changed_at_volume", { mode: "bigint" }),
  createdAt: timestamp("created_at", { withTimezone: true }).notNull(),
});

/** One row for each time that a rule fired. The rows are kept when their rule is deleted. */
export const alertEvents = pgTable(
  "alert_events",
  {
    id: id(),
    ruleId: bigint("rule_id", { mode: "number" }).notNull(),
    kind: text("kind").$type<AlertKind>().notNull(),
    code: text("code").notNull(),
    date: date("date", { mode: "string" }).notNull(),
    value: doublePrecision("value"),
    message: text("message").notNull(),
    firedAt: timestamp("fired_at", { withTimezone: true }).notNull(),
    mailJobId: uuid("mail_job_id"),
  },
  (table) => [
    index().on(table.ruleId),
    uniqueIndex("alert_events_one_entry_a_day")
      .on(table.ruleId, table.code, table.date)
      .where(sql`kind = 'SCREEN_ENTRY'`),
  ],
);
