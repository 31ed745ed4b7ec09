import {
  boolean,
  date,
  index,
  integer,
  pgTable,
  primaryKey,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import type { FilingKind, ReportForm } from "../../sources/dart/filings.ts";

const day = (name: string) => date(name, { mode: "string" });

/** The stock code of each company that DART knows as listed or delisted. */
export const dartCompanies = pgTable("dart_companies", {
  corpCode: text("corp_code").primaryKey(),
  code: text("code").notNull(),
});

/** DART's list of periodic reports. It includes unlisted companies, which may be listed later. */
export const dartFilings = pgTable(
  "dart_filings",
  {
    /** DART's receipt number (접수번호), which identifies a filing. */
    receipt: text("receipt").primaryKey(),
    corpCode: text("corp_code").notNull(),
    periodEnd: day("period_end").notNull(),
    form: text("form").$type<ReportForm>().notNull(),
    kind: text("kind").$type<FilingKind>().notNull(),
    filedOn: day("filed_on").notNull(),
    withdrawn: boolean("withdrawn").notNull(),
  },
  (table) => [index("dart_filings_report").on(table.corpCode, table.periodEnd)],
);

/**
 * The kinds of statements that were fetched. `BOTH` means that both were requested, and at least
 * the consolidated statements exist.
 */
export type FetchedBases = "CONSOLIDATED" | "SEPARATE" | "BOTH";

/** The last attempt to fetch each report. */
export const dartFetches = pgTable(
  "dart_fetches",
  {
    corpCode: text("corp_code").notNull(),
    periodEnd: day("period_end").notNull(),
    /**
     * The receipt number of the report's newest filing at the time. A newer filing makes the report
     * pending again.
     */
    latestReceipt: text("latest_receipt").notNull(),
    /** Null if DART has never sent the report's statements. */
    bases: text("bases").$type<FetchedBases>(),
    /** What the attempt left missing, and why. Null if it got everything. */
    problem: text("problem"),
    /** The first day on which to ask again. Null if there is no need. */
    retryOn: day("retry_on"),
    /** How many attempts in a row have failed. */
    failures: integer("failures").notNull(),
  },
  (table) => [primaryKey({ columns: [table.corpCode, table.periodEnd] })],
);

/** One row: which reports are wanted, and how far the fetching has come. */
export const dartProgress = pgTable("dart_progress", {
  id: boolean("id").primaryKey().default(true),
  /** Every report whose period ends on or after this day is wanted. */
  wantedFrom: day("wanted_from").notNull(),
  /** DART's list of filings has been read up to this day. */
  listedThrough: day("listed_through"),
  /** The number of wanted reports. The next two columns count parts of it. */
  wanted: integer("wanted").notNull().default(0),
  pending: integer("pending").notNull().default(0),
  /** Reports that DART did not send in full, and that are not due to be asked for again. */
  unavailable: integer("unavailable").notNull().default(0),
  countedAt: timestamp("counted_at", { withTimezone: true }),
});
