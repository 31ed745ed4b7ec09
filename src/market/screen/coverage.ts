import { desc, eq, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { MAX_GAP_DAYS } from "../history/adjustment.ts";
import { metricDays } from "../history/tables.ts";
import { requirementOf } from "../indicators/requirements.ts";
import type { DayTable } from "./day-table.ts";
import type { ScreenInputs } from "./inputs.ts";
import { formulaOf } from "./ratios/formulas.ts";

export interface ScreenWarning {
  readonly code: "MISSING_VALUES" | "ESTIMATED_FILING_DATE";
  /** The metric or attribute that it is about. Unlike the message, it is the same on every day. */
  readonly subject: string;
  readonly message: string;
}

const INPUT_NAMES: Readonly<Record<string, string>> = {
  OPEN: "an opening price",
  HIGH: "a high and a low",
  LOW: "a high and a low",
  TRADED_VALUE: "a traded value",
  MARKET_CAP: "a market cap or a share count",
  CHANGE_PERCENT: "a change, and have no day before to compare with",
};

/** Finds the values that a screen uses but most stocks lack, and explains why they are missing. */
export class CoverageChecker {
  /** Newest first. They are read only when a warning needs them. */
  #days: Promise<{ date: Day; stocks: number }[]> | undefined;

  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
    private readonly simulated: boolean,
    private readonly inputs: ScreenInputs,
  ) {}

  /**
   * A warning for each metric or attribute that more than half of the day's stocks lack, and one if
   * any financial figures have an estimated filing date.
   */
  async warningsFor(table: DayTable): Promise<ScreenWarning[]> {
    const { metrics, crossingMetrics, attributes } = this.inputs;
    const { date, size, financials } = table;
    const warnings: ScreenWarning[] = [];
    const warn = (subject: string, problem: string, reason: string): void => {
      warnings.push({ code: "MISSING_VALUES", subject, message: `${problem} ${reason}` });
    };
    // An attribute is a stock's market, sector or kind.
    for (const attribute of attributes) {
      const missing = table.attribute(attribute).filter((value) => value === null).length;
      if (!isMajority(missing, table)) continue;
      const problem = `The ${attribute} is not known for ${missing} of ${size} stocks.`;
      warn(attribute, problem, "Import a listing that has it.");
    }
    for (const metric of metrics) {
      const missing = countMissing(table.column(metric));
      // A crossing (`CROSSES_ABOVE` or `CROSSES_BELOW`) also reads the day before.
      const missingBefore = crossingMetrics.has(metric) ? countMissing(table.previous(metric)) : 0;
      if (isMajority(missing, table)) {
        const problem = `${metric} has no value for ${missing} of ${size} stocks on ${date}.`;
        warn(metric, problem, await this.#explain(table, metric, 0));
      } else if (isMajority(missingBefore, table)) {
        const problem = `${metric} has no value for ${missingBefore} of ${size} stocks on the trading day before ${date}, so no crossing can be seen.`;
        warn(metric, problem, await this.#explain(table, metric, 1));
      }
    }
    if (financials && financials.estimated > 0) {
      warnings.push({
        code: "ESTIMATED_FILING_DATE",
        subject: "financials",
        message: `On ${date}, the figures of ${financials.estimated} of ${size} stocks count from an estimated filing date. They may have been published or corrected later.`,
      });
    }
    return warnings;
  }

  /** @param extraDays 1 for a crossing, which needs the metric on the day before too. */
  async #explain(table: DayTable, metric: string, extraDays: number): Promise<string> {
    if (formulaOf(metric)) return explainFinancial(table, metric);
    const { days, input } = requirementOf(metric);
    if (input && isMajority(await this.#countMissingInput(table, input), table)) {
      return `Their bars came without ${INPUT_NAMES[input] ?? "it"}.`;
    }
    return this.#explainHistory(metric, days + extraDays, await this.#storedDays(table));
  }

  /** The screen itself may not read this column, so it is counted in the database. */
  async #countMissingInput({ date }: DayTable, input: string): Promise<number> {
    const { rows } = await this.db.execute<{ missing: number }>(
      sql`select count(*)::int as missing from daily_metrics join stocks using (code)
        where date = ${date} and simulated = ${this.simulated}
          and ${sql.identifier(input.toLowerCase())} is null`,
    );
    return rows[0]?.missing ?? 0;
  }

  #explainHistory(metric: string, days: number, stored: readonly Day[]): string {
    const needs = `It needs ${metric.endsWith("_52W") ? "52 weeks of history" : `${days} trading days`}`;
    for (const [index, before] of stored.slice(1, days).entries()) {
      const after = stored[index] as Day;
      if (this.calendar.openDaysBetween(dayNumber(before), dayNumber(after)) <= MAX_GAP_DAYS) {
        continue;
      }
      return `${needs}, and it starts over after the gap in the stored days between ${before} and ${after}.`;
    }
    if (stored.length < days) {
      const count = stored.length === 1 ? "1 trading day is" : `${stored.length} trading days are`;
      return `${needs}, and only ${count} stored up to that day. Import or backfill earlier days.`;
    }
    return `${needs}. Most stocks have fewer unbroken days than that, or prices that did not move.`;
  }

  /** The days up to the table's day that have at least half as many stocks as it, newest first. */
  async #storedDays(table: DayTable): Promise<Day[]> {
    this.#days ??= this.db
      .select({ date: metricDays.date, stocks: metricDays.stocks })
      .from(metricDays)
      .where(eq(metricDays.simulated, this.simulated))
      .orderBy(desc(metricDays.date))
      .execute();
    return (await this.#days)
      .filter(({ date, stocks }) => date <= (table.date as Day) && stocks * 2 >= table.size)
      .map(({ date }) => date);
  }
}

function explainFinancial(table: DayTable, metric: string): string {
  const withoutFigures = table.size - (table.financials?.withFigures ?? 0);
  if (isMajority(withoutFigures, table)) {
    return `No current statement is stored for ${withoutFigures} of them. Import DART's bulk files, or set DART_API_KEY.`;
  }
  if (
    formulaOf(metric)?.needsMarketCap &&
    isMajority(countMissing(table.column("MARKET_CAP")), table)
  ) {
    return `Their bars came without ${INPUT_NAMES.MARKET_CAP}.`;
  }
  return "It is not defined for their figures, as with a loss, or a statement or a share class's bar that it needs is not stored.";
}

function isMajority(count: number, table: DayTable): boolean {
  return count * 2 > table.size;
}

function countMissing(values: Float64Array): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) count++;
  }
  return count;
}
