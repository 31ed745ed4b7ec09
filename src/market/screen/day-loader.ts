import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { unique } from "../../platform/lists.ts";
import type { ColumnStore, Prefetched } from "./column-store.ts";
import { DayTable } from "./day-table.ts";
import type { ScreenInputs } from "./inputs.ts";
import { Listings } from "./listings.ts";
import { metricNamed } from "./metrics.ts";
import type { FinancialData } from "./ratios/day-financials.ts";
import { formulaOf } from "./ratios/formulas.ts";
import { ShareClasses } from "./ratios/share-classes.ts";
import { SpanCache } from "./ratios/span-cache.ts";
import type { ScreenDay, StoreState } from "./screen-day.ts";
import { VersionedCache } from "./versioned-cache.ts";

export interface LoadRequest {
  readonly inputs: ScreenInputs;
  /** Metrics to load besides those of `inputs`. */
  readonly extraMetrics: readonly string[];
  /** Whether to cache missing columns before returning, instead of leaving that to the background. */
  readonly cacheNow?: boolean;
  readonly prefetched?: Prefetched;
}

/** Loads the columns that a screen reads, for one day or for several. */
export class DayLoader {
  readonly #listings: VersionedCache<Listings>;
  readonly #shareClasses: VersionedCache<ShareClasses>;
  /** Each company's financial figures, by the range of days in which they were the latest. */
  readonly #spans: SpanCache;

  constructor(
    db: Database,
    private readonly columns: ColumnStore,
  ) {
    this.#listings = new VersionedCache(() => Listings.load(db));
    this.#shareClasses = new VersionedCache(() => ShareClasses.load(db.$client));
    this.#spans = new SpanCache(db);
  }

  async financialData({ versions }: StoreState): Promise<FinancialData> {
    const [spans, classes] = await Promise.all([
      this.#spans.get(versions.financials),
      this.#shareClasses.get(versions.listings + versions.history),
    ]);
    return { spans, classes };
  }

  prefetch(dates: readonly Day[], request: LoadRequest): Promise<Prefetched> {
    return this.columns.prefetch(columnNames(request), dates);
  }

  /** Returns a function that makes the table of any of `days`. */
  async load(
    state: StoreState,
    days: readonly ScreenDay[],
    request: LoadRequest,
  ): Promise<(day: ScreenDay) => DayTable> {
    // A crossing (`CROSSES_ABOVE` or `CROSSES_BELOW`) also needs the values of the day before.
    const hasCrossing = request.inputs.crossingMetrics.size > 0;
    const stored = days.flatMap(({ date, version, dayBefore }) => {
      if (date === null || version === null) return [];
      return hasCrossing && dayBefore ? [{ date, version }, dayBefore] : [{ date, version }];
    });
    const columnSet = { simulated: state.simulated, names: columnNames(request) };
    const isFinancial = [...request.inputs.metrics, ...request.extraMetrics].some(formulaOf);
    const [listings, financialData, encodedDays] = await Promise.all([
      this.#listings.get(state.versions.listings),
      isFinancial ? this.financialData(state) : undefined,
      request.cacheNow
        ? this.columns.readAndCache(columnSet, stored)
        : this.columns.read(columnSet, stored, request.prefetched),
    ]);

    const tableOf = (date: Day | null, dayBefore?: DayTable): DayTable => {
      const encoded = date ? encodedDays.get(date) : undefined;
      const stocks = listings.rowsOf(encoded?.get("code") ?? Buffer.alloc(0));
      return new DayTable({ date, stocks, encoded, financialData, dayBefore });
    };
    return ({ date, dayBefore }) =>
      tableOf(date, hasCrossing && dayBefore ? tableOf(dayBefore.date) : undefined);
  }
}

/** The columns of `daily_metrics` that a request needs. */
function columnNames({ inputs, extraMetrics }: LoadRequest): string[] {
  const metrics = [...inputs.metrics, ...extraMetrics];
  // A `_link` column has the factor that adjusts the previous day's values for a split.
  const crossingMetrics = [...inputs.crossingMetrics].map(metricNamed);
  return unique([
    "code",
    "market",
    "final",
    ...metrics.filter((name) => !formulaOf(name)).map((name) => name.toLowerCase()),
    ...(metrics.some((name) => formulaOf(name)?.needsMarketCap) ? ["market_cap"] : []),
    ...(inputs.filtersByHalted ? ["volume"] : []),
    ...(crossingMetrics.length > 0 ? ["price_link"] : []),
    ...(crossingMetrics.some(({ unit }) => unit === "volume") ? ["volume_link"] : []),
  ]);
}
