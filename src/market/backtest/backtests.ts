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
const CACHE_TTL_MS = 10 * MINUTE_MS;
const MAX_CACHED_RESULTS = 16;

/** A backtest as a user describes it. */
export interface BacktestRequest extends Omit<ScreenRequest, "orderBy"> {
  /** How many stocks the portfolio holds. */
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
  /** A hash of the settings and the result, the same in any process. Page cursors contain it. */
  readonly digest: string;
}

/** Runs backtests, a few at a time, and caches the latest results for pagination. */
export class Backtests {
  readonly #withConcurrencyLimit = limitConcurrency(MAX_RUNNING);
  /** The backtests that are running or waiting. */
  readonly #unfinished = new Set<RunOptions>();
  readonly #cache = new LRUCache<string, BacktestResult>({
    max: MAX_CACHED_RESULTS,
    maxSize: MAX_RESULT_ROWS,
    sizeCalculation: ({ trades, unfilledOrders, rebalances }) =>
      rebalances.reduce(
        (rows, { holdings }) => rows + holdings.length,
        trades.length + unfilledOrders.length,
      ) || 1,
    ttl: CACHE_TTL_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });

  constructor(private readonly dependencies: BacktestDependencies) {}

  get unfinishedCount(): number {
    return this.#unfinished.size;
  }

  /**
   * @param options.cachedDigest The digest of the result that the caller is paging through. If that
   * result is still cached, it is returned. Otherwise the backtest always runs.
   */
  async run(
    request: BacktestRequest,
    options: RunOptions & { readonly cachedDigest?: string } = {},
  ): Promise<BacktestResult> {
    const settings = await this.#settingsOf(request);
    const keyOf = (digest: string): string => `${digest} ${digestOfSettings(settings)}`;
    const cached = options.cachedDigest && this.#cache.get(keyOf(options.cachedDigest));
    if (cached) return cached;
    const backtest = await this.#runQueued(settings, { ...options });
    const result = { ...backtest, digest: await digestOf(settings, backtest) };
    this.#cache.set(keyOf(result.digest), result);
    return result;
  }

  async #runQueued(settings: BacktestSettings, options: RunOptions): Promise<Backtest> {
    const notCancelled = [...this.#unfinished].filter(({ isCancelled }) => !isCancelled?.());
    if (notCancelled.length >= MAX_RUNNING + MAX_WAITING) {
      throw new PublicError(
        "OVERLOADED",
        `${MAX_RUNNING} backtests are running and ${MAX_WAITING} are waiting. Try again shortly.`,
      );
    }
    this.#unfinished.add(options);
    try {
      return await this.#withConcurrencyLimit(() => {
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

/** Trades are not hashed one by one, because a different trade changes the daily cash or value. */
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
