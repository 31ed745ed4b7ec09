import type { Database } from "../../platform/database/database.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import { companyCodeOf } from "../financials/company.ts";
import type { FinancialData } from "./ratios/day-financials.ts";
import { type DayFigures, figuresOn } from "./ratios/stock-figures.ts";

export interface StockRatios extends DayFigures {
  readonly date: Day;
}

interface CandidateDay {
  readonly day: Day;
  /** The market cap of each share class (common or preferred) that has a bar on the day. */
  readonly caps: Readonly<Record<string, number | null>> | null;
}

/**
 * A chart fetches the newest bars of one share class only, so the company's market cap may be
 * unknown on the stock's last day. Then this many of its last days are tried.
 */
const RECENT_DAYS = 5;

/**
 * The financial metrics of each stock on `date`. By default, it is the last day on which the stock
 * has a bar and its company has a market cap. `today` is used for a stock without any bar.
 */
export async function readStockRatios(
  db: Database,
  data: FinancialData,
  codes: readonly string[],
  { date, today }: { readonly date: Day | undefined; readonly today: Day },
): Promise<(StockRatios | undefined)[]> {
  const wanted = codes.map((code) => ({
    code,
    classes: data.classes.codesOf(companyCodeOf(code)),
  }));
  const { rows } = await db.$client.query<{ code: string; days: CandidateDay[] | null }>(
    `select code, (
       select json_agg(json_build_object('day', day, 'caps', (
         select json_object_agg(code, market_cap) from daily_metrics
         where date = day and code = any(classes))) order by day desc)
       from unnest(case when $2::date is not null then array[$2::date] else array(
         select distinct date from daily_bars where code = wanted.code
         order by date desc limit ${RECENT_DAYS}) end) as day
     ) as days
     from json_to_recordset($1) as wanted (code text, classes text[])`,
    [JSON.stringify(wanted), date ?? null],
  );
  const daysByCode = new Map(rows.map(({ code, days }) => [code, days]));
  return codes.map((code) => {
    const days = daysByCode.get(code) ?? [{ day: today, caps: null }];
    const ratios = days.map((day) => ratiosOn(data, code, day));
    // Figures that have expired on the last day must not come back from an earlier one.
    return ratios[0] && (ratios.find((found) => found && !Number.isNaN(found.cap)) ?? ratios[0]);
  });
}

function ratiosOn(
  data: FinancialData,
  code: string,
  { day, caps }: CandidateDay,
): StockRatios | undefined {
  const marketCapOf = (share: string): number | undefined =>
    caps && share in caps ? (caps[share] ?? Number.NaN) : undefined;
  const figures = figuresOn(data, companyCodeOf(code), dayNumber(day), marketCapOf);
  return figures && { ...figures, date: day };
}
