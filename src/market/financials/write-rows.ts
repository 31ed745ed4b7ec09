import type pg from "pg";
import { copyIn, RowWriter } from "../../platform/database/copy.ts";
import { FINANCIAL_METRICS } from "./metrics.ts";
import { EXPIRY_MONTHS, firstDayOf } from "./periods.ts";
import { EPOCH, RANGES, type ReportRange, rangeParameters } from "./read-rows.ts";
import { type FinancialSpan, METRIC_COLUMNS } from "./read-spans.ts";
import type { StatementVersion } from "./versions.ts";

// Writes statements and spans with COPY. A span is a range of days in which a company's known
// figures did not change.

/** All spans of the reports in a range, oldest first. */
export interface RangeSpans extends ReportRange {
  readonly spans: readonly FinancialSpan[];
}

const STATEMENT_COLUMNS = [
  "code",
  "period_end",
  "basis",
  "kind",
  "digest",
  "quarter",
  "source",
  "receipt",
  "published_on",
  "currency",
  "irregular",
  "amounts",
];
const SPAN_COLUMNS = ["code", "from_date", "until_date", "period_end", "estimated"];

export async function insertStatements(
  client: pg.ClientBase,
  versions: readonly StatementVersion[],
): Promise<void> {
  if (versions.length === 0) return;
  const rows = new RowWriter();
  for (const version of versions) {
    rows.row(STATEMENT_COLUMNS.length).ascii(version.code).date(version.periodEnd);
    rows.ascii(version.basis).ascii(version.kind).ascii(version.digest);
    // A smallint is two bytes.
    rows.bytes(Uint8Array.of(0, version.quarter)).ascii(version.source).ascii(version.receipt);
    if (version.publishedOn === null) {
      rows.ascii(null);
    } else {
      rows.date(version.publishedOn);
    }
    rows.ascii(version.currency).boolean(version.irregular).ascii(version.amounts);
  }
  await copyIn(client, `financial_statements (${STATEMENT_COLUMNS})`, [rows.take()]);
}

/**
 * Replaces the spans of each range, and ends the spans of older reports where the new ones start.
 */
export async function replaceSpans(
  client: pg.ClientBase,
  ranges: readonly RangeSpans[],
): Promise<void> {
  if (ranges.length === 0) return;
  const starts = ranges.map(({ spans: [first] }) => first?.from ?? null);
  // A span that starts before this day has expired before any of the ranges begins.
  const earliest = firstDayOf(Math.min(...ranges.map(({ first }) => first)) - EXPIRY_MONTHS);
  // The join would find the same rows, but with this condition PostgreSQL uses the index.
  const isNear = `old.code = any($1) and from_date >= ${EPOCH} + $5::int`;
  await client.query(
    `with new as (select *, ${EPOCH} + ($4::int[])[position] as start from ${RANGES}),
     removed as (
       delete from financial_spans old using new
       where ${isNear} and old.code = new.code and from_date >= first_day
         and period_end < end_day and (period_end >= first_day or from_date >= start)
     )
     update financial_spans old set until_date = start from new
     where ${isNear} and old.code = new.code
       and period_end < first_day and from_date < start and until_date > start`,
    [...rangeParameters(ranges), starts, earliest],
  );
  const rows = new RowWriter();
  for (const { code, spans } of ranges) {
    for (const { from, until, periodEnd, estimated, values } of spans) {
      rows.row(SPAN_COLUMNS.length + FINANCIAL_METRICS.length);
      rows.ascii(code).date(from).date(until).date(periodEnd).boolean(estimated);
      for (const value of values) rows.double(value);
    }
  }
  await copyIn(client, `financial_spans (${SPAN_COLUMNS}, ${METRIC_COLUMNS})`, [rows.take()]);
  await client.query(
    `insert into financial_revisions (code, revision)
     select unnest($1::text[]), (select coalesce(max(revision), 0) + 1 from financial_revisions)
     on conflict (code) do update set revision = excluded.revision`,
    [ranges.map(({ code }) => code)],
  );
}
