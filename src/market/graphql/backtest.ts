// The `backtest` query and its result.
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs } from "../../graphql/connection.ts";
import type { Warning } from "../../graphql/context.ts";
import { HEAVY_WEIGHT, ONE_AT_ONCE } from "../../graphql/cost.ts";
import type { BacktestResult } from "../backtest/backtests.ts";
import { tradesCsv } from "../backtest/csv.ts";
import { MAX_YEARS } from "../backtest/limits.ts";
import type { Backtest, Costs, Performance, PeriodReturn } from "../backtest/types.ts";
import { BacktestInput, toRequest } from "./backtest-input.ts";
import { digestInCursor, loadListPage } from "./backtest-paging.ts";
import {
  AdjustmentType,
  EquityPointType,
  RebalanceType,
  TradeType,
  UnfilledOrderType,
} from "./backtest-rows.ts";
import { IndexCodeEnum } from "./indices-code.ts";
import { warnIfRechecking } from "./recheck-warning.ts";

const TRADING_DAYS_PER_YEAR = 250;

const PeriodReturnType = builder.objectRef<PeriodReturn>("PeriodReturn").implement({
  description: "The return of a calendar year or month, or of the part of it that was tested.",
  fields: (t) => ({
    period: t.exposeString("period", { description: "A year as `2026`, or a month as `2026-01`." }),
    returnPercent: t.exposeFloat("returnPercent", {
      description: "From the last close before the period to the last close in it.",
    }),
  }),
});

/** Declares a type with the performance metrics that a backtest and its benchmark both have. */
function performanceType<Shape extends Performance>(name: string, description: string) {
  return builder.objectRef<Shape>(name).implement({
    description,
    fields: (t) => ({
      finalValue: t.float({
        description: "The value at the last close, in won.",
        resolve: ({ finalValue }) => finalValue,
      }),
      returnPercent: t.float({
        description: "The gain on the capital over the whole span, without cash dividends.",
        resolve: ({ returnPercent }) => returnPercent,
      }),
      cagrPercent: t.float({
        nullable: true,
        description: "The compound annual growth rate. Null when it is too large for a number.",
        resolve: ({ cagrPercent }) => cagrPercent,
      }),
      maxDrawdownPercent: t.float({
        description: "The greatest fall from a high, by daily closes, from 0 to 100.",
        resolve: ({ maxDrawdownPercent }) => maxDrawdownPercent,
      }),
      volatilityPercent: t.float({
        nullable: true,
        description:
          "The sample standard deviation of the daily returns, times the square root of 252. " +
          "Null for a single day.",
        resolve: ({ volatilityPercent }) => volatilityPercent,
      }),
      sharpeRatio: t.float({
        nullable: true,
        description:
          "252 times the mean daily return, minus `riskFreePercent`, divided by the volatility. " +
          "Null when there is no volatility.",
        resolve: ({ sharpeRatio }) => sharpeRatio,
      }),
      years: t.field({
        type: [PeriodReturnType],
        description: "The return of each year, oldest first.",
        extensions: { items: () => MAX_YEARS },
        resolve: ({ years }) => years,
      }),
      months: t.field({
        type: [PeriodReturnType],
        description: "The return of each month, oldest first.",
        extensions: { items: () => MAX_YEARS * 12 },
        resolve: ({ months }) => months,
      }),
    }),
  });
}

const BenchmarkType = performanceType<NonNullable<Backtest["benchmark"]>>(
  "BacktestBenchmark",
  "The same capital put into an index at the first open, without costs.",
);
builder.objectField(BenchmarkType, "code", (t) =>
  t.expose("code", { type: IndexCodeEnum, description: "The index." }),
);

const CostsType = builder.objectRef<Costs>("BacktestCosts").implement({
  description: "What all trades cost, in won. The returns are after these.",
  fields: (t) => ({
    fees: t.exposeFloat("fees", { description: "The broker's fees." }),
    tax: t.exposeFloat("tax", { description: "The sales tax." }),
    slippage: t.exposeFloat("slippage", { description: "What was lost against the opens." }),
    total: t.float({
      description: "The sum of the three.",
      resolve: ({ fees, tax, slippage }) => fees + tax + slippage,
    }),
  }),
});

const WarningType = builder.objectRef<Warning>("BacktestWarning").implement({
  description: "Something that could mislead the reader of a backtest.",
  fields: (t) => ({
    code: t.exposeString("code", { description: "Its kind, such as `SURVIVORS_ONLY`." }),
    message: t.exposeString("message", { description: "What is wrong, in English." }),
  }),
});

const BacktestType = performanceType<BacktestResult>(
  "Backtest",
  "What a screen would have earned. To page through a list, send the same input with its cursor.",
);
const TradeConnection = connectionType("BacktestTrade", TradeType);
const UnfilledOrderConnection = connectionType("BacktestUnfilledOrder", UnfilledOrderType);
const RebalanceConnection = connectionType("BacktestRebalance", RebalanceType);
const AdjustmentConnection = connectionType("BacktestAdjustment", AdjustmentType);

builder.objectFields(BacktestType, (t) => ({
  from: t.expose("from", { type: "Date", description: "The first trading day that was tested." }),
  to: t.expose("to", { type: "Date", description: "The last trading day that was tested." }),
  capital: t.exposeFloat("capital", { description: "The cash at the start, in won." }),
  turnoverPercent: t.exposeFloat("turnoverPercent", {
    description: "Half of a year's purchases and sales, as a percentage of the average equity.",
  }),
  costs: t.expose("costs", { type: CostsType, description: "Fees, tax and slippage." }),
  benchmark: t.expose("benchmark", {
    type: BenchmarkType,
    nullable: true,
    description: "Null without a benchmark, or when the index lacks the first or the last day.",
  }),
  equity: t.expose("equity", {
    type: [EquityPointType],
    description: "A point for each trading day that has bars, oldest first.",
    extensions: { items: () => MAX_YEARS * TRADING_DAYS_PER_YEAR },
  }),
  trades: t.field({
    type: TradeConnection,
    description: "Every trade, in the order in which they were made.",
    args: forwardArgs(t.arg),
    extensions: connectionCost,
    resolve: (result, args) => loadListPage(result, "trades", args),
  }),
  tradesCsv: t.string({
    description: "Every trade, as a file for Excel: UTF-8 with a byte-order mark.",
    extensions: { weight: 1000 * HEAVY_WEIGHT, concurrency: () => ONE_AT_ONCE },
    resolve: tradesCsv,
  }),
  unfilledOrders: t.field({
    type: UnfilledOrderConnection,
    description:
      "Every order that was not filled in full, once for each day on which it was tried.",
    args: forwardArgs(t.arg),
    extensions: connectionCost,
    resolve: (result, args) => loadListPage(result, "unfilledOrders", args),
  }),
  rebalances: t.field({
    type: RebalanceConnection,
    description: "The picks and the holdings of each rebalance, oldest first.",
    args: forwardArgs(t.arg),
    extensions: connectionCost,
    resolve: (result, args) => loadListPage(result, "rebalances", args),
  }),
  adjustments: t.field({
    type: AdjustmentConnection,
    description: "The splits and rights issues that changed a holding, oldest first.",
    args: forwardArgs(t.arg),
    extensions: connectionCost,
    resolve: (result, args) => loadListPage(result, "adjustments", args),
  }),
  warnings: t.expose("warnings", {
    type: [WarningType],
    description: "What could mislead. The answer's `extensions.warnings` has them too.",
  }),
}));

builder.queryField("backtest", (t) =>
  t.field({
    type: BacktestType,
    scope: "market:read",
    description:
      "What holding the best matches of a screen would have earned, under the rules of the Korean " +
      "market. It stops when the client disconnects.",
    args: { input: t.arg({ type: BacktestInput, required: true, description: "What to test." }) },
    extensions: { weight: 200 * HEAVY_WEIGHT, concurrency: () => ONE_AT_ONCE },
    resolve: async (_, { input }, context, info) => {
      await warnIfRechecking(context);
      const upgradeWarnings = context.warnings?.filter(({ code }) => code === "UPGRADING") ?? [];
      const result = await context.services.market.backtests.run(toRequest(input), {
        isCancelled: context.isCancelled,
        // A cursor holds the hash of its result, so that a later page can reuse that result.
        cachedDigest: digestInCursor(info),
      });
      for (const { code, message } of result.warnings) context.warn(code, message);
      return { ...result, warnings: [...upgradeWarnings, ...result.warnings] };
    },
  }),
);
