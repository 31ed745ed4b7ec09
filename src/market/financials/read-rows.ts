import type pg from "pg";
import type {
  FiscalQuarter,
  StatementBasis,
  StatementKind,
  StatementSource,
} from "../financial-types.ts";
import type { CompanyRows } from "./company-history.ts";
import { firstDayOf, type Month } from "./periods.ts";
import type { StatementVersion } from "./versions.ts";

// Reads the stored statements, dividends and filing dates of many companies at once.

/** A company's reports that end in the months from `first` through `last`. */
export interface ReportRange {
  readonly code: string;
  readonly first: Month;
  readonly last: Month;
}

/** Days go to and from PostgreSQL as `DayNumber`s, which count from this day. */
export const EPOCH = "date '1970-01-01'";

/** The ranges as a table. It takes the first three parameters, from `rangeParameters`. */
export const RANGES = `(
  select code, ${EPOCH} + first as first_day, ${EPOCH} + after as end_day, position
  from unnest($1::text[], $2::int[], $3::int[]) with ordinality as given (code, first, after, position)
) as ranges`;

export function rangeParameters(ranges: readonly ReportRange[]): unknown[] {
  return [
    ranges.map(({ code }) => code),
    ranges.map(({ first }) => firstDayOf(first)),
    ranges.map(({ last }) => firstDayOf(last + 1)),
  ];
}

const IN_RANGE = "code = ranges.code and period_end >= first_day and period_end < end_day";

/** A company's statements come as one text, which is much faster to read than a row for each. */
const SELECT_ROWS = `
  select code,
    (select string_agg(concat_ws(' ',
       period_end - ${EPOCH}, basis, kind, digest, quarter, source, coalesce(receipt, ''),
       coalesce((published_on - ${EPOCH})::text, ''), currency, irregular, amounts), E'\\n')
     from financial_statements where ${IN_RANGE}) as statements,
    (select json_agg(json_build_object(
       'periodEnd', period_end - ${EPOCH}, 'filedOn', filed_on - ${EPOCH}, 'total', total::text,
       'perCommonShare', per_common_share, 'perPreferredShare', per_preferred_share
     ) order by filed_on, receipt)
     from financial_dividends where ${IN_RANGE}) as dividends,
    (select json_agg(json_build_object(
       'periodEnd', period_end - ${EPOCH}, 'filedOn', filed_on - ${EPOCH}, 'original', original))
     from financial_filings where ${IN_RANGE}) as filings
  from ${RANGES}`;

interface SelectedRow {
  readonly code: string;
  readonly statements: string | null;
  readonly dividends:
    | (Omit<CompanyRows["dividends"][number], "total"> & { total: string | null })[]
    | null;
  readonly filings: CompanyRows["filings"] | null;
}

/**
 * Reads all ranges in one snapshot. The function that it returns parses one company's rows, so that
 * only one company's objects are in memory at a time.
 */
export async function readRows(
  client: Pick<pg.ClientBase, "query">,
  ranges: readonly ReportRange[],
): Promise<(code: string) => CompanyRows> {
  const { rows } = await client.query<SelectedRow>(SELECT_ROWS, rangeParameters(ranges));
  const byCode = new Map(rows.map((row) => [row.code, row]));
  return (code) => {
    const { statements, dividends, filings } = byCode.get(code) ?? {};
    return {
      statements: statements?.split("\n").map((line) => parseStatement(code, line)) ?? [],
      dividends: (dividends ?? []).map(({ total, ...row }) => ({
        ...row,
        total: total === null ? null : BigInt(total),
      })),
      filings: filings ?? [],
    };
  };
}

function parseStatement(code: string, line: string): StatementVersion {
  let start = 0;
  const nextField = (): string => {
    const end = line.indexOf(" ", start);
    const field = line.slice(start, end);
    start = end + 1;
    return field;
  };
  const toDay = (field: string): number | null => (field ? Number(field) : null);
  return {
    code,
    periodEnd: Number(nextField()),
    basis: nextField() as StatementBasis,
    kind: nextField() as StatementKind,
    // A hash of the content, which tells the versions of a statement apart.
    digest: nextField(),
    quarter: Number(nextField()) as FiscalQuarter,
    source: nextField() as StatementSource,
    receipt: nextField() || null,
    publishedOn: toDay(nextField()),
    currency: nextField(),
    // True if the period does not fit the company's financial year.
    irregular: nextField() === "t",
    amounts: line.slice(start),
  };
}
