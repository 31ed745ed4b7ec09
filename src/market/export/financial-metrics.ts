// The financial metrics of an export. They are calculated by the screener's own formulas.

import { asc, inArray } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import { type DayNumber, dayNumber } from "../../platform/dates.ts";
import { unique } from "../../platform/lists.ts";
import { companyCodeOf } from "../financials/company.ts";
import { FINANCIAL_METRICS } from "../financials/metrics.ts";
import type { FinancialSpan } from "../financials/read-spans.ts";
import { financialSpans } from "../financials/tables.ts";
import { ShareClasses } from "../screen/ratios/share-classes.ts";
import { SpanTable } from "../screen/ratios/span-table.ts";
import { type DayFigures, figuresOn } from "../screen/ratios/stock-figures.ts";

/** Each stock's market cap on each day that it has a bar. */
export type MarketCaps = ReadonlyMap<string, ReadonlyMap<DayNumber, number>>;

/** Returns a company's figures (revenue, profit and so on) as they were known on a day. */
export type FindFigures = (company: string, day: DayNumber) => DayFigures | undefined;

/** Reads the figures of one batch of stocks at a time, from the export's database snapshot. */
export class FiguresFetcher {
  #shareClasses: ShareClasses | undefined;

  constructor(private readonly client: pg.PoolClient) {}

  /**
   * @param readMarketCaps Reads the market caps of these stocks, some of which may be outside the
   * batch.
   */
  async fetch(
    codes: readonly string[],
    readMarketCaps: (codes: readonly string[]) => Promise<MarketCaps>,
  ): Promise<FindFigures> {
    this.#shareClasses ??= await ShareClasses.load(this.client);
    const classes = this.#shareClasses;
    const spans = await this.#readSpans(unique(codes.map(companyCodeOf)));
    const marketCaps = await readMarketCaps(
      [...spans.companies].flatMap((company) => classes.codesOf(company)),
    );
    return (company, day) =>
      figuresOn({ spans, classes }, company, day, (code) => marketCaps.get(code)?.get(day));
  }

  /** A span is a range of days in which a company's known figures did not change. */
  async #readSpans(companies: readonly string[]): Promise<SpanTable> {
    const rows = await drizzle(this.client)
      .select()
      .from(financialSpans)
      .where(inArray(financialSpans.code, companies))
      .orderBy(asc(financialSpans.from));
    const byCompany = new Map<string, FinancialSpan[]>();
    for (const { code, from, until, periodEnd, estimated, ...rest } of rows) {
      const figures: Partial<Record<string, number | null>> = rest;
      const spans = byCompany.get(code) ?? [];
      spans.push({
        from: dayNumber(from),
        until: dayNumber(until),
        periodEnd: dayNumber(periodEnd),
        estimated,
        values: FINANCIAL_METRICS.map(({ name }) => figures[name] ?? Number.NaN),
      });
      byCompany.set(code, spans);
    }
    return SpanTable.EMPTY.with(byCompany);
  }
}
