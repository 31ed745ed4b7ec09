import type pg from "pg";
import type { Day } from "../../../platform/dates.ts";
import type { Origin } from "../../history/bar-intake.ts";
import { AUTHORITY } from "../../history/stored-bar.ts";

export const MAX_EXAMPLES = 3;
/** Two sources may give prices that differ by this ratio. */
const PRICE_TOLERANCE = 1.01;
/**
 * With the same prices, volumes differ less than this, even if one source includes trades on other
 * exchanges.
 */
const MAX_VOLUME_RATIO = 3;
/** A bar that was saved during the session may have this many times less volume. */
const MAX_PARTIAL_VOLUME_RATIO = 100;
/**
 * An incoming bar may really cover a period, such as a week. The longest one that is detected is a
 * quarter.
 */
const MAX_PERIOD_DAYS = 92;
/** A period's volume may differ from the sum of its days by this fraction. */
const PERIOD_VOLUME_TOLERANCE = 0.02;
/** Only a bar with this many times the stored day's volume is tested for being a period. */
const MIN_PERIOD_VOLUME_RATIO = 1.1;
/** A base price is never this many times higher or lower than the day's close. */
const MAX_BASE_TO_CLOSE_RATIO = 1.5;
/** The logarithms of two sources' daily moves may differ by this much, besides rounding. */
const MOVE_TOLERANCE = 0.01;
const MOVE_ROUNDING_WON = 4;

export interface Example {
  readonly date: Day;
  /** The first value that differs. */
  readonly field: "close" | "open" | "high" | "low" | "volume";
  readonly given: number;
  readonly stored: number;
}

/** How one stock's incoming final bars compare with its stored final bars. */
export interface StockComparison {
  readonly code: string;
  /** Days on which both bars are raw. */
  readonly rawDays: number;
  /** Raw days with a different close or a conflict. */
  readonly contradictedDays: number;
  /** Raw days on which the two bars are too different to describe the same session. */
  readonly conflicts: readonly Day[];
  /** Incoming bars that are the sum of several stored days. They are conflicts too. */
  readonly periodBars: readonly Day[];
  /** Days on which a bar is adjusted, so that only the move from the day before is compared. */
  readonly adjustedDays: number;
  readonly differingMoves: number;
  /** Raw bars that differ without a conflict, and the first of them. */
  readonly differingBars: number;
  readonly firstDifferingBar: Day | null;
  /** Rounded volumes where an exact one is stored. */
  readonly roundedOverExact: number;
  /** Whether adjusted bars come for days whose stored bars are raw. */
  readonly adjustedOverRaw: boolean;
  readonly examples: readonly Example[] | null;
}

const ratioSql = (column: string): string =>
  `greatest(old.${column}, new.${column})::float8 / nullif(least(old.${column}, new.${column}), 0)`;

/** A bar that was saved during the session is within the range of the whole day's bar. */
const isOutsideRange = (partial: string, whole: string): string => `(
  ${partial}.volume <= ${whole}.volume and (
    coalesce(${partial}.high, ${partial}.close)
      > coalesce(${whole}.high, greatest(${whole}.close, ${partial}.high)) * ${PRICE_TOLERANCE}
    or coalesce(${partial}.low, ${partial}.close)
      < coalesce(${whole}.low, least(${whole}.close, ${partial}.low)) / ${PRICE_TOLERANCE}))`;

const SAME_PRICES = `(old.close = new.close
  and coalesce(old.high = new.high, true) and coalesce(old.low = new.low, true))`;

/** A bar that was saved before the open has no trades, and its close is the base price. */
const CLEARLY_DIFFERS = `case
  when least(old.volume, new.volume) = 0 then ${ratioSql("close")} > ${MAX_BASE_TO_CLOSE_RATIO}
  else ${ratioSql("open")} > ${PRICE_TOLERANCE}
    or ${isOutsideRange("old", "new")}
    or ${isOutsideRange("new", "old")}
    or ${ratioSql("volume")}
      > case when ${SAME_PRICES} then ${MAX_VOLUME_RATIO} else ${MAX_PARTIAL_VOLUME_RATIO} end
  end`;

/** Whether the incoming bar sums the stored days that start (`asc`) or end (`desc`) on its date. */
function sumsStoredDays(order: "asc" | "desc"): string {
  const [from, to] = order === "asc" ? [0, MAX_PERIOD_DAYS] : [MAX_PERIOD_DAYS, 0];
  return `exists (
    select from (
      select sum(volume) over days as volume, max(high) over days as high,
        min(low) over days as low, ${order === "asc" ? "close" : "old.close"} as close
      from daily_bars
      where code = new.code and not adjusted and date between new.date - ${from} and new.date + ${to}
      window days as (order by date ${order})
    ) as period
    where abs(period.volume - new.volume) <= new.volume * ${PERIOD_VOLUME_TOLERANCE} and period.close = new.close
      and coalesce(period.high = new.high and period.low = new.low, true))`;
}

const IS_PERIOD = `case
  when new.volume > old.volume * ${MIN_PERIOD_VOLUME_RATIO} then ${sumsStoredDays("asc")} or ${sumsStoredDays("desc")}
  else false end`;

const EXAMPLE = `case ${["close", "open", "high", "low", "volume"]
  .map(
    (field) => `when old.${field} <> new.${field} then json_build_object(
      'date', new.date, 'field', '${field}', 'given', new.${field}, 'stored', old.${field})`,
  )
  .join(" ")} end`;

/** Compares the bars in `table` with the stored bars. Stocks without a common day are left out. */
export async function compareWithStored(
  client: pg.ClientBase,
  table: string,
  { basis, provisionalFrom }: Origin,
): Promise<StockComparison[]> {
  const { rows } = await client.query<StockComparison>(
    `with pair as (
       select new.code, new.date, both_raw, old.close <> new.close as close_differs,
         not old.adjusted and not both_raw as adjusted_over_raw,
         new.volume_rounded and not old.volume_rounded as rounded_over_exact,
         old.close <> new.close or old.open <> new.open or old.high <> new.high
           or old.low <> new.low
           or (old.volume <> new.volume and not old.volume_rounded and not new.volume_rounded)
           as values_differ,
         both_raw and coalesce(${CLEARLY_DIFFERS}, false) as clearly_differs,
         both_raw and ${IS_PERIOD} as is_period,
         -- Two sources may round an adjusted price differently, and a move has that error twice.
         abs(ln(new.close / old.close)
           - lag(ln(new.close / old.close)) over (partition by new.code order by new.date))
           > ${MOVE_TOLERANCE} + ${MOVE_ROUNDING_WON} / least(new.close, old.close) as move_differs,
         ${EXAMPLE} as example
       from ${table} new
       cross join lateral (
         select *, not adjusted and coalesce(new.basis, $1) = 'RAW' as both_raw
         from daily_bars
         where code = new.code and date = new.date and authority > ${AUTHORITY.provisional}
         order by adjusted limit 1
       ) as old
       where not new.provisional and new.date < $2
       -- Keeps the planner from repeating the expressions above wherever they are used.
       offset 0
     ), classified as (
       select *, clearly_differs or is_period as conflicts,
         both_raw and values_differ and not (clearly_differs or is_period) as differs_slightly,
         case when both_raw then close_differs or clearly_differs or is_period
           else move_differs end as contradicts
       from pair
     )
     select code,
       count(*) filter (where both_raw)::int as "rawDays",
       count(*) filter (where both_raw and contradicts)::int as "contradictedDays",
       coalesce(json_agg(date order by date) filter (where conflicts), '[]') as conflicts,
       coalesce(json_agg(date order by date) filter (where is_period), '[]') as "periodBars",
       count(*) filter (where not both_raw)::int as "adjustedDays",
       count(*) filter (where not both_raw and contradicts)::int as "differingMoves",
       count(*) filter (where differs_slightly)::int as "differingBars",
       (min(date) filter (where differs_slightly))::text as "firstDifferingBar",
       count(*) filter (where rounded_over_exact)::int as "roundedOverExact",
       bool_or(adjusted_over_raw) as "adjustedOverRaw",
       to_json((array_agg(example order by date)
         filter (where contradicts and example is not null))[:${MAX_EXAMPLES}]) as examples
     from classified group by code order by code`,
    [basis, provisionalFrom],
  );
  return rows;
}
