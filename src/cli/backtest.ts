import { readFile } from "node:fs/promises";
import { coerceInputValue, type GraphQLInputObjectType } from "graphql";
import type { BacktestRequest, BacktestResult } from "../market/backtest/backtests.ts";
import { tradesCsvParts } from "../market/backtest/csv.ts";
import { writeWholeFile } from "../market/export/output-file.ts";
import { toRequest } from "../market/graphql/backtest-input.ts";
import { recheckHistory } from "../market/history/recheck.ts";
import type { Market } from "../market/market.ts";
import { describeDatabaseFailure } from "../platform/database-failures.ts";
import { type Day, seoulDay } from "../platform/dates.ts";
import { describeError, PublicError, SetupError } from "../platform/errors.ts";
import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { openPlatform } from "../platform/platform.ts";
import { printable } from "../platform/printable.ts";
import { summarize } from "./backtest-summary.ts";
import { loadSchema } from "./load-schema.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { ProgressBar } from "./progress-bar.ts";
import { openServices, readAllSettings } from "./services.ts";
import { exitSoon, nextStopSignal } from "./signals.ts";

interface BacktestOptions extends CommonOptions {
  readonly saved?: string;
  readonly preset?: string;
  readonly filter?: string;
  readonly rank?: readonly object[];
  readonly from?: Day;
  readonly to?: Day;
  readonly hold?: number;
  readonly rebalance?: string;
  readonly capital?: number;
  readonly fee?: number;
  readonly slippage?: number;
  readonly maxTradedValue?: number;
  readonly benchmark?: string;
  readonly riskFree?: number;
  readonly trades?: string;
}

const DEFAULTS = { rankBy: [], hold: 20, rebalance: "MONTH" };

class Cancelled extends Error {}

/** `tickscan backtest`. Prints a summary, and writes the trades if that is asked for. */
export async function backtest(file: string | undefined, options: BacktestOptions): Promise<void> {
  const cancelled = nextStopSignal().then(() => Promise.reject(new Cancelled()));
  // A signal that arrives after the backtest is complete is ignored.
  cancelled.catch(() => {});
  const progress = new ProgressBar();
  const path = options.trades;
  try {
    if (path !== undefined && !/\.csv$/i.test(path)) {
      throw new SetupError("The file for --trades must end in .csv.");
    }
    const input = await readInput(file, options);
    const request = await checkInput({ to: seoulDay(Date.now()), ...input });
    const work = (): Promise<BacktestResult> =>
      withMarket(options, async ({ backtests, screener, platform, calendar }) => {
        // After an upgrade, stored history may have to be calculated again first.
        await recheckHistory(platform.db, calendar);
        // Without --to, the backtest ends on the latest stored day.
        const to = input.to ? request.to : (await screener.resolveDay(undefined)).date;
        const lastDay = to && to >= request.from ? to : request.to;
        return backtests.run({ ...request, to: lastDay }, { onProgress: progress.show });
      });
    const run = (): Promise<BacktestResult> =>
      Promise.race([work(), cancelled]).finally(() => progress.clear());
    // The file is opened first, so that a wrong path is reported before the backtest runs.
    const result = path
      ? await writeWholeFile(path, async (write) => {
          const result = await run();
          for (const part of tradesCsvParts(result)) await write(Buffer.from(part));
          return result;
        })
      : await run();
    console.log(summarize(result));
    if (path) console.log(`\nThe trades are in ${path}.`);
    exitSoon();
  } catch (error) {
    if (!(error instanceof Cancelled)) throw toSetupError(error);
    console.error("tickscan: The backtest was cancelled, and nothing was written.");
    // The backtest may still be waiting for the database. Exiting releases its connections.
    process.exit(130);
  }
}

/** The defaults, overridden by the file, overridden by the options. */
async function readInput(
  file: string | undefined,
  options: BacktestOptions,
): Promise<Record<string, unknown>> {
  const read = (path: string): Promise<string> =>
    readFile(path, "utf8").catch((error: unknown) => {
      throw new SetupError(`Cannot read ${path}: ${describeError(error)}.`);
    });
  const { saved, preset, from, to, hold, rebalance, capital, benchmark } = options;
  const flags = {
    ...{ saved, preset, from, to, hold, rebalance, capital, benchmark },
    filter: options.filter === undefined ? undefined : parseObject(options.filter, "--filter"),
    rankBy: options.rank,
    feePercent: options.fee,
    slippagePercent: options.slippage,
    maxTradedValuePercent: options.maxTradedValue,
    riskFreePercent: options.riskFree,
  };
  const input: Record<string, unknown> = {
    ...DEFAULTS,
    ...(file !== undefined && parseObject(await read(file), file)),
    ...Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined)),
  };
  if (!input.from) throw new SetupError("Give the first day with --from.");
  return input;
}

function parseObject(text: string, origin: string): object {
  let value: unknown;
  try {
    // Some editors on Windows begin a file with a byte-order mark, which `trim` removes.
    value = JSON.parse(text.trim());
  } catch (error) {
    throw new SetupError(printable(`${origin} is not JSON: ${describeError(error)}.`));
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  throw new SetupError(`${origin} must be a JSON object.`);
}

/** Checks the input with the API's own type, so that both accept exactly the same. */
async function checkInput(input: object): Promise<BacktestRequest> {
  const type = (await loadSchema(["market"])).getType("BacktestInput") as GraphQLInputObjectType;
  const coerced = coerceInputValue(input, type, (path, _, { message }) => {
    throw new SetupError(printable(path.length > 0 ? `${path.join(".")}: ${message}` : message));
  });
  return toRequest(coerced as BacktestRequest);
}

function withMarket<T>(options: CommonOptions, work: (market: Market) => Promise<T>): Promise<T> {
  const environment = environmentWith({ DATA_DIR: options.dataDir, MODULES: "market" });
  const all = readAllSettings(environment);
  // The user's own pipelines are not needed, and may belong to the other module.
  const settings = { ...all, jobs: { ...all.jobs, PIPELINES_DIR: undefined } };
  return withLifetime(async (lifetime) => {
    const platform = await openPlatform(settings.platform, Logging.forCommand("error"), lifetime);
    const role = { runsJobs: false, runsSchedules: false };
    const { market } = await openServices(settings, platform, lifetime, role);
    return work(market as Market);
  });
}

function toSetupError(error: unknown): unknown {
  if (error instanceof PublicError) return new SetupError(error.message);
  const failure = describeDatabaseFailure(error);
  return failure ? new SetupError(`The database failed (${failure.message}).`) : error;
}
