// Runs one backtest: the screens, the simulation, and then the performance metrics and the
// warnings.
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import type { Warning } from "../../graphql/context.ts";
import { mapInSlices } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { inCurrentSnapshot } from "../export/snapshot.ts";
import type { Indices } from "../indices/indices.ts";
import type { Screener } from "../screen/screener.ts";
import { measureBenchmark } from "./benchmark.ts";
import { checkPickCount } from "./limits.ts";
import { StockNames } from "./names.ts";
import { drawdowns, measurePerformance, turnoverPercent } from "./performance.ts";
import { readSchedule, type TradingDay } from "./schedule.ts";
import { type PicksByDay, Simulation } from "./simulation.ts";
import { readStockRecords } from "./stock-records.ts";
import type { Backtest, BacktestSettings } from "./types.ts";
import {
  filterWarnings,
  holdingWarnings,
  NO_DIVIDENDS,
  ScreenWarnings,
  SIMULATED,
  scheduleWarnings,
  survivorshipWarnings,
} from "./warnings.ts";

export interface BacktestDependencies {
  readonly db: Database;
  readonly calendar: TradingCalendar;
  readonly screener: Screener;
  readonly indices: Indices;
}

export interface RunOptions {
  /** Asked before each day. When it is true, the backtest ends with a `CANCELLED` error. */
  readonly isCancelled?: () => boolean;
  readonly onProgress?: (label: string, fraction: number) => void;
}

export function throwIfCancelled({ isCancelled }: RunOptions): void {
  if (isCancelled?.()) throw new PublicError("CANCELLED", "The backtest was cancelled.");
}

export async function runBacktest(
  { db, calendar, screener, indices }: BacktestDependencies,
  settings: BacktestSettings,
  options: RunOptions,
): Promise<Backtest> {
  const { capital } = settings;
  const { simulated } = await screener.resolveDay(settings.to);
  const schedule = await readSchedule(db, calendar, settings, simulated);
  const { days } = schedule;
  const [from, to] = [days[0]?.date, days.at(-1)?.date] as [Day, Day];
  const { picks, codes, warnings } = await pickStocks(screener, settings, days, options);

  // One database snapshot keeps the bars consistent with their adjustment factors, even during an
  // import.
  const { simulation, records, names } = await inCurrentSnapshot(
    db,
    calendar,
    { codes },
    async (client) => {
      const snapshot = drizzle(client as pg.PoolClient);
      const records = await readStockRecords(snapshot, codes, { from, to, simulated });
      const simulation = new Simulation(settings, picks, records);
      await simulation.run(client, days, ({ date }) => {
        throwIfCancelled(options);
        options.onProgress?.(`Trading ${date}`, simulation.valuations.length / days.length);
      });
      return { simulation, records, names: await StockNames.read(snapshot, codes) };
    },
  );

  const { portfolio, valuations, rebalances, problems } = simulation;
  const benchmark = await measureBenchmark({ db, calendar, indices }, settings, days, simulated);
  const drawdownPercents = drawdowns(capital, valuations);
  const equity = await mapInSlices(valuations, ({ date, value, cash }, index) => ({
    date,
    value,
    cash,
    drawdownPercent: drawdownPercents[index] as number,
    benchmark: benchmark.values.get(date) ?? null,
  }));
  return {
    ...measurePerformance(capital, valuations, settings.riskFreePercent),
    from,
    to,
    capital,
    turnoverPercent: turnoverPercent(portfolio.tradedAmount, valuations),
    costs: portfolio.costs,
    benchmark: benchmark.performance,
    equity,
    rebalances,
    trades: portfolio.trades,
    unfilledOrders: portfolio.unfilledOrders,
    adjustments: portfolio.adjustments,
    names,
    warnings: [
      ...(simulated ? [SIMULATED] : survivorshipWarnings(schedule, records)),
      ...scheduleWarnings(schedule),
      ...warnings,
      ...filterWarnings(settings.filter),
      ...holdingWarnings(problems),
      ...benchmark.warnings,
      NO_DIVIDENDS,
    ],
  };
}

/** Runs the screen of the day before each rebalance. `codes` has every stock that was picked. */
async function pickStocks(
  screener: Screener,
  { filter, rankBy, hold }: BacktestSettings,
  days: readonly TradingDay[],
  options: RunOptions,
): Promise<{ picks: PicksByDay; codes: string[]; warnings: Warning[] }> {
  const tradeDates = new Map(
    days.flatMap(({ date, previous, isRebalanceDay }) =>
      isRebalanceDay && previous ? [[previous.date, date] as const] : [],
    ),
  );
  checkPickCount(hold, tradeDates.size);
  const picks = new Map<Day, readonly string[]>();
  const codes = new Set<string>();
  const warnings = new ScreenWarnings();
  for await (const screen of screener.picks({ filter, rankBy, limit: hold }, [
    ...tradeDates.keys(),
  ])) {
    throwIfCancelled(options);
    if (rankBy.length === 0 && screen.matches > hold) {
      throw new PublicError(
        "BAD_USER_INPUT",
        `${screen.matches} stocks match on ${screen.date}, so a ranking must say which ${hold} to hold.`,
      );
    }
    options.onProgress?.(`Screening ${screen.date}`, picks.size / tradeDates.size);
    picks.set(tradeDates.get(screen.date) as Day, screen.codes);
    for (const code of screen.codes) codes.add(code);
    warnings.add(screen.date, screen.warnings);
  }
  return { picks, codes: [...codes], warnings: warnings.all() };
}
