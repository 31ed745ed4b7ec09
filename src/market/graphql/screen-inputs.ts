// The GraphQL inputs of the stock screener: filters, orders and rankings.
import { builder } from "../../graphql/builder.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Condition, RankFactor, ScreenFilter, ScreenOrder } from "../screen/filter.ts";
import { SCREEN_METRICS } from "../screen/metrics.ts";
import { PRESETS } from "../screen/presets.ts";
import { MarketEnum, StockKindEnum } from "./refs.ts";

export const MetricEnum = builder.enumType("Metric", {
  description:
    "A value of a stock on a day, in that day's own prices and shares, from nothing later than " +
    "that day. An indicator has no value where history is short or its window is flat. A " +
    "financial metric comes from the latest statement that was public on that day.",
  values: Object.fromEntries(
    SCREEN_METRICS.map(({ name, description }) => [name, { value: name, description }]),
  ),
});

export const PresetEnum = builder.enumType("ScreenPreset", {
  description: "A ready-made screen. Each leaves out the stocks that did not trade.",
  values: Object.fromEntries(
    Object.entries(PRESETS).map(([name, { description }]) => [
      name,
      { value: name as keyof typeof PRESETS, description },
    ]),
  ),
});

const ComparisonEnum = builder.enumType("Comparison", {
  description: "How a metric must relate to the other side.",
  values: {
    LT: { description: "Below." },
    LTE: { description: "Below or equal." },
    GT: { description: "Above." },
    GTE: { description: "Above or equal." },
    EQ: { description: "Exactly equal." },
    CROSSES_ABOVE: { description: "Above, and not above on the trading day before." },
    CROSSES_BELOW: { description: "Below, and not below on the trading day before." },
  },
});

const DirectionEnum = builder.enumType("OrderDirection", {
  description: "Which way to sort.",
  values: { ASC: { description: "Lowest first." }, DESC: { description: "Highest first." } },
});

interface ClientCondition extends Condition {
  readonly among?: ClientFilter | null;
}

/** A filter as a client sends it. */
interface ClientFilter extends ScreenFilter {
  readonly all?: readonly ClientFilter[] | null;
  readonly any?: readonly ClientFilter[] | null;
  readonly not?: ClientFilter | null;
  readonly where?: ClientCondition | null;
  readonly markets?: ScreenFilter["market"];
  readonly kinds?: ScreenFilter["kind"];
}

/** Renames `markets` and `kinds` to `market` and `kind`, which the screener reads and stores. */
export function toStoredFilter({ markets, kinds, ...filter }: ClientFilter): ScreenFilter {
  const { all, any, not, where, market, kind } = filter;
  return {
    ...filter,
    ...(all && { all: all.map(toStoredFilter) }),
    ...(any && { any: any.map(toStoredFilter) }),
    ...(not && { not: toStoredFilter(not) }),
    ...(where?.among && { where: { ...where, among: toStoredFilter(where.among) } }),
    // If both the old and the new name are given, a stock must match both.
    ...(markets && { market: markets.filter((name) => !market || market.includes(name)) }),
    ...(kinds && { kind: kinds.filter((name) => !kind || kind.includes(name)) }),
  };
}

export const FilterInput = builder.inputRef<ClientFilter>("ScreenFilter");

const ConditionInput = builder.inputRef<ClientCondition>("Condition");
ConditionInput.implement({
  description: "Compares a metric with a number, or with another metric multiplied by `times`.",
  fields: (t) => ({
    metric: t.field({ type: MetricEnum, required: true, description: "The left side." }),
    op: t.field({ type: ComparisonEnum, required: true, description: "The comparison." }),
    value: t.float({ description: "The right side, as a number. Give this or `other`." }),
    other: t.field({ type: MetricEnum, description: "The right side, as a metric." }),
    times: t.float({ description: "What `other` is multiplied by. 1 by default." }),
    percentile: t.boolean({
      description:
        "Compares the stock's percentile of that day, 0 to 100, with `value`. The lowest value is " +
        "at 0 and the highest at 100, among all stocks of the day that have one. Equal values " +
        "share the average of their percentiles.",
    }),
    among: t.field({
      type: FilterInput,
      description:
        "Takes the percentile among the stocks that match this. The others have no percentile.",
    }),
  }),
});

FilterInput.implement({
  description:
    "Every part that is given must match. A stock that lacks a value matches neither a condition " +
    "on it nor that condition's `not`.",
  fields: (t) => ({
    all: t.field({ type: [FilterInput], description: "All of these match." }),
    any: t.field({ type: [FilterInput], description: "At least one of these matches." }),
    not: t.field({ type: FilterInput, description: "This does not match." }),
    where: t.field({ type: ConditionInput, description: "A comparison." }),
    markets: t.field({ type: [MarketEnum], description: "Listed on one of these that day." }),
    market: t.field({
      type: [MarketEnum],
      description: "The same as `markets`.",
      deprecationReason: "Use `markets`, as in `StockFilter`.",
    }),
    sector: t.stringList({ description: "In one of these sectors, as last known." }),
    kinds: t.field({ type: [StockKindEnum], description: "One of these kinds of security." }),
    kind: t.field({
      type: [StockKindEnum],
      description: "The same as `kinds`.",
      deprecationReason: "Use `kinds`, as in `StockFilter`.",
    }),
    codes: t.field({ type: ["StockCode"], description: "One of these stocks." }),
    halted: t.boolean({ description: "Whether it had no trade that day, as in a halt." }),
  }),
});

export const OrderInput = builder.inputRef<ScreenOrder>("ScreenOrder");
OrderInput.implement({
  description: "Stocks without the value come last, and ties go by code.",
  fields: (t) => ({
    metric: t.field({ type: MetricEnum, required: true, description: "What to sort by." }),
    direction: t.field({ type: DirectionEnum, defaultValue: "DESC", description: "Which way." }),
  }),
});

export const RankFactorInput = builder.inputRef<RankFactor>("RankFactor");
RankFactorInput.implement({
  description:
    "One metric of a ranking. The matches are ranked on each factor, and equal values share the " +
    "average of their ranks. The lowest weighted sum of ranks comes first, and ties go by code. " +
    "A match that lacks the value of any factor has no rank.",
  fields: (t) => ({
    metric: t.field({ type: MetricEnum, required: true, description: "What to rank by." }),
    direction: t.field({
      type: DirectionEnum,
      required: true,
      description: "`ASC` if the lowest value is the best, `DESC` if the highest is.",
    }),
    weight: t.float({ defaultValue: 1, description: "How much this rank counts." }),
  }),
});

const MAX_LISTED_METRICS = 100;

export function checkedMetrics(metrics: readonly string[]): readonly string[] {
  if (metrics.length > MAX_LISTED_METRICS) {
    throw new PublicError("LIMIT_EXCEEDED", `\`metrics\` may name ${MAX_LISTED_METRICS} at most.`);
  }
  return metrics;
}
