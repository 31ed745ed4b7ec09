// Finds the day that a screen looks at, and the state of the store, in one statement.

import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";

export interface ScreenDay {
  /** Null when nothing is stored at all. */
  readonly date: Day | null;
  /** The last stored day before it. */
  readonly dayBefore: Day | null;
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
  /** The stocks with a suspected event in the year up to the day. */
  readonly suspects: readonly string[];
  /** How many stocks are still waiting for their recheck after an upgrade. */
  readonly rechecks: number;
}

/**
 * Without a wanted day, it is the latest day with at least half as many stocks as the fullest day,
 * so that a few bars fetched for a chart are not treated as the whole market.
 */
const FIND_DAY = `
  with shown as materialized (
    select not exists (select from stocks where not simulated) as simulated
  ), days as not materialized (
    select date, stocks from metric_days
    where simulated = (select simulated from shown) and stocks > 0
  ), chosen as materialized (
    select coalesce($1::date, (select date from days
      where stocks * 2 >= (select max(stocks) from days) order by date desc limit 1)) as date
  )
  select date::text, simulated,
    (select max(date) from days where date < chosen.date)::text as "dayBefore",
    coalesce((select stocks from days where date = chosen.date), 0) as stocks,
    exists (select from stale_history where from_date <= coalesce($1, 'infinity'::date)) as stale,
    array(select code from adjustment_events
      where status = 'SUSPECTED' and date between chosen.date - 365 and chosen.date) as suspects,
    (select count(*)::int from history_rechecks) as rechecks,
    json_build_object(
      'listings', array(select xmin::text from stock_list_refreshes order by source)::text,
      'history', array(select version from history_version)::text,
      'financials', (select coalesce(max(revision), 0) from financial_revisions)
    ) as versions
  from chosen, shown`;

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
       select date, stocks, lag(date) over (order by date) as before
       from metric_days where simulated = $1 and stocks > 0
     )
     select date::text, before::text as "dayBefore", coalesce(stocks, 0) as stocks, $1 as simulated
     from unnest($2::date[]) with ordinality as wanted (date, position) left join days using (date)
     order by position`,
    [simulated, dates],
  );
  return rows;
}
