import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  customType,
  date,
  doublePrecision,
  index,
  integer,
  pgTable,
  primaryKey,
  smallint,
  text,
} from "drizzle-orm/pg-core";
import type { Basis } from "../bar-row.ts";
import { METRICS } from "../indicators/metrics.ts";
import type { MarketName, Source } from "../types.ts";

const day = (name: string) => date(name, { mode: "string" });
const amount = (name: string) => bigint(name, { mode: "bigint" });
const bytes = customType<{ data: Buffer }>({ dataType: () => "bytea" });
const stockDay = () => ({ code: text("code").notNull(), date: day("date").notNull() });

// Input tables, written from files, by sources and by users. An "event" is a split or a similar
// corporate action, after which earlier prices are multiplied by a factor.

/**
 * A day can have a raw and an adjusted bar. The raw one is shown. The adjusted one gives the ratio
 * between the two price scales.
 */
export const dailyBars = pgTable(
  "daily_bars",
  {
    ...stockDay(),
    adjusted: boolean("adjusted").notNull(),
    open: doublePrecision("open"),
    high: doublePrecision("high"),
    low: doublePrecision("low"),
    close: doublePrecision("close").notNull(),
    volume: amount("volume").notNull(),
    change: doublePrecision("change"),
    tradedValue: amount("traded_value"),
    listedShares: amount("listed_shares"),
    marketCap: amount("market_cap"),
    market: text("market").$type<MarketName>(),
    basis: text("basis").$type<Basis>().notNull(),
    /** For an adjusted bar, the last day of its file. Events up to then are already in it. */
    adjustedThrough: day("adjusted_through"),
    source: text("source").$type<Source>().notNull(),
    /** How far the bar is trusted: one of `AUTHORITY`. */
    authority: smallint("authority").notNull(),
    /** A file's percentage, kept only where `change` is null. */
    changePercent: doublePrecision("change_percent"),
    volumeRounded: boolean("volume_rounded").notNull().default(false),
  },
  (table) => [
    primaryKey({ columns: [table.code, table.date, table.adjusted] }),
    // Each ingestion run looks for the few bars that are still provisional.
    index("daily_bars_provisional").on(table.date).where(sql`authority = 0`),
  ],
);

/** Users' corrections of events. A null factor means that the day has no event. */
export const adjustmentOverrides = pgTable(
  "adjustment_overrides",
  { ...stockDay(), factor: doublePrecision("factor") },
  (table) => [primaryKey({ columns: [table.code, table.date] })],
);

/** The days for which the source has been asked, so that it is not asked again. */
export const historyCoverage = pgTable("history_coverage", {
  code: text("code").primaryKey(),
  from: day("from_date").notNull(),
  through: day("through_date").notNull(),
});

/**
 * Stocks whose derived data is out of date. A row is written with each change to the input tables,
 * and deleted when the derived tables are up to date again.
 */
export const staleHistory = pgTable("stale_history", {
  code: text("code").primaryKey(),
  from: day("from_date").notNull(),
  /** True when events, adjustments and periods are up to date, and only the indicators are not. */
  aggregated: boolean("aggregated").notNull().default(false),
});

/**
 * Stocks whose events must be checked again. A migration lists them when the rules change.
 */
export const historyRechecks = pgTable("history_rechecks", { code: text("code").primaryKey() });

// Derived tables, calculated from the input tables.

export const adjustmentEvents = pgTable(
  "adjustment_events",
  {
    ...stockDay(),
    /** `DERIVED` (from the bars) and `MANUAL` (by a user) are applied. The other two are not. */
    status: text("status").$type<"DERIVED" | "MANUAL" | "SUSPECTED" | "REMOVED">().notNull(),
    factor: doublePrecision("factor"),
  },
  (table) => [primaryKey({ columns: [table.code, table.date] })],
);

/** The `BarAdjustment` of each bar that has a factor, or at which indicators restart. */
export const barAdjustments = pgTable(
  "bar_links",
  {
    ...stockDay(),
    price: doublePrecision("price").notNull(),
    volume: doublePrecision("volume").notNull(),
    resetsIndicators: boolean("restart").notNull(),
  },
  (table) => [primaryKey({ columns: [table.code, table.date] })],
);

/**
 * Weekly and monthly bars. The `linked_` columns are adjusted to the units of the period's last
 * day.
 */
export const periodBars = pgTable(
  "period_bars",
  {
    code: text("code").notNull(),
    period: text("period").$type<"WEEK" | "MONTH">().notNull(),
    /** The period's last day that has a bar. */
    date: day("date").notNull(),
    firstDate: day("first_date").notNull(),
    open: doublePrecision("open"),
    high: doublePrecision("high"),
    low: doublePrecision("low"),
    close: doublePrecision("close").notNull(),
    volume: amount("volume").notNull(),
    tradedValue: amount("traded_value"),
    adjustedOpen: doublePrecision("linked_open"),
    adjustedHigh: doublePrecision("linked_high"),
    adjustedLow: doublePrecision("linked_low"),
    adjustedVolume: doublePrecision("linked_volume").notNull(),
    basis: text("basis").$type<Basis>().notNull(),
    source: text("source").$type<Source>().notNull(),
    final: boolean("final").notNull(),
    volumeRounded: boolean("volume_rounded").notNull().default(false),
  },
  (table) => [primaryKey({ columns: [table.code, table.period, table.date] })],
);

/**
 * Every metric as it was known on its day. The date comes first in the key, because a screen reads
 * one day.
 */
export const dailyMetrics = pgTable(
  "daily_metrics",
  {
    ...stockDay(),
    market: text("market").$type<MarketName>(),
    final: boolean("final").notNull(),
    /**
     * Factors that convert the previous day's values to this day's units. Null when there is no
     * previous day to compare with.
     */
    priceFactor: doublePrecision("price_link"),
    volumeFactor: doublePrecision("volume_link"),
    ...Object.fromEntries(METRICS.map(({ name }) => [name, doublePrecision(name.toLowerCase())])),
  },
  (table) => [primaryKey({ columns: [table.date, table.code] })],
);

/** How many rows of `daily_metrics` each day has. */
export const metricDays = pgTable(
  "metric_days",
  {
    simulated: boolean("simulated").notNull(),
    date: day("date").notNull(),
    stocks: integer("stocks").notNull(),
  },
  (table) => [primaryKey({ columns: [table.simulated, table.date] })],
);

/** The saved state of a stock's indicators, so that they resume without its whole history. */
export const checkpoints = pgTable("indicator_checkpoints", {
  code: text("code").primaryKey(),
  /** The last bar that `state` includes. */
  lastDate: day("last_date").notNull(),
  /** Every week and month from this day on has all its bars after `last_date`. */
  resumeDate: day("resume_date").notNull(),
  includesAdjustedBars: boolean("mixed").notNull(),
  version: integer("version").notNull(),
  state: bytes("state").notNull(),
});
