import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { limitConcurrency, mapInSlices } from "../../platform/async.ts";
import { type Day, MINUTE_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { IndexCode } from "../index-types.ts";
import { rankingOf } from "../screen/definition.ts";
import type { ScreenRequest } from "../screen/screener.ts";
import { checkSettings, MAX_RESULT_ROWS, MAX_RUNNING, MAX_WAITING } from "./limits.ts";
import {
  type BacktestDependencies,
  type RunOptions,
  runBacktest,
  throwIfCancelled,
} from "./run.ts";
import type { Backtest, BacktestSettings, Frequency } from "./types.ts";

export const DEFAULT_CAPITAL = 100_000_000;
export const DEFAULT_FEE_PERCENT = 0.015;
const KEEP_MS = 10 * MINUTE_MS;
const MAX_KEPT_RESULTS = 16;

/** A backtest as a user describes it. */
export interface BacktestRequest extends Omit<ScreenRequest, "orderBy"> {
  readonly hold: number;
  readonly rebalance: Frequency;
  readonly from: Day;
  readonly to: Day;
  readonly capital?: bigint | null;
  readonly feePercent?: number | null;
  readonly slippagePercent?: number | null;
  readonly maxTradedValuePercent?: number | null;
  readonly benchmark?: IndexCode | null;
  readonly riskFreePercent?: number | null;
}

export interface BacktestResult extends Backtest {
  /** Equal for equal settings and results, in any process. A cursor contains it. */
  readonly digest: string;
}

/** Runs backtests, a few at a time, and keeps the latest results for their further pages. */
export class Backtests {
  readonly #inTurn = limitConcurrency(MAX_RUNNING);
  /** The backtests that are running or waiting. */
  readonly #unfinished = new Set<RunOptions>();
  readonly #kept = new LRUCache<string, BacktestResult>({
    max: MAX_KEPT_RESULTS,
    maxSize: MAX_RESULT_ROWS,
    sizeCalculation: ({ trades, unfilledOrders, rebalances }) =>
      rebalances.reduce(
        (rows, { holdings }) => rows + holdings.length,
        trades.length + unfilledOrders.length,
      ) || 1,
    ttl: KEEP_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });

  constructor(private readonly dependencies: BacktestDependencies) {}

  get unfinishedCount(): number {
    return this.#unfinished.size;
  }

  /**
   * @param options.continues The digest of the result that the caller is paging through. If that
   * result is still kept, it is returned. Otherwise the backtest always runs.
   */
  async run(
    request: BacktestRequest,
    options: RunOptions & { readonly continues?: string } = {},
  ): Promise<BacktestResult> {
    const settings = await this.#settingsOf(request);
    const keyOf = (digest: string): string => `${digest} ${digestOfSettings(settings)}`;
    const kept = options.continues && this.#kept.get(keyOf(options.continues));
    if (kept) return kept;
    const backtest = await this.#runInTurn(settings, { ...options });
    const result = { ...backtest, digest: await digestOf(settings, backtest) };
    this.#kept.set(keyOf(result.digest), result);
    return result;
  }

  async #runInTurn(settings: BacktestSettings, options: RunOptions): Promise<Backtest> {
    const wanted = [...this.#unfinished].filter(({ isCancelled }) => !isCancelled?.());
    if (wanted.length >= MAX_RUNNING + MAX_WAITING) {
      throw new PublicError(
        "OVERLOADED",
        `${MAX_RUNNING} backtests are running and ${MAX_WAITING} are waiting. Try again shortly.`,
      );
    }
    this.#unfinished.add(options);
    try {
      return await this.#inTurn(() => {
        throwIfCancelled(options);
        return runBacktest(this.dependencies, settings, options);
      });
    } finally {
      this.#unfinished.delete(options);
    }
  }

  async #settingsOf(request: BacktestRequest): Promise<BacktestSettings> {
    const { filter, preset, saved, rankBy, hold, rebalance, from, to } = request;
    const screen = await this.dependencies.screener.define({ filter, preset, saved, rankBy });
    const settings = {
      filter: screen.filter,
      rankBy: rankingOf(screen),
      hold,
      rebalance,
      from,
      to,
      capital: Number(request.capital ?? DEFAULT_CAPITAL),
      feePercent: request.feePercent ?? DEFAULT_FEE_PERCENT,
      slippagePercent: request.slippagePercent ?? 0,
      maxTradedValuePercent: request.maxTradedValuePercent ?? null,
      benchmark: request.benchmark ?? null,
      riskFreePercent: request.riskFreePercent ?? 0,
    };
    checkSettings(settings);
    return settings;
  }
}

function digestOfSettings(settings: BacktestSettings): string {
  return createHash("sha256").update(JSON.stringify(settings)).digest("base64url");
}

/** Trades are not read one by one, because a different trade changes the daily cash or value. */
async function digestOf(settings: BacktestSettings, backtest: Backtest): Promise<string> {
  const { equity, rebalances, trades, unfilledOrders } = backtest;
  const hash = createHash("sha256").update(`${digestOfSettings(settings)} ${trades.length}`);
  hash.update(Float64Array.from(equity, ({ value }) => value));
  hash.update(Float64Array.from(equity, ({ cash }) => cash));
  await mapInSlices(rebalances, ({ date, picks }) => hash.update(`${date} ${picks}`));
  await mapInSlices(unfilledOrders, ({ code, shares, reason }) =>
    hash.update(`${code} ${shares} ${reason}`),
  );
  return hash.digest().toString("base64url", 0, 12);
}
