import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import { unique } from "../../platform/lists.ts";
import { earliestDay } from "../calendar/days.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { MarketSource } from "../sources/source.ts";
import { MARKETS, type MarketName } from "../types.ts";
import { isComplete } from "./completeness.ts";
import type { IngestionDependencies } from "./dependencies.ts";
import { KrxFetch, marketsLackingKrxBars } from "./krx-fetch.ts";
import { lacksBar } from "./listings.ts";
import { SourceFailures } from "./source-failures.ts";
import { SourceFetch } from "./source-fetch.ts";

/**
 * A chart call asks for one stock's daily bars. It returns up to 100 trading days, so a backfill
 * also fetches the following days.
 */
const CHART_CALL_DAYS = 130;
const KEYS_NEEDED = "Set KRX_API_KEY, or KIS_APP_KEY and KIS_APP_SECRET, or import price files.";

/**
 * One attempt to fetch a day's bars into the staging table `fetched_bars`. It asks only for what is
 * not there yet. `source` is KIS or the simulated market; KRX is separate from it.
 */
export class DayFetch {
  readonly #failures: SourceFailures;
  readonly #isFinalDay: boolean;
  readonly #date: Day;
  readonly #startedAt = Date.now();

  constructor(
    private readonly dependencies: IngestionDependencies,
    private readonly context: TaskContext,
  ) {
    this.#date = context.date;
    this.#isFinalDay = dependencies.availability.isFinal(context.date);
    this.#failures = new SourceFailures(context);
  }

  /** Asks the best source first, and the other for what is then missing. */
  async run(): Promise<void> {
    const { store, availability, source } = this.dependencies;
    const date = this.#date;
    if (source?.name === "SIMULATED" && (await store.hasRealStocks())) {
      throw new JobFailure(
        "KEYS_NEEDED",
        `The stored stocks are real, and their bars need keys. ${KEYS_NEEDED}`,
        /* retryable */ false,
      );
    }
    await store.days.record(date);

    if (availability.isPublishedByKrx(date)) {
      await this.#fetchFromKrx();
      await this.#fetchFromSource();
    } else {
      await this.#fetchFromSource();
      if (!isComplete(await this.#findMissing())) await this.#fetchFromKrx();
    }
    await this.#reportOutcome();
  }

  /** Takes the closing prices from KIS's quotes, and asks no other source. */
  async takeCloses(): Promise<void> {
    await this.dependencies.store.days.record(this.#date);
    await this.#fetchFromSource();
    await this.#reportOutcome();
  }

  /** Logs how many stocks have a row, and throws if the attempt must count as failed. */
  async #reportOutcome(): Promise<void> {
    const { availability, source } = this.dependencies;
    const date = this.#date;
    const counts = await this.#findMissing();
    const { listed, missing } = counts;
    const found = listed - missing.length;
    this.context.log(
      `${found} of ${listed} listed stocks have a ${this.#isFinalDay ? "final" : "provisional"} row.`,
    );

    // With KRX alone, a failed call means that a whole market is missing, even if few of its stocks
    // are known.
    if (isComplete(counts) && (source || this.#failures.count === 0)) return;
    if (availability.isAfterMarket(date)) {
      this.context.log(
        `KIS now shows after-market prices, which are not closes. The rest of ${date} is stored by the next morning's run.`,
        "WARN",
      );
      return;
    }
    const { cause } = this.#failures;
    if (cause) throw cause;
    // If a source has no rows for some stocks, the completeness check decides whether to fail.
    if (found > 0) return;
    if (source?.name === "SIMULATED") {
      throw new JobFailure(
        "KEYS_NEEDED",
        `The simulated market has no bars for ${date}. ${KEYS_NEEDED}`,
        /* retryable */ false,
      );
    }
    throw new JobFailure("NOT_YET", `No source has ${date} yet.`);
  }

  /**
   * Which listed stocks have no valid row yet. A provisional bar counts only if it was taken after
   * the close.
   */
  async #findMissing(): Promise<{ listed: number; missing: string[] }> {
    const { store } = this.dependencies;
    // A row that is invalid must not count, or the other source would not be asked for it.
    await store.staging.validate(this.#date);
    const done = new Set([
      ...(await store.staging.codes(this.#date, { final: true })),
      ...(this.#isFinalDay ? [] : await store.days.closesTaken(this.#date)),
      ...(this.#isFinalDay || this.#isAfterClose()
        ? []
        : await store.staging.codes(this.#date, { final: false })),
    ]);
    const listed = await store.listings.stocksOn(this.#date);
    const missing = listed.filter(
      (stock) => !done.has(stock.code) && lacksBar(stock, AUTHORITY.final),
    );
    return { listed: listed.length, missing: missing.map(({ code }) => code) };
  }

  #isAfterClose(): boolean {
    return this.#startedAt >= this.dependencies.calendar.closeSettledAt(this.#date);
  }

  async #fetchFromKrx(): Promise<void> {
    const { krx, store } = this.dependencies;
    if (!krx) return;
    const { isRetry } = this.context;
    const date = this.#date;
    // A new run fetches every market again, so that it gets the exchange's corrections.
    let markets: readonly MarketName[] = MARKETS;
    if (isRetry) {
      await store.staging.validate(date);
      await store.staging.load(date);
      const lacking = marketsLackingKrxBars(await store.listings.stocksOn(date));
      // The first attempt may have failed before any KONEX stock was known.
      markets = (await store.listings.officialCodes(date)).KONEX
        ? lacking
        : unique([...lacking, "KONEX"]);
    }
    const fetch = new KrxFetch(krx, store, this.context);
    await Promise.all(
      markets.map((market) =>
        fetch.fetchMarket(date, market, { refreshListing: !isRetry }).catch(this.#failures.add),
      ),
    );
  }

  async #fetchFromSource(): Promise<void> {
    const { source, store, stockList, availability, calendar } = this.dependencies;
    if (!source) return;
    const date = this.#date;
    if (availability.isAfterMarket(date)) {
      // These stocks have a provisional bar from after the close. The others' are intraday prices.
      const closesTaken = await store.days.closesTaken(date);
      await store.staging.dropIntraday(date, closesTaken);
      await store.provisional.dropIntraday(date, closesTaken);
      return;
    }
    const listFailure = await stockList.whenCurrent();
    const { listed, missing } = await this.#findMissing();
    if (listFailure && listed === 0) return this.#failures.add(listFailure);
    if (missing.length === 0) return;
    if (this.#isFinalDay) return this.#fetchFromCharts(source, missing);
    if (source.name === "KIS" && calendar.tradingDayAt(Date.now()) === date) {
      await this.#fetchFromQuotes(source, missing);
    }
  }

  async #fetchFromCharts(source: MarketSource, codes: readonly string[]): Promise<void> {
    const { store, availability, calendar } = this.dependencies;
    const from = this.#date;
    const to = earliestDay(addDays(from, CHART_CALL_DAYS), availability.lastFinalDay);
    const shouldStore = (date: Day): boolean =>
      date <= this.context.lastDate && calendar.isOpen(date);
    const requests = codes.map((code) => ({ code, from, to, shouldStore }));
    this.#failures.addAll(await new SourceFetch(source, store, this.context).charts(requests));
  }

  async #fetchFromQuotes(source: MarketSource, codes: readonly string[]): Promise<void> {
    const { store, availability } = this.dependencies;
    const date = this.#date;
    // Rows that an earlier attempt fetched during the session must not be mistaken for closes.
    if (this.#isAfterClose()) {
      await store.staging.dropIntraday(date, await store.days.closesTaken(date));
    }
    const fetch = new SourceFetch(source, store, this.context);
    const failures = await fetch.quotes(date, codes, availability.regularQuotesEnd(date));
    if (this.#isAfterClose()) {
      await store.staging.validate(date);
      await store.days.recordCloses(date, await store.staging.codes(date, { final: false }));
    }
    this.#failures.addAll(failures);
  }
}
