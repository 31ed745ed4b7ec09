import {
  bigint,
  boolean,
  date,
  doublePrecision,
  index,
  json,
  numeric,
  pgTable,
  primaryKey,
  smallint,
  text,
} from "drizzle-orm/pg-core";
import type {
  FiscalQuarter,
  StatementBasis,
  StatementKind,
  StatementSource,
} from "../financial-types.ts";
import { FINANCIAL_METRICS } from "./metrics.ts";

const day = (name: string) => date(name, { mode: "string" });
/** `code` is that of the company's common share. */
const reportKey = () => ({ code: text("code").notNull(), periodEnd: day("period_end").notNull() });

// Input tables. Rows are only added, so the order in which they arrive does not matter.

/** Every version of every statement. */
export const financialStatements = pgTable(
  "financial_statements",
  {
    ...reportKey(),
    basis: text("basis").$type<StatementBasis>().notNull(),
    kind: text("kind").$type<StatementKind>().notNull(),
    /** A hash of the columns below, which distinguishes the versions. */
    digest: text("digest").notNull(),
    quarter: smallint("quarter").$type<FiscalQuarter>().notNull(),
    source: text("source").$type<StatementSource>().notNull(),
    /** DART's receipt number (접수번호). Statements from DART's bulk files have none. */
    receipt: text("receipt"),
    /** The filing day, or the day on which the bulk file was built, if its name tells it. */
    publishedOn: day("published_on"),
    currency: text("currency").notNull(),
    /** True if the period does not fit the company's financial year, so its length is unknown. */
    irregular: boolean("irregular").notNull(),
    /** The amounts by account. They are strings, since some do not fit in 64 bits. */
    amounts: json("amounts").notNull(),
  },
  (table) => [
    primaryKey({
      name: "financial_statements_pk",
      columns: [table.code, table.periodEnd, table.basis, table.kind, table.digest],
    }),
  ],
);

/** Every version of the dividends that a report states for the year to date, in won. */
export const financialDividends = pgTable(
  "financial_dividends",
  {
    ...reportKey(),
    receipt: text("receipt").notNull(),
    filedOn: day("filed_on").notNull(),
    quarter: smallint("quarter").$type<FiscalQuarter>().notNull(),
    perCommonShare: numeric("per_common_share", { mode: "number" }),
    perPreferredShare: numeric("per_preferred_share", { mode: "number" }),
    total: numeric("total", { mode: "bigint" }),
  },
  (table) => [primaryKey({ columns: [table.code, table.periodEnd, table.receipt] })],
);

/** When each report and each of its corrections was filed. */
export const financialFilings = pgTable(
  "financial_filings",
  {
    ...reportKey(),
    receipt: text("receipt").notNull(),
    filedOn: day("filed_on").notNull(),
    /** False for a correction (정정). */
    original: boolean("original").notNull(),
  },
  (table) => [primaryKey({ columns: [table.code, table.periodEnd, table.receipt] })],
);

// Derived tables, written in the transaction that changes the input tables.

/**
 * A row for each company and each span of days in which its known figures were constant. The spans
 * of a company do not overlap. Amounts are null for a company that does not report in won.
 */
export const financialSpans = pgTable(
  "financial_spans",
  {
    code: text("code").notNull(),
    from: day("from_date").notNull(),
    /** The first day after the span. */
    until: day("until_date").notNull(),
    /** The end of the latest period that was known. */
    periodEnd: day("period_end").notNull(),
    /** True if the figures rely on a statement whose day of publication is estimated. */
    estimated: boolean("estimated").notNull(),
    ...Object.fromEntries(
      FINANCIAL_METRICS.map(({ name }) => [name, doublePrecision(name.toLowerCase())]),
    ),
  },
  (table) => [primaryKey({ columns: [table.code, table.from] })],
);

/** When each company's spans last changed. Each change takes a higher number than all before it. */
export const financialRevisions = pgTable(
  "financial_revisions",
  { code: text("code").primaryKey(), revision: bigint("revision", { mode: "number" }).notNull() },
  (table) => [index("financial_revisions_revision").on(table.revision)],
);
