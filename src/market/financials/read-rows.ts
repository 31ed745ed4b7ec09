import pg from "pg";
import { copyOut } from "../../platform/database/copy.ts";
import { dayOf } from "../../platform/dates.ts";
import type {
  FiscalQuarter,
  StatementBasis,
  StatementKind,
  StatementSource,
} from "../financial-types.ts";
import type { CompanyRows } from "./company-history.ts";
import { firstDayOf, type Month } from "./periods.ts";

// Reads the input tables for many companies at once.

/** A company's reports that end in the months from `first` through `last`. */
export interface ReportRange {
  readonly code: string;
  readonly first: Month;
  readonly last: Month;
}

/** The ranges as a table in SQL text, since COPY takes no parameters. */
export function rangesSql(ranges: readonly ReportRange[]): string {
  const days = new Map<Month, string>();
  const dayText = (month: Month): string => {
    const text = days.get(month) ?? dayOf(firstDayOf(month));
    days.set(month, text);
    return text;
  };
  const codes = ranges.map(({ code }) => pg.escapeLiteral(code));
  const firstDays = ranges.map(({ first }) => dayText(first));
  const endDays = ranges.map(({ last }) => dayText(last + 1));
  return `unnest(array[${codes}]::text[], '{${firstDays}}'::date[], '{${endDays}}'::date[])
    with ordinality as ranges (code, first_day, end_day, position)`;
}

/** Returns an entry for each range's company. */
export async function readRows(
  client: pg.ClientBase,
  ranges: readonly ReportRange[],
): Promise<Map<string, CompanyRows>> {
  const companies = new Map<string, CompanyRows>(
    ranges.map(({ code }) => [code, { statements: [], dividends: [], filings: [] }]),
  );
  const rangesTable = rangesSql(ranges);
  // `offset 0` makes PostgreSQL use the index, even before it has statistics of a new table.
  const select = (table: string, columns: string, order = "") =>
    copyOut(
      client,
      `select found.* from ${rangesTable}, lateral (
         select ${columns} from ${table}
         where code = ranges.code and period_end >= first_day and period_end < end_day
         ${order} offset 0) found`,
    );

  const statements = await select(
    "financial_statements",
    `concat_ws(' ', code, basis, kind, digest, quarter, source, currency, irregular, receipt),
     period_end, published_on, amounts`,
  );
  while (statements.nextRow()) {
    // One field for all the short texts is much faster to read than one for each.
    const [
      code = "",
      basis,
      kind,
      digest = "",
      quarter,
      source,
      currency = "",
      irregular,
      receipt,
    ] = String(statements.bytes()).split(" ");
    companies.get(code)?.statements.push({
      code,
      periodEnd: Number(statements.date()),
      basis: basis as StatementBasis,
      kind: kind as StatementKind,
      digest,
      quarter: Number(quarter) as FiscalQuarter,
      source: source as StatementSource,
      receipt: receipt ?? null,
      publishedOn: statements.date(),
      currency,
      irregular: irregular === "t",
      amounts: String(statements.bytes()),
    });
  }

  const dividends = await select(
    "financial_dividends",
    "code, period_end, filed_on, per_common_share::float8, per_preferred_share::float8, total::text",
    "order by filed_on, receipt",
  );
  while (dividends.nextRow()) {
    companies.get(String(dividends.bytes()))?.dividends.push({
      periodEnd: Number(dividends.date()),
      filedOn: Number(dividends.date()),
      perCommonShare: dividends.double(),
      perPreferredShare: dividends.double(),
      total: toBigInt(dividends.bytes()),
    });
  }

  const filings = await select("financial_filings", "code, period_end, filed_on, original::int");
  while (filings.nextRow()) {
    companies.get(String(filings.bytes()))?.filings.push({
      periodEnd: Number(filings.date()),
      filedOn: Number(filings.date()),
      original: filings.integer() === 1,
    });
  }
  return companies;
}

function toBigInt(digits: Buffer | null): bigint | null {
  return digits && BigInt(String(digits));
}
