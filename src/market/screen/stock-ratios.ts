import type { Database } from "../../platform/database/database.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import { companyCodeOf } from "../financials/company.ts";
import type { FinancialData } from "./ratios/day-financials.ts";
import { type DayFigures, figuresOn } from "./ratios/stock-figures.ts";

export interface StockRatios extends DayFigures {
  readonly date: Day;
}

/**
 * The financial metrics of each stock on `date`, or by default on the day of its last bar.
 *
 * @param today The day to use for a stock that has no bar at all.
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
  const { rows } = await db.$client.query<{ day: Day; caps: Record<string, number | null> | null }>(
    `select day::text, (select json_object_agg(code, market_cap) from daily_metrics
         where date = day and code = any(classes)) as caps
     from rows from (json_to_recordset($1) as (code text, classes text[]))
       with ordinality as wanted (code, classes, position)
     cross join lateral (select coalesce($2::date,
       (select max(date) from daily_bars where code = wanted.code), $3) as day offset 0) as chosen
     order by position`,
    [JSON.stringify(wanted), date ?? null, today],
  );
  return rows.map(({ day, caps }, index) => {
    const capOf = (code: string) => (caps && code in caps ? (caps[code] ?? Number.NaN) : undefined);
    const figures = figuresOn(data, companyCodeOf(codes[index] as string), dayNumber(day), capOf);
    return figures && { ...figures, date: day };
  });
}
