import { type SQL, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { requirementOf } from "../indicators/requirements.ts";
import { ATTRIBUTE_COLUMNS, type CompiledFilter, metricColumn } from "./filter.ts";
import type { ScreenDay } from "./screener.ts";

/** Indicators start over after more missing days than this. */
const MAX_BRIDGED_DAYS = 5;

/** Finds the values that a screen uses but most stocks lack, and explains why they are missing. */
export class Coverage {
  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
    private readonly day: ScreenDay,
    /** The SQL `from` and `where` clauses that select every stock of the day. */
    private readonly universe: SQL,
  ) {}

  /** A warning for each metric or attribute that more than half of the day's stocks lack. */
  async explainMissing({ metrics, crossing, attributes }: CompiledFilter): Promise<string[]> {
    const { stocks, date, dayBefore } = this.day;
    const inputs = [...metrics].flatMap((metric) => requirementOf(metric).input ?? []);
    const columns = new Map<string, SQL>([
      ...[...metrics, ...inputs].map((metric) => [metric, metricColumn(metric)] as const),
      ...[...attributes].map((attribute) => [attribute, ATTRIBUTE_COLUMNS[attribute]] as const),
    ]);
    if (stocks === 0 || columns.size === 0) return [];
    const counts = [...columns].map(
      ([name, column]) => sql`(count(*) - count(${column}))::int as ${sql.identifier(name)}`,
    );
    // The day before is counted separately, because joining it stock by stock triples the time.
    for (const metric of crossing) {
      const known = sql`select count(${metricColumn(metric, "before")})
        from daily_metrics before where before.date = ${dayBefore}`;
      const name = sql.identifier(`before ${metric}`);
      counts.push(sql`(count(*) - least(count(today.price_link), (${known})))::int as ${name}`);
    }
    const { rows } = await this.db.execute<Record<string, number>>(
      sql`select ${sql.join(counts, sql`, `)} ${this.universe}`,
    );
    const missing = (name: string | undefined): number => (name ? (rows[0]?.[name] ?? 0) : 0);
    const mostLack = (name: string | undefined): boolean => missing(name) * 2 > stocks;
    const share = (name: string): string => `for ${missing(name)} of ${stocks} stocks`;

    const warnings = [...attributes]
      .filter(mostLack)
      .map(
        (attribute) =>
          `The ${attribute} is not known ${share(attribute)}. Import a listing that has it.`,
      );
    let storedDays: Day[] | undefined;
    for (const metric of metrics) {
      const lacksToday = mostLack(metric);
      if (!lacksToday && !mostLack(`before ${metric}`)) continue;
      const { days, input } = requirementOf(metric);
      const problem = lacksToday
        ? `${metric} has no value ${share(metric)} on ${date}.`
        : `${metric} has no value ${share(`before ${metric}`)} on the trading day before ${date}, so no crossing can be seen.`;
      storedDays ??= await this.#storedDays();
      const reason = mostLack(input)
        ? `Their bars came without ${INPUT_NAMES[input ?? ""] ?? "it"}.`
        : this.#explainHistory(metric, lacksToday ? days : days + 1, storedDays);
      warnings.push(`${problem} ${reason}`);
    }
    return warnings;
  }

  #explainHistory(metric: string, days: number, stored: readonly Day[]): string {
    const needs = `It needs ${metric.endsWith("_52W") ? "52 weeks of history" : `${days} trading days`}`;
    for (const [index, before] of stored.slice(1, days).entries()) {
      const after = stored[index] as Day;
      if (this.calendar.openDaysBetween(dayNumber(before), dayNumber(after)) <= MAX_BRIDGED_DAYS) {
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

  /** The days up to the screen's day that have at least half as many stocks as it, newest first. */
  async #storedDays(): Promise<Day[]> {
    const { date, simulated, stocks } = this.day;
    const { rows } = await this.db.execute<{ date: Day }>(
      sql`select date from metric_days
        where simulated = ${simulated} and date <= ${date} and stocks * 2 >= ${stocks}
          order by date desc limit 500`,
    );
    return rows.map((row) => row.date);
  }
}

const INPUT_NAMES: Readonly<Record<string, string>> = {
  OPEN: "an opening price",
  HIGH: "a high and a low",
  LOW: "a high and a low",
  TRADED_VALUE: "a traded value",
  MARKET_CAP: "a market cap or a share count",
  CHANGE_PERCENT: "a change, and have no day before to compare with",
};
