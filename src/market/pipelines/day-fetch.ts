import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { type Day, dayNumber, dayOf, seoulTime } from "../../platform/dates.ts";
import { describeError, PublicError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { Candidate } from "../history/validator.ts";
import type { KrxClient } from "../sources/krx/krx-client.ts";
import type { MarketSource } from "../sources/source.ts";
import type { StockList } from "../stocks/stock-list.ts";
import { type Exchange, STOCK_CODE } from "../types.ts";
import type { IngestionStore } from "./ingestion-store.ts";

export const REQUIRED_SHARE = 0.95;

const MARKETS: readonly Exchange[] = ["KOSPI", "KOSDAQ", "KONEX"];
/** Enough calls waiting that the limiter never idles, and few enough to stop quickly. */
const CALLS_IN_FLIGHT = 8;
const ROWS_PER_SAVE = 100;
/** One chart call holds 100 trading days, so a backfill takes the coming days along. */
const BACKFILL_AHEAD_DAYS = 130;

export interface FetchParts {
  readonly store: IngestionStore;
  readonly calendar: TradingCalendar;
  readonly stockList: StockList;
  readonly krx: KrxClient | undefined;
  /** KIS; or, when there is neither KIS nor KRX, the simulated market. */
  readonly source: MarketSource | undefined;
}

/** KRX publishes a day at 08:00 on the next business day. From then on its bars are final. */
export function isPublished(calendar: TradingCalendar, date: Day): boolean {
  return Date.now() >= seoulTime(calendar.nextOpenDay(date), 8);
}

/** One attempt at getting a day's bars into `fetched_bars`. It asks only for what is not there yet. */
export class DayFetch {
  readonly #errors: unknown[] = [];
  readonly #final: boolean;
  readonly #date: Day;

  constructor(
    private readonly parts: FetchParts,
    private readonly context: TaskContext,
  ) {
    this.#date = context.date;
    this.#final = isPublished(parts.calendar, context.date);
  }

  async run(): Promise<void> {
    const { krx, source } = this.parts;
    const fromKrx = (): Promise<void> | undefined => krx && this.#fromKrx(krx);
    const fromSource = (): Promise<void> | undefined => source && this.#fromSource(source);
    const [first, second] = this.#final && krx ? [fromKrx, fromSource] : [fromSource, fromKrx];
    await first();
    let { listed, lacking } = await this.#progress();
    if (this.#errors.length > 0 || listed === 0 || lacking.length > listed * (1 - REQUIRED_SHARE)) {
      await second();
      ({ listed, lacking } = await this.#progress());
    }
    this.context.log(
      `${listed - lacking.length} of ${listed} listed stocks have a ${this.#final ? "final" : "provisional"} row.`,
    );

    // Rows that a source simply does not have are for the completeness check to judge.
    const wholeMarketFailed = !source && this.#errors.length > 0;
    if (listed > 0 && !wholeMarketFailed && lacking.length <= listed * (1 - REQUIRED_SHARE)) return;
    const isFinalError = (error: unknown): boolean =>
      error instanceof PublicError && error.code === "UPSTREAM_REFUSED";
    if (this.#errors.length > 0) throw this.#errors.find((error) => !isFinalError(error)) ?? this.#errors[0];
    if (lacking.length === listed) throw notYet(`No source has ${this.#date} yet.`);
  }

  /** Stored provisional bars count only on a retry; a new run asks for them again. */
  async #progress(): Promise<{ listed: number; lacking: string[] }> {
    const { store } = this.parts;
    const listed = await store.listed(this.#date);
    const staged = new Set((await store.staged(this.#date, this.#final)).map(({ code }) => code));
    const least = this.context.isRetry && !this.#final ? AUTHORITY.provisional : AUTHORITY.final;
    const lacking = listed.filter(({ code, authority }) => !staged.has(code) && (authority ?? -1) < least);
    return { listed: listed.length, lacking: lacking.map(({ code }) => code) };
  }

  async #fromKrx(krx: KrxClient): Promise<void> {
    const { store } = this.parts;
    const { signal, isRetry, log } = this.context;
    const date = this.#date;
    const listings = await store.listings(date);
    const done = new Set(
      (await store.staged(date, true)).filter(({ source }) => source === "KRX").map(({ code }) => code),
    );
    for (const { code, authority } of isRetry ? await store.listed(date) : [])
      if ((authority ?? 0) >= AUTHORITY.exchange) done.add(code);
    const unapproved = (error: unknown): never[] => {
      if (!(error instanceof PublicError && error.details.service)) throw error;
      log(error.message, "WARN");
      return [];
    };

    const fetchMarket = async (market: Exchange): Promise<void> => {
      if (isRetry && listings[market]?.every((code) => done.has(code))) return;
      // KONEX is under 4% of the stocks, began only in 2013, and needs an approval of its own.
      const optional = market === "KONEX";
      const rows = await krx
        .trades(market, date, signal)
        .catch((error) => (optional ? unapproved(error) : Promise.reject(error)));
      if (rows.length === 0) {
        if (optional) return;
        throw notYet(
          `KRX has not published ${market} for ${date} yet. It does so at 08:00 on the next business day.`,
        );
      }
      const listing =
        isRetry && listings[market] ? undefined : await krx.listing(market, date, signal).catch(unapproved);
      if (listing?.length) await store.recordListing(date, market, listing);
      else if (listing)
        await store.recordNames(
          rows.flatMap(({ code, name }) =>
            STOCK_CODE.test(code ?? "") ? { code: code as string, asOf: date, name, market } : [],
          ),
        );
      const fresh = rows.filter(({ code }) => !done.has(code ?? ""));
      await store.stage(
        "KRX",
        true,
        fresh.map(({ name: _, ...bar }) => ({ date, bar })),
      );
      log(`KRX gave ${rows.length} rows for ${market}.`);
    };
    await Promise.all(
      MARKETS.map((market) => fetchMarket(market).catch((error: unknown) => this.#note(error))),
    );
  }

  async #fromSource(source: MarketSource): Promise<void> {
    const { store, stockList, calendar } = this.parts;
    const { signal, lastDate, log } = this.context;
    const date = this.#date;
    const listFailure = await stockList.whenLoaded(true);
    if (listFailure) return this.#note(listFailure);
    const { lacking } = await this.#progress();
    // While the day is the current one, a quote is its bar, and one call has thirty of them.
    const byQuotes = source.name === "KIS" && !this.#final && calendar.tradingDayAt(Date.now()) === date;
    const to = this.#final
      ? dayOf(Math.min(dayNumber(lastDate), dayNumber(date) + BACKFILL_AHEAD_DAYS))
      : date;
    const ask = async (codes: readonly string[]): Promise<Candidate[]> => {
      if (!byQuotes) return (await source.dailyBars(codes[0] as string, { from: date, to }, "bulk")) ?? [];
      return (await Promise.all(source.quotes(codes, "bulk"))).flatMap((quote) => {
        if (quote?.tradingDay !== date) return [];
        const { code, price: close, change, open, high, low, volume, tradedValue } = quote;
        const prices = { open: open ?? 0, high: high ?? 0, low: low ?? 0, close, change };
        return {
          code,
          date,
          ...prices,
          volume: Number(volume),
          tradedValue: Number(tradedValue),
          listedShares: null,
          marketCap: null,
          market: null,
        };
      });
    };

    const calls = chunks(lacking, byQuotes ? source.quoteBatchSize : 1).values();
    const failures: unknown[] = [];
    let unsaved: Candidate[] = [];
    let received = 0;
    const save = (): Promise<void> => {
      const rows = unsaved.flatMap((bar) =>
        bar.date === date || isPublished(calendar, bar.date as Day) ? { date: bar.date as Day, bar } : [],
      );
      unsaved = [];
      return store.stage(source.name, this.#final, rows);
    };
    const callInTurn = async (): Promise<void> => {
      for (const codes of calls) {
        signal.throwIfAborted();
        const bars = await ask(codes).catch((error: unknown) => void failures.push(error));
        unsaved.push(...(bars ?? []));
        received += bars?.length ?? 0;
        if (unsaved.length >= ROWS_PER_SAVE) await save();
      }
    };
    await Promise.all(Array.from({ length: CALLS_IN_FLIGHT }, callInTurn)).finally(save);
    log(
      `${source.name} gave ${received} rows for ${lacking.length} stocks${failures.length > 0 ? `; ${failures.length} calls failed` : ""}.`,
    );
    if (failures.length > 0) this.#note(failures[0]);
  }

  #note(error: unknown): void {
    this.context.signal.throwIfAborted();
    if (!(error instanceof PublicError || error instanceof JobFailure)) throw error;
    this.context.log(describeError(error), "WARN");
    this.#errors.push(error);
  }
}

function notYet(message: string): JobFailure {
  return new JobFailure("NOT_YET", message);
}
