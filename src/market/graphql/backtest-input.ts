// The GraphQL input of a backtest. The command line reads its JSON with it too.
import { builder } from "../../graphql/builder.ts";
import {
  type BacktestRequest,
  DEFAULT_CAPITAL,
  DEFAULT_FEE_PERCENT,
} from "../backtest/backtests.ts";
import { MAX_HOLD } from "../backtest/limits.ts";
import { IndexCodeEnum } from "./indices-code.ts";
import { FilterInput, PresetEnum, RankFactorInput, toStoredFilter } from "./screen-inputs.ts";

const RebalanceEnum = builder.enumType("Rebalance", {
  description: "How often a backtest picks its stocks again.",
  values: {
    DAY: { description: "On every trading day." },
    WEEK: { description: "On the first trading day of each week." },
    MONTH: { description: "On the first trading day of each month." },
    QUARTER: { description: "On the first trading day of January, April, July and October." },
    HALF_YEAR: { description: "On the first trading day of January and July." },
    YEAR: { description: "On the first trading day of each year." },
  },
});

export const BacktestInput = builder.inputRef<BacktestRequest>("BacktestInput");
BacktestInput.implement({
  description:
    "Trades at the open of `from` and of each period's first trading day, by the screen of the " +
    "trading day before. `filter`, `preset` and `saved` can be combined, as in `screen`.",
  fields: (t) => ({
    filter: t.field({ type: FilterInput, description: "The conditions. By default, none." }),
    preset: t.field({ type: PresetEnum, description: "A ready-made filter and order." }),
    saved: t.string({ description: "The name of a saved screen." }),
    rankBy: t.field({
      type: [RankFactorInput],
      required: true,
      description: "Which matches are best. Leave it empty for the order of `saved` or `preset`.",
    }),
    hold: t.int({
      required: true,
      description:
        `How many stocks to hold in equal parts, from 1 to ${MAX_HOLD}. With fewer matches, the ` +
        "other parts stay in cash.",
    }),
    rebalance: t.field({ type: RebalanceEnum, required: true, description: "How often." }),
    from: t.field({ type: "Date", required: true, description: "The first day of trading." }),
    to: t.field({
      type: "Date",
      required: true,
      description: "The last day. Nothing is sold for it.",
    }),
    capital: t.field({
      type: "BigInt",
      description: `The cash at the start, in won. ${DEFAULT_CAPITAL.toLocaleString("en-US")} by default.`,
    }),
    feePercent: t.float({
      description: `The broker's fee on each purchase and sale. ${DEFAULT_FEE_PERCENT} by default.`,
    }),
    slippagePercent: t.float({
      description: "How much worse than the open each trade's price is. 0 by default.",
    }),
    maxTradedValuePercent: t.float({
      description: "The largest share of a stock's traded value of the day that an order may take.",
    }),
    benchmark: t.field({ type: IndexCodeEnum, description: "The index to compare with, if any." }),
    riskFreePercent: t.float({
      description: "The yearly rate that the Sharpe ratio subtracts. 0 by default.",
    }),
  }),
});

/** Gives the filter the form that the screener reads. */
export function toRequest(input: BacktestRequest): BacktestRequest {
  return { ...input, filter: input.filter && toStoredFilter(input.filter) };
}
