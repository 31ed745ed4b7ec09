// Finds the day to screen, and the versions of the stored data, in one SQL statement.

import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";

/**
 * The version of a day is the id of the transaction that last wrote its row of `metric_days`. Every
 * change to the day's `daily_metrics` writes that row in the same transaction, whichever process or
 * release makes it. So a cached column is current exactly when it has this version, and a writer
 * needs to know nothing about the cache.
 */
export const DAY_VERSION = "day.xmin::text";

/** A day that has bars. */
export interface StoredDay {
  readonly date: Day;
  readonly version: string;
}

export interface ScreenDay {
  /** Null when nothing is stored at all. */
  readonly date: Day | null;
  /** The last stored day before it. */
  readonly dayBefore: StoredDay | null;
  /** Null when the day has no bars. */
  readonly version: string | null;
  /** How many stocks have a bar on the day. */
  readonly stocks: number;
  readonly simulated: boolean;
}

export interface StoreState {
  /** True until a real stock exists. */
  readonly simulated: boolean;
  /** Each changes whenever its data changes, in any process. */
  readonly versions: {
    readonly listings: string;
    readonly history: string;
    readonly financials: number;
  };
}

export interface ResolvedDay extends ScreenDay, StoreState {
  /** Whether the metrics up to the day must be refreshed first. */
  readonly stale: boolean;
  /** How many stocks are still waiting to be recalculated after an upgrade. */
  readonly rechecks: number;
}

/**
 * Without a wanted day, it is the latest day with at least half as many stocks as the day with the
 * most stocks, so that a few bars fetched for a chart are not treated as the whole market.
 */
const FIND_DAY = `
  with request as materialized (
    -- Behind this table, the planner cannot see the parameter, and so it reuses one plan.
    select $1::date as wanted, not exists (select from stocks where not simulated) as simulated
  ), days as not materialized (
    select date, stocks, ${DAY_VERSION} as version from metric_days day
    where simulated = (select simulated from request) and stocks > 0
  ), chosen as materialized (
    select coalesce(wanted, (select date from days
      where stocks * 2 >= (select max(stocks) from days) order by date desc limit 1)) as date
    from request
  )
  select chosen.date::text, simulated, version, coalesce(stocks, 0) as stocks,
    (select json_build_object('date', date, 'version', version) from days
      where date < chosen.date order by date desc limit 1) as "dayBefore",
    exists (select from stale_history where from_date <= coalesce(wanted, 'infinity')) as stale,
    (select count(*)::int from history_rechecks) as rechecks,
    json_build_object(
      'listings', array(select xmin::text from stock_list_refreshes order by source)::text,
      'history', array(select version from history_version)::text,
      'financials', (select coalesce(max(revision), 0) from financial_revisions)
    ) as versions
  from request, chosen
  left join lateral (select stocks, version from days where date = chosen.date limit 1) as found on true`;

export async function findDay(db: Database, wanted: Day | undefined): Promise<ResolvedDay> {
  // Planning this statement takes longer than running it, so it is prepared under a name.
  const { rows } = await db.$client.query<ResolvedDay>({
    name: "find screen day",
    text: FIND_DAY,
    values: [wanted ?? null],
  });
  return rows[0] as ResolvedDay;
}

/** Describes each of these trading days, in the order given. */
export async function findDays(
  db: Database,
  simulated: boolean,
  dates: readonly Day[],
): Promise<ScreenDay[]> {
  const { rows } = await db.$client.query<ScreenDay>(
    `with days as (
       select date, stocks, ${DAY_VERSION} as version,
         lag(json_build_object('date', date, 'version', ${DAY_VERSION})) over (order by date) as before
       from metric_days day where simulated = $1 and stocks > 0
     )
     select date::text, version, before as "dayBefore", coalesce(stocks, 0) as stocks,
       $1 as simulated
     from unnest($2::date[]) with ordinality as wanted (date, position) left join days using (date)
     order by position`,
    [simulated, dates],
  );
  return rows;
}
