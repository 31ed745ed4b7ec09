import type { Database } from "../../../platform/database/database.ts";
import { inTransaction } from "../../../platform/database/transaction.ts";
import { type Day, seoulDay } from "../../../platform/dates.ts";
import type { ReportRequest } from "../../sources/dart/client.ts";
import { UNREADABLE } from "../amounts.ts";

// Compares DART's list of filings with what is stored, to find the reports to fetch.

export interface PendingReport extends ReportRequest {
  readonly code: string;
  /**
   * The receipt number of the report's newest filing that can change its amounts, and the day of
   * that filing.
   */
  readonly latestReceipt: string;
  readonly latestFiledOn: Day;
  /** True for an annual report whose period is not twelve months long. */
  readonly irregular: boolean;
  readonly failures: number;
}

export interface ReportCounts {
  /** How many reports should be stored. It includes the two groups below. */
  readonly wanted: number;
  readonly pending: number;
  /** How many reports DART did not send. They are not requested again today. */
  readonly unavailable: number;
}

export interface Plan {
  readonly counts: ReportCounts;
  /** The first pending reports, in the order in which to fetch them. */
  readonly next: readonly PendingReport[];
}

/** A backfill has over 100,000 pending reports, which need not be in memory together. */
const REPORTS_PER_PLAN = 3000;
/** A report that was filed this recently goes before older ones, whatever the company's size. */
const NEW_FILING_DAYS = 14;

/** One bit for each statement, so that sets of statements can be compared. */
const STATEMENT_BIT = "case kind when 'BALANCE_SHEET' then 1 when 'CASH_FLOW' then 2 else 4 end";
const ALL_STATEMENTS = 7;

/**
 * One row for each report, with its fiscal quarter. DART's list does not say whether a quarterly
 * report is the first or the third, so that follows from the month in which the company's year
 * ends. An annual report is irregular if the one before it, or else the one after it, ends in
 * another month.
 */
const REPORTS = `
  select *, case
      when form = 'YEAR' then 4
      when form = 'HALF' then 2
      when (month + 24 - year_end_month) % 12 = 9 then 3
      else 1 end as quarter,
    form = 'YEAR' and coalesce(extract(month from nearest_year_end) <> month, false) as irregular
  from (
    select *, extract(month from period_end)::int as month, coalesce(
        extract(month from max(period_end) filter (where form = 'YEAR') over up_to_here),
        extract(month from min(period_end) filter (where form = 'YEAR') over company),
        extract(month from min(period_end) filter (where form = 'HALF') over company) + 6,
        12)::int as year_end_month,
      coalesce(lag(period_end) over same_form, lead(period_end) over same_form) as nearest_year_end
    from (
      select distinct on (corp_code, period_end)
        corp_code, code, period_end, form, kind, receipt, filed_on
      from dart_filings join dart_companies using (corp_code)
      where kind <> 'ATTACHMENT' and not withdrawn
      order by corp_code, period_end, receipt desc
    ) as latest_filings
    window company as (partition by corp_code), up_to_here as (company order by period_end),
      same_form as (partition by corp_code, form order by period_end)
  ) as with_year_end`;

/**
 * A report is wanted if its period ends on or after `wanted_from`, if an imported bulk file of its
 * period lacks it, or if it is stored and was corrected since.
 */
const CREATE_WANTED = `
  create temporary table wanted_reports on commit drop as
  with reports as (${REPORTS}),
  stored as (
    select code, period_end, bit_or(${STATEMENT_BIT}) as statements,
      min(coalesce(published_on, '-infinity')) as published_on
    from financial_statements where amounts::text <> '${UNREADABLE}' group by code, period_end
  ),
  imported as (
    select period_end, quarter, bit_or(${STATEMENT_BIT}) as statements
    from financial_statements where source = 'DART_BULK' group by period_end, quarter
  )
  select reports.*, fetched.problem, fetched.retry_on, coalesce(fetched.failures, 0) as failures,
    fetched.latest_receipt is distinct from reports.receipt as is_unfetched,
    coalesce(stored.statements = ${ALL_STATEMENTS}
      and (reports.kind = 'ORIGINAL' or reports.filed_on < stored.published_on), false) as is_stored
  from reports
  left join stored using (code, period_end)
  left join imported using (period_end, quarter)
  left join dart_fetches fetched using (corp_code, period_end)
  where period_end >= (select wanted_from from dart_progress)
    or imported.statements & ~coalesce(stored.statements, 0) <> 0
    or (reports.kind = 'CORRECTION' and reports.filed_on >= stored.published_on)
    or (fetched.corp_code is not null and stored.code is not null)`;

const IS_PENDING = "(is_unfetched or coalesce(retry_on <= $1, false))";

/**
 * Reports that keep failing go last, so that they cannot block the others. A report that a bulk
 * file already gave only lacks its dividends, so it waits too. The newest bar may lack a market
 * cap.
 */
const SELECT_PENDING = `
  with caps as materialized (
    select corp_code, (
      select max(coalesce(market_cap, close * listed_shares)) from (
        select * from daily_bars where daily_bars.code = dart_companies.code and not adjusted
        order by date desc limit 5
      ) as last_bars
    ) as cap
    from dart_companies
  )
  select corp_code as "corpCode", code, period_end::text as "periodEnd", quarter, irregular, failures,
    receipt as "latestReceipt", filed_on::text as "latestFiledOn"
  from wanted_reports join caps using (corp_code)
  where ${IS_PENDING}
  order by failures, filed_on < $1::date - ${NEW_FILING_DAYS}, is_stored,
    cap desc nulls last, code, period_end desc
  limit ${REPORTS_PER_PLAN}`;

const SELECT_COUNTS = `
  select count(*)::int as wanted, (count(*) filter (where ${IS_PENDING}))::int as pending,
    (count(*) filter (where problem is not null and not ${IS_PENDING}))::int as unavailable
  from wanted_reports`;

export function planFetches(db: Database): Promise<Plan> {
  const today = seoulDay(Date.now());
  return inTransaction(db, async (client) => {
    await client.query(CREATE_WANTED);
    const pending = await client.query<PendingReport>(SELECT_PENDING, [today]);
    const counts = await client.query<ReportCounts>(SELECT_COUNTS, [today]);
    return { counts: counts.rows[0] as ReportCounts, next: pending.rows };
  });
}
