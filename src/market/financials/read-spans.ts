import { max } from "drizzle-orm";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { copyOut } from "../../platform/database/copy.ts";
import type { Database } from "../../platform/database/database.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import type { DayNumber } from "../../platform/dates.ts";
import { FINANCIAL_METRICS } from "./metrics.ts";
import { financialRevisions } from "./tables.ts";

// Reads `financial_spans` for the caches in memory. A span is a range of days in which a company's
// known figures did not change.

/** The bus topic that is announced when spans change. */
export const FINANCIALS_CHANGED = "financials";

/** Days in which a company's known figures were constant. */
export interface FinancialSpan {
  readonly from: DayNumber;
  /** The first day after the span. */
  readonly until: DayNumber;
  readonly periodEnd: DayNumber;
  /** True if a filing date that the figures depend on is only estimated. */
  readonly estimated: boolean;
  /** In the order of `FINANCIAL_METRICS`. NaN means no value. */
  readonly values: readonly number[];
}

export interface SpanChanges {
  /** Pass it as `since` to get the next changes. */
  readonly revision: number;
  /** All spans of each company that changed, oldest first. The list may be empty. */
  readonly companies: ReadonlyMap<string, readonly FinancialSpan[]>;
}

export const METRIC_COLUMNS = FINANCIAL_METRICS.map(({ name }) => name.toLowerCase()).join(", ");

/** A number that rises whenever any process changes spans. It is 0 while there are none. */
export async function financialsRevision(db: Database): Promise<number> {
  const [row] = await db
    .select({ revision: max(financialRevisions.revision) })
    .from(financialRevisions);
  return row?.revision ?? 0;
}

/** The spans of the companies that changed after revision `since`. With 0, those of all. */
export function readSpanChanges(db: Database, since: number): Promise<SpanChanges> {
  return inTransaction(
    db,
    async (client) => {
      const { rows } = await client.query<{ code: string; revision: string }>(
        "select code, revision from financial_revisions where revision > $1",
        [since],
      );
      const companies = new Map<string, FinancialSpan[]>(rows.map(({ code }) => [code, []]));
      const reader = await copyOut(
        client,
        `select code, from_date, until_date, period_end, estimated::int, ${METRIC_COLUMNS}
         from financial_spans join financial_revisions using (code)
         where revision > ${Number(since)} order by code, from_date`,
      );
      while (reader.nextRow()) {
        if (sliceIsOver()) await nextSlice();
        const code = String(reader.bytes());
        const span: FinancialSpan = {
          from: Number(reader.date()),
          until: Number(reader.date()),
          periodEnd: Number(reader.date()),
          estimated: reader.integer() === 1,
          values: FINANCIAL_METRICS.map(() => reader.double() ?? Number.NaN),
        };
        companies.get(code)?.push(span);
      }
      const revision = rows.reduce(
        (highest, row) => Math.max(highest, Number(row.revision)),
        since,
      );
      return { revision, companies };
    },
    "isolation level repeatable read read only",
  );
}
