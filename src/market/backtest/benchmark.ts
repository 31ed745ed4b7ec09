// Calculates what a backtest's capital would be worth if it had been invested in an index.
import type { Warning } from "../../graphql/context.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { Indices } from "../indices/indices.ts";
import { readIndexBars } from "../indices/read-bars.ts";
import { type DailyValue, measurePerformance } from "./performance.ts";
import type { TradingDay } from "./schedule.ts";
import type { Backtest, BacktestSettings } from "./types.ts";
import { abbreviatedList } from "./warnings.ts";

export interface BenchmarkResult {
  readonly performance: Backtest["benchmark"];
  /** The value at each day's close, for the days on which the index has a bar. */
  readonly values: ReadonlyMap<Day, number>;
  readonly warnings: readonly Warning[];
}

export async function measureBenchmark(
  { db, calendar, indices }: { db: Database; calendar: TradingCalendar; indices: Indices },
  { benchmark: code, capital, riskFreePercent }: BacktestSettings,
  days: readonly TradingDay[],
  simulated: boolean,
): Promise<BenchmarkResult> {
  const values = new Map<Day, number>();
  if (!code) return { performance: null, values, warnings: [] };
  const [first, last] = [days[0], days.at(-1)] as [TradingDay, TradingDay];
  const from = calendar.previousOpenDay(first.date);
  const failure = simulated ? undefined : await indices.fetchMissing(code, { from, to: last.date });
  const warnings: Warning[] = [];
  if (failure) {
    const message = `The missing bars of ${code} could not be fetched. ${failure.message}`;
    warnings.push({ code: "INCOMPLETE_HISTORY", message });
  }
  const bars = await readIndexBars(db, { code, from, to: last.date, simulated });
  const byDate = new Map(bars.map((bar) => [bar.date, bar]));
  // Some files have only closes. The close before the first day is then the nearest level.
  const startLevel = byDate.get(first.date)?.open ?? byDate.get(from)?.close;
  const series: DailyValue[] = [];
  const missing: Day[] = [];
  for (const { date } of days) {
    const bar = byDate.get(date);
    if (!bar) missing.push(date);
    if (bar && startLevel) values.set(date, (capital * bar.close) / startLevel);
    series.push({ date, value: values.get(date) ?? series.at(-1)?.value ?? capital });
  }

  if (!startLevel || !values.has(last.date)) {
    const lacking = startLevel ? `no bar on ${last.date}` : `no open on ${first.date}`;
    const message =
      `${code} has ${lacking}, so the benchmark's figures are left out. Import the index's ` +
      `history with \`tickscan import --index ${code}\`.`;
    warnings.push({ code: "NO_DATA", message });
    return { performance: null, values, warnings };
  }
  if (missing.length > 0) {
    const message = `${code} has no bar on ${abbreviatedList(missing)}. Its figures count no change there.`;
    warnings.push({ code: "HISTORY_GAP", message });
  }
  const performance = { code, ...measurePerformance(capital, series, riskFreePercent) };
  return { performance, values, warnings };
}
