import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import type { Day } from "../../platform/dates.ts";
import { describeError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import type { BarRow } from "../bar-row.ts";
import { isKisFailure } from "../sources/kis/errors.ts";
import type { BarRange, MarketSource } from "../sources/source.ts";
import type { Quote } from "../types.ts";
import type { IngestionStore } from "./ingestion-store.ts";

/** Enough calls to keep the rate limiter busy, and few enough to cancel quickly. */
const CALLS_IN_FLIGHT = 8;
const ROWS_PER_SAVE = 100;

export interface ChartRequest extends BarRange {
  readonly code: string;
  /** Whether a day of the answer is to be stored. */
  shouldStore(date: Day): boolean;
}

/** A call returns its bars, with an error for each bar that failed. */
type Call = () => Promise<(BarRow | Error)[]>;

/**
 * Fetches bars from KIS, or from the simulated market, into the staging table `fetched_bars`. Each
 * method returns its failures.
 */
export class SourceFetch {
  constructor(
    private readonly source: MarketSource,
    private readonly store: IngestionStore,
    private readonly context: Pick<TaskContext, "signal" | "log">,
  ) {}

  /** Fetches final bars with the chart call. No request may go past the source's last final day. */
  charts(requests: readonly ChartRequest[]): Promise<unknown[]> {
    const calls = requests.map(
      (request): Call =>
        async () => {
          const bars = (await this.source.dailyBars(request.code, request, "bulk")) ?? [];
          return bars.filter(({ date }) => request.shouldStore(date));
        },
    );
    return this.#runCalls(calls, { final: true, stockCount: requests.length });
  }

  /**
   * Fetches provisional bars. During a trading day, a quote has the day's bar until now, and one
   * call returns 30 quotes. Quotes that arrive at or after `until` are ignored.
   */
  async quotes(date: Day, codes: readonly string[], until: number): Promise<unknown[]> {
    const shareCounts = await this.#shareCounts();
    const calls = chunks(codes, this.source.quoteBatchSize).map(
      (batch): Call =>
        async () => {
          if (Date.now() >= until) return [];
          const answers = await Promise.allSettled(this.source.quotes(batch, "bulk"));
          return answers.flatMap((answer) => {
            if (answer.status === "rejected") return answer.reason as Error;
            const quote = answer.value;
            return quote?.tradingDay === date && quote.receivedAt < until
              ? barOf(quote, shareCounts.get(quote.code))
              : [];
          });
        },
    );
    return this.#runCalls(calls, { final: false, stockCount: codes.length });
  }

  /** The 30-stock call has no share counts, so they come from the stock list. */
  async #shareCounts(): Promise<Map<string, number | undefined>> {
    try {
      return new Map(
        (await this.source.listStocks()).map(({ code, listedShares }) => [code, listedShares]),
      );
    } catch (error) {
      this.context.log(
        `Market caps stay unknown until the bars are final. ${describeError(error)}`,
        "WARN",
      );
      return new Map();
    }
  }

  async #runCalls(
    calls: readonly Call[],
    { final, stockCount }: { final: boolean; stockCount: number },
  ): Promise<unknown[]> {
    const { signal, log } = this.context;
    const failures: unknown[] = [];
    const remainingCalls = calls.values();
    let unsaved: BarRow[] = [];
    let received = 0;
    const save = (): Promise<void> => {
      const rows = unsaved.map((bar) => ({ date: bar.date, bar }));
      received += rows.length;
      unsaved = [];
      return this.store.staging.add(this.source.name, rows, { final });
    };
    const runWorker = async (): Promise<void> => {
      for (const call of remainingCalls) {
        signal.throwIfAborted();
        for (const result of await call().catch((error: Error) => [error])) {
          if (result instanceof Error) {
            failures.push(result);
          } else {
            unsaved.push(result);
          }
        }
        if (unsaved.length >= ROWS_PER_SAVE) await save();
        // Every further call would be refused too.
        if (isKisFailure(failures.at(-1), "bad-keys")) return;
      }
    };
    await Promise.all(Array.from({ length: CALLS_IN_FLIGHT }, runWorker)).finally(save);
    const failed = failures.length > 0 ? `; it failed for ${failures.length}` : "";
    log(`${this.source.name} gave ${received} rows for ${stockCount} stocks${failed}.`);
    return failures;
  }
}

function barOf(quote: Quote, listedShares: number | undefined): BarRow {
  const {
    code,
    tradingDay: date,
    price: close,
    change,
    open,
    high,
    low,
    volume,
    tradedValue,
    valuation,
  } = quote;
  return {
    code,
    date,
    open: open ?? 0,
    high: high ?? 0,
    low: low ?? 0,
    close,
    change,
    volume: Number(volume),
    tradedValue: tradedValue === null ? null : Number(tradedValue),
    listedShares: Number(valuation?.listedShares ?? listedShares) || null,
    marketCap: null,
    market: null,
  };
}
