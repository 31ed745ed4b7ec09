import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { mapConcurrently } from "../../platform/concurrency.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { History } from "../history/history.ts";
import { ColumnStore } from "./column-store.ts";
import { CoverageChecker, type ScreenWarning } from "./coverage.ts";
import { DayLoader } from "./day-loader.ts";
import { combineDefinitions, type PartialDefinition, WRAPPER_PARTS } from "./definition.ts";
import type { ScreenDefinition } from "./filter.ts";
import { ScreenInputs } from "./inputs.ts";
import { Matches } from "./matches.ts";
import { PRESETS } from "./presets.ts";
import { SavedScreens } from "./saved-screens.ts";
import { Screen } from "./screen.ts";
import { findDay, findDays, type ResolvedDay, type ScreenDay } from "./screen-day.ts";
import { readStockRatios, type StockRatios } from "./stock-ratios.ts";
import { SuspectedEvents } from "./suspected-events.ts";
import { VersionedCache } from "./versioned-cache.ts";

export interface ScreenRequest extends PartialDefinition {
  readonly preset?: keyof typeof PRESETS | null;
  /** The name of a saved screen. */
  readonly saved?: string | null;
}

export interface PickRequest extends Pick<ScreenDefinition, "filter" | "rankBy"> {
  readonly limit: number;
}

/** The best matches of one day. */
export interface DayPicks {
  readonly date: Day;
  /** How many stocks have a bar on the day. */
  readonly stocks: number;
  /** How many of them match the filter. */
  readonly matches: number;
  /** Best first. A match without a rank is never picked. */
  readonly codes: readonly string[];
  readonly warnings: readonly ScreenWarning[];
}

/** A batch of days is a few megabytes for a typical screen. */
const DAYS_PER_BATCH = 20;
/** PostgreSQL reads the next batch while this one is evaluated. */
const BATCHES_AT_ONCE = 2;

/** Screens the stocks that have a bar on a day, using only data that was public on that day. */
export class Screener {
  readonly savedScreens: SavedScreens;
  readonly columns: ColumnStore;
  readonly #loader: DayLoader;
  readonly #suspectedEvents: VersionedCache<SuspectedEvents>;

  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
    private readonly history: History,
    /** The codes of the simulated stocks, when the source is the simulator. */
    private readonly simulatedCodes: () => Promise<readonly string[]>,
  ) {
    this.savedScreens = new SavedScreens(db);
    this.columns = new ColumnStore(db);
    this.#loader = new DayLoader(db, this.columns);
    this.#suspectedEvents = new VersionedCache(() => SuspectedEvents.load(db));
  }

  /** Combines a request's own parts with its saved screen and its preset, in that order. */
  async define(request: ScreenRequest): Promise<ScreenDefinition> {
    const saved = request.saved == null ? {} : await this.savedScreens.find(request.saved);
    if (!saved) throw new PublicError("NOT_FOUND", "No saved screen has that name.");
    return combineDefinitions([request, saved, request.preset ? PRESETS[request.preset] : {}]);
  }

  /** @param extraMetrics The metrics that the rows must have, besides those of the definition. */
  async screen(
    definition: ScreenDefinition,
    asOf: Day | undefined,
    extraMetrics: readonly string[] = [],
  ): Promise<Screen> {
    // `WRAPPER_PARTS` counts the filter nodes that `define` adds, which the size limit ignores.
    const inputs = new ScreenInputs(definition, WRAPPER_PARTS);
    const [day, prefetched] = await Promise.all([
      this.resolveDay(asOf),
      this.#loader.prefetch(this.#expectedDates(asOf, inputs), { inputs, extraMetrics }),
    ]);
    const tableOf = await this.#loader.load(day, [day], { inputs, extraMetrics, prefetched });
    const matches = new Matches(definition, tableOf(day));
    // `CoverageChecker` warns of values that most stocks lack. `suspects` have an unconfirmed split.
    const coverage = new CoverageChecker(this.db, this.calendar, day.simulated, inputs);
    return new Screen({
      day,
      matches,
      metrics: [...inputs.metrics],
      order: definition.orderBy ?? undefined,
      warnings: await coverage.warningsFor(matches.table),
      suspects: (await this.#suspectedEvents.get(day.versions.history)).affectedOn(day.date),
    });
  }

  /** Yields the first `limit` stocks of the screen of each trading day, in the order given. */
  async *picks(
    { filter, rankBy, limit }: PickRequest,
    dates: readonly Day[],
    signal?: AbortSignal,
  ): AsyncGenerator<DayPicks> {
    const definition = { filter, rankBy };
    const inputs = new ScreenInputs(definition, WRAPPER_PARTS);
    if (dates.length === 0) return;
    // Used for what all days share: the data's versions, and whether the stocks are simulated.
    const state = await this.resolveDay(dates.toSorted().at(-1));
    const coverage = new CoverageChecker(this.db, this.calendar, state.simulated, inputs);
    const load = async (days: readonly ScreenDay[]) => {
      signal?.throwIfAborted();
      const request = { inputs, extraMetrics: [], cacheNow: true };
      return { days, tableOf: await this.#loader.load(state, days, request) };
    };
    const batches = chunks(await findDays(this.db, state.simulated, dates), DAYS_PER_BATCH);
    for await (const { days, tableOf } of mapConcurrently(batches, BATCHES_AT_ONCE, load)) {
      for (const day of days) {
        if (sliceIsOver()) await nextSlice();
        signal?.throwIfAborted();
        const table = tableOf(day);
        const matches = new Matches(definition, table);
        yield {
          date: day.date as Day,
          stocks: table.size,
          matches: matches.rows.length,
          codes: matches.best(limit).map((row) => table.codes[row] as string),
          warnings: await coverage.warningsFor(table),
        };
      }
    }
  }

  /** Each stock's financial metrics on a day. By default, on its latest stored day. */
  async ratios(
    codes: readonly string[],
    asOf: Day | undefined,
  ): Promise<(StockRatios | undefined)[]> {
    const day = await this.resolveDay(asOf);
    const date = asOf && (day.date as Day);
    const today = this.calendar.tradingDayAt(Date.now());
    return readStockRatios(this.db, await this.#loader.financialData(day), codes, { date, today });
  }

  /** Caches a new day's columns of the metrics in use, so that its first screen is fast too. */
  async cacheDay(asOf: Day): Promise<void> {
    const { simulated, date } = await this.resolveDay(asOf);
    const names = await this.columns.namesInUse(simulated);
    await this.columns.fill({ simulated, names }, { days: [date as Day] });
  }

  /** A token that changes whenever anything that a screen reads has changed. */
  async version(): Promise<string> {
    return JSON.stringify((await this.resolveDay(undefined)).versions);
  }

  /**
   * Chooses the day to screen, and refreshes its stale data. For a day on which the market was
   * closed, it uses the last trading day before it. Without `asOf`, it is the latest day that has
   * most of the market.
   */
  async resolveDay(asOf: Day | undefined): Promise<ResolvedDay> {
    const day = await this.storedDay(asOf);
    // A simulated stock's bars are stored only when they are first needed.
    if (day.simulated) await this.history.complete(await this.simulatedCodes());
    if (day.stale) await this.history.refresh({ through: asOf });
    return day.simulated || day.stale ? this.storedDay(asOf) : day;
  }

  /** Like `resolveDay`, but without the refresh. `stale` says whether one is needed. */
  storedDay(asOf: Day | undefined): Promise<ResolvedDay> {
    const isClosed = asOf !== undefined && !this.calendar.isOpen(asOf);
    return findDay(this.db, isClosed ? this.calendar.previousOpenDay(asOf) : asOf);
  }

  /** The days that a screen will probably read. A wrong guess only costs time. */
  #expectedDates(asOf: Day | undefined, { crossingMetrics }: ScreenInputs): Day[] {
    if (asOf === undefined || !this.calendar.isOpen(asOf)) return [];
    return crossingMetrics.size > 0 ? [asOf, this.calendar.previousOpenDay(asOf)] : [asOf];
  }
}
