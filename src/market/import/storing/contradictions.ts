import type pg from "pg";
import type { Day } from "../../../platform/dates.ts";
import type { Origin } from "../../history/bar-intake.ts";
import { AUTHORITY } from "../../history/stored-bar.ts";
import { FileError } from "../reader.ts";

/** Up to this many closes of a stock may differ, as corrections do. */
const MAX_DIFFERING_DAYS = 3;
/** The share of all closes that may differ, in a file of many stocks and few days. */
const MAX_DIFFERING_SHARE = 0.01;
/** Adjusted and raw prices move differently on the day of each event, so more such days must pass. */
const MAX_DIFFERING_MOVES_SHARE = 0.05;
const MAX_EXAMPLES = 3;

/** How one stock's incoming final bars compare with its stored final ones. */
export interface StockComparison {
  readonly code: string;
  /** Days on which both are raw, and how many of them have different closes. */
  readonly closes: number;
  readonly differingCloses: number;
  /** Days on which one is adjusted, so that only the moves from the day before can be compared. */
  readonly moves: number;
  readonly differingMoves: number;
  /** Raw bars whose prices or exact volume differ, and the first of them. */
  readonly differingBars: number;
  readonly firstDifferingBar: Day | null;
  /** Rounded volumes where an exact one is stored. */
  readonly roundedOverExact: number;
  /** Whether adjusted bars come for days whose stored bars are raw. */
  readonly adjustedOverRaw: boolean;
  readonly examples: readonly { date: Day; given: number; stored: number }[] | null;
}

/** Compares the bars in `table` with the bars that are shown for the same days. Stocks without such days are left out. */
export async function compareWithStored(
  client: pg.ClientBase,
  table: string,
  { basis, provisionalFrom }: Origin,
): Promise<StockComparison[]> {
  const { rows } = await client.query<StockComparison>(
    `with pair as (
       select new.code, new.date, new.close as given, old.close as stored,
         not old.adjusted and coalesce(new.basis, $1) = 'RAW' as both_raw,
         not old.adjusted and coalesce(new.basis, $1) <> 'RAW' as adjusted_over_raw,
         new.volume_rounded and not old.volume_rounded as rounded_over_exact,
         old.close <> new.close or old.open <> new.open or old.high <> new.high or old.low <> new.low
           or (old.volume <> new.volume and not old.volume_rounded and not new.volume_rounded) as figures_differ,
         -- Two sources may round an adjusted price differently, and two moves carry that error twice.
         abs(ln(new.close / old.close) - lag(ln(new.close / old.close)) over (partition by new.code order by new.date))
           > 0.01 + 4 / least(new.close, old.close) as move_differs
       from ${table} new
       cross join lateral (
         select * from daily_bars where code = new.code and date = new.date and authority > ${AUTHORITY.provisional}
         order by adjusted limit 1
       ) as old
       where not new.provisional and new.date < $2
     ), judged as (
       select *, case when both_raw then given <> stored else move_differs end as contradicts from pair
     )
     select code,
       count(*) filter (where both_raw)::int as closes,
       count(*) filter (where both_raw and contradicts)::int as "differingCloses",
       count(*) filter (where not both_raw)::int as moves,
       count(*) filter (where not both_raw and contradicts)::int as "differingMoves",
       count(*) filter (where both_raw and figures_differ)::int as "differingBars",
       (min(date) filter (where both_raw and figures_differ))::text as "firstDifferingBar",
       count(*) filter (where rounded_over_exact)::int as "roundedOverExact",
       bool_or(adjusted_over_raw) as "adjustedOverRaw",
       to_json((array_agg(json_build_object('date', date, 'given', given, 'stored', stored) order by date)
         filter (where contradicts))[:${MAX_EXAMPLES}]) as examples
     from judged group by code order by code`,
    [basis, provisionalFrom],
  );
  return rows;
}

/** Throws when the file contradicts too many stored closes, unless it is to replace them. Returns its warnings. */
export function judgeComparison(stocks: readonly StockComparison[], replace: boolean): string[] {
  const contradicted = contradictedStocks(stocks);
  const overRaw = contradicted.find(({ adjustedOverRaw }) => adjustedOverRaw);
  const rawStays =
    overRaw &&
    `Adjusted prices never replace raw ones: if the stored bars of ${overRaw.code} are wrong, \`barsDelete\` removes them.`;
  if (contradicted.length > 0 && !replace) {
    const basisAdvice = contradicted.some(({ differingCloses }) => differingCloses > 0)
      ? " If its prices are adjusted, say --basis adjusted."
      : "";
    throw new FileError(
      `${describe(contradicted)} Check that it is the right stock and day.${basisAdvice} ` +
        (rawStays ?? "If the stored bars are the wrong ones, --replace replaces them."),
    );
  }

  const warnings = rawStays ? [`${describe(contradicted)} ${rawStays}`] : [];
  const first = stocks.find(({ differingBars }) => differingBars > 0);
  if (first) {
    const outcome = replace
      ? "They were replaced."
      : "Of each pair, the exchange's own or else the one with more volume is kept; --replace makes this file's count.";
    warnings.push(
      `${total(stocks, "differingBars")} of its bars differ from stored ones, such as ${first.code} on ${first.firstDifferingBar}. ${outcome}`,
    );
  }
  const rounded = total(stocks, "roundedOverExact");
  if (rounded > 0) {
    warnings.push(
      `${rounded} stored bars with an exact volume are kept, since this file's volumes are rounded.`,
    );
  }
  return warnings;
}

function contradictedStocks(stocks: readonly StockComparison[]): StockComparison[] {
  const isTooMany = (differing: number, compared: number, share: number): boolean =>
    differing > Math.max(MAX_DIFFERING_DAYS, compared * share);
  const marketDiffers = isTooMany(
    total(stocks, "differingCloses"),
    total(stocks, "closes"),
    MAX_DIFFERING_SHARE,
  );
  return stocks.filter(
    ({ differingCloses, differingMoves, moves }) =>
      differingCloses > (marketDiffers ? 0 : MAX_DIFFERING_DAYS) ||
      isTooMany(differingMoves, moves, MAX_DIFFERING_MOVES_SHARE),
  );
}

function describe(stocks: readonly StockComparison[]): string {
  const examples = stocks
    .slice(0, MAX_EXAMPLES)
    .flatMap(({ code, examples }) =>
      (examples ?? []).map(
        ({ date, given, stored }) => `${code} on ${date} (${given} here, ${stored} stored)`,
      ),
    )
    .slice(0, MAX_EXAMPLES);
  const count = total(stocks, "differingCloses") + total(stocks, "differingMoves");
  return `The file contradicts ${count} stored closes, such as ${examples.join(", ")}.`;
}

function total<Key extends string>(stocks: readonly Record<Key, number>[], key: Key): number {
  return stocks.reduce((sum, stock) => sum + stock[key], 0);
}
