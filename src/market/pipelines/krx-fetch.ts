import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { StockFacts } from "../bar-row.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { KrxClient } from "../sources/krx/krx-client.ts";
import { MARKETS, type MarketName, STOCK_CODE } from "../types.ts";
import type { IngestionStore } from "./ingestion-store.ts";
import { lacksBar, type StockOnDay } from "./listings.ts";

type DailyRows = Awaited<ReturnType<KrxClient["trades"]>>;

export const FIRST_DAY_ON_KRX = "2010-01-04";

/**
 * The markets in which some stock lacks a bar from KRX. KOSPI and KOSDAQ are also included when
 * none of their stocks is known.
 */
export function marketsLackingKrxBars(stocks: readonly StockOnDay[]): MarketName[] {
  return MARKETS.filter((market) => {
    const ofMarket = stocks.filter((stock) => stock.market === market);
    if (ofMarket.length === 0) return market !== "KONEX";
    return ofMarket.some((stock) => lacksBar(stock, AUTHORITY.krx));
  });
}

/**
 * Fetches one day's bars of a market from KRX into the staging table `fetched_bars`. KRX's "trades"
 * (일별매매정보) are daily bars, and its "listing" (종목기본정보) is the list of stocks.
 */
export class KrxFetch {
  /** Services that this key is not approved for. Each is asked only once. */
  readonly #unapproved = new Set<string>();
  /** For `fetchMarketInSequence`: the codes of each market's last listing, sorted and joined. */
  readonly #listedCodes = new Map<MarketName, string>();

  constructor(
    private readonly krx: KrxClient,
    private readonly store: IngestionStore,
    private readonly context: Pick<TaskContext, "signal" | "log">,
  ) {}

  /** Also records the day's listing, unless it is known and `refreshListing` is false. */
  async fetchMarket(
    date: Day,
    market: MarketName,
    { refreshListing }: { refreshListing: boolean },
  ): Promise<void> {
    const rows = await this.#fetchTrades(date, market);
    if (rows.length === 0) return;
    if (refreshListing || !(await this.store.listings.officialCodes(date))[market]) {
      await this.#recordListing(date, market, rows);
    }
    await this.#stage(date, market, rows);
  }

  /**
   * Like `fetchMarket`, for consecutive days. To save calls, it asks for the listing only when the
   * stocks differ from those of the last listing.
   */
  async fetchMarketInSequence(date: Day, market: MarketName): Promise<void> {
    const rows = await this.#fetchTrades(date, market);
    if (rows.length === 0) return;
    const codes = rows
      .map(({ code }) => code)
      .sort()
      .join();
    if (codes === this.#listedCodes.get(market)) {
      await this.#recordNames(date, market, rows);
    } else {
      const listing = await this.#recordListing(date, market, rows);
      this.#listedCodes.set(
        market,
        listing
          .map(({ code }) => code)
          .sort()
          .join(),
      );
    }
    await this.#stage(date, market, rows);
  }

  /** Fetches a market's day, but stages only these stocks' bars. */
  async fetchStocks(date: Day, market: MarketName, codes: ReadonlySet<string>): Promise<void> {
    const rows = await this.#fetchTrades(date, market);
    await this.#stage(
      date,
      market,
      rows.filter(({ code }) => codes.has(code ?? "")),
    );
  }

  /** Without a listing from KRX, it records the names in the trades. */
  async #recordListing(date: Day, market: MarketName, rows: DailyRows): Promise<StockFacts[]> {
    const listing = await this.#ifApproved(`${market} listing`, () =>
      this.krx.listing(market, date, this.context.signal),
    );
    if (listing.length > 0) {
      await this.store.listings.record(date, market, listing);
    } else {
      await this.#recordNames(date, market, rows);
    }
    return listing;
  }

  #recordNames(date: Day, market: MarketName, rows: DailyRows): Promise<void> {
    const names = rows.map(({ code, name }) => ({ code: code ?? "", asOf: date, name, market }));
    return this.store.listings.recordNames(names.filter(({ code }) => STOCK_CODE.test(code)));
  }

  async #fetchTrades(date: Day, market: MarketName): ReturnType<KrxClient["trades"]> {
    if (date < FIRST_DAY_ON_KRX) {
      throw new JobFailure(
        "NO_DATA",
        `KRX has no days before ${FIRST_DAY_ON_KRX}.`,
        /* retryable */ false,
      );
    }
    const request = (): ReturnType<KrxClient["trades"]> =>
      this.krx.trades(market, date, this.context.signal);
    // KONEX is under 4% of the stocks, began only in 2013, and needs an approval of its own.
    const isOptionalMarket = market === "KONEX";
    const rows = await (isOptionalMarket ? this.#ifApproved("KONEX trades", request) : request());
    // Before a day is ready, KRX may send a row for each stock with only dashes or zeros in it.
    if (rows.some(({ close, volume }) => close && (volume || isOptionalMarket))) return rows;
    if (isOptionalMarket) return [];
    throw new JobFailure(
      "NOT_YET",
      `KRX has not published ${market} for ${date} yet. It does so at 08:00 on the next business day.`,
    );
  }

  async #stage(date: Day, market: MarketName, rows: DailyRows): Promise<void> {
    await this.store.staging.add(
      "KRX",
      rows.map(({ name: _, ...bar }) => ({ date, bar })),
      { final: true },
    );
    this.context.log(`KRX gave ${rows.length} rows for ${market} on ${date}.`);
  }

  async #ifApproved<Row>(service: string, request: () => Promise<Row[]>): Promise<Row[]> {
    if (this.#unapproved.has(service)) return [];
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof PublicError && error.details.service)) throw error;
      this.#unapproved.add(service);
      this.context.log(error.message, "WARN");
      return [];
    }
  }
}
