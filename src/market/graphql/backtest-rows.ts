// The GraphQL types of the rows in a backtest's lists.
import { builder } from "../../graphql/builder.ts";
import type {
  EquityPoint,
  Holding,
  HoldingAdjustment,
  Rebalancing,
  StockDay,
  Trade,
  UnfilledOrder,
} from "../backtest/types.ts";
import type { Row } from "./backtest-paging.ts";
import { loadKnownStock } from "./loaders.ts";
import { StockType } from "./refs.ts";
import { SideEnum } from "./trade.ts";

/** The number of stocks held after a rebalance, as assumed when a query's cost is estimated. */
const USUAL_HOLDINGS = 20;

const TradeReasonEnum = builder.enumType("TradeReason", {
  description: "Why a backtest traded.",
  values: {
    REBALANCE: {
      description: "An order of a rebalance, filled at that day's open or a later one.",
    },
    DELISTED: { description: "The stock's bars ended, and it was sold at its last close." },
  },
});

const UnfilledReasonEnum = builder.enumType("UnfilledReason", {
  description: "Why an order was not filled, or only in part.",
  values: {
    UPPER_LIMIT: { description: "It was a purchase, and the stock opened on its upper limit." },
    LOWER_LIMIT: { description: "It was a sale, and the stock opened on its lower limit." },
    HALTED: { description: "The stock had no trade that day." },
    NO_PRICE: { description: "The stock has no bar that day, or its bar has no open." },
    TRADED_VALUE_CAP: { description: "The order was larger than `maxTradedValuePercent` allows." },
    NO_CASH: { description: "The cash ran out." },
    PRICE_TOO_HIGH: { description: "One share costs more than the stock's part of the equity." },
  },
});

/** Declares a type whose rows are about one stock on one day, with their common fields. */
function stockDayType<Item extends StockDay>(name: string, description: string) {
  return builder.objectRef<Row<Item>>(name).implement({
    description,
    fields: (t) => ({
      date: t.field({
        type: "Date",
        description: "The trading day.",
        resolve: ({ item }) => item.date,
      }),
      code: t.field({
        type: "StockCode",
        description: "The stock's code.",
        resolve: ({ item }) => item.code,
      }),
      name: t.string({
        nullable: true,
        description: "Its name on that day, as far as the stored files and lists show.",
        resolve: ({ item, result }) => result.names.nameOn(item),
      }),
      stock: t.field({
        type: StockType,
        description: "The stock, as it is known now.",
        resolve: ({ item }, _, context) => loadKnownStock(context, item.code),
      }),
    }),
  });
}

export const TradeType = stockDayType<Trade>(
  "BacktestTrade",
  "Raw prices and the shares of that day; amounts in won.",
);
builder.objectFields(TradeType, (t) => ({
  side: t.field({
    type: SideEnum,
    description: "Whether the backtest bought or sold.",
    resolve: ({ item }) => item.side,
  }),
  shares: t.field({
    type: "BigInt",
    description: "How many were traded.",
    resolve: ({ item }) => BigInt(item.shares),
  }),
  price: t.float({
    description: "The open with slippage, or the last close of a delisted stock.",
    resolve: ({ item }) => item.price,
  }),
  fee: t.float({ description: "The broker's fee.", resolve: ({ item }) => item.fee }),
  tax: t.float({
    description: "The sales tax. 0 for a purchase.",
    resolve: ({ item }) => item.tax,
  }),
  reason: t.field({
    type: TradeReasonEnum,
    description: "Why it was made.",
    resolve: ({ item }) => item.reason,
  }),
}));

export const UnfilledOrderType = stockDayType<UnfilledOrder>(
  "BacktestUnfilledOrder",
  "An order that was not filled, or only in part. A sale is tried again on the next day.",
);
builder.objectFields(UnfilledOrderType, (t) => ({
  side: t.field({
    type: SideEnum,
    description: "Whether it was to buy or to sell.",
    resolve: ({ item }) => item.side,
  }),
  shares: t.field({
    type: "BigInt",
    description: "How many shares were not traded.",
    resolve: ({ item }) => BigInt(item.shares),
  }),
  reason: t.field({
    type: UnfilledReasonEnum,
    description: "What prevented it.",
    resolve: ({ item }) => item.reason,
  }),
}));

export const AdjustmentType = stockDayType<HoldingAdjustment>(
  "BacktestAdjustment",
  "A split, a reverse split or a rights issue, as it changed a holding before that day's open.",
);
builder.objectFields(AdjustmentType, (t) => ({
  factor: t.float({
    description: "What the last close was multiplied by, and the shares divided by.",
    resolve: ({ item }) => item.factor,
  }),
  sharesBefore: t.field({
    type: "BigInt",
    description: "The shares held before it.",
    resolve: ({ item }) => BigInt(item.sharesBefore),
  }),
  sharesAfter: t.field({
    type: "BigInt",
    description: "The whole shares held after it.",
    resolve: ({ item }) => BigInt(item.sharesAfter),
  }),
  cash: t.float({
    description: "The won paid for the fraction of a share.",
    resolve: ({ item }) => item.cash,
  }),
}));

const HoldingType = stockDayType<Holding>("BacktestHolding", "A stock held at a day's close.");
builder.objectFields(HoldingType, (t) => ({
  shares: t.field({
    type: "BigInt",
    description: "How many are held.",
    resolve: ({ item }) => BigInt(item.shares),
  }),
  close: t.float({ description: "The last known close.", resolve: ({ item }) => item.close }),
  value: t.float({
    description: "The shares times the close, in won.",
    resolve: ({ item }) => item.shares * item.close,
  }),
}));

export const RebalanceType = builder.objectRef<Row<Rebalancing>>("BacktestRebalance").implement({
  description: "A day on which the portfolio was brought in line with a screen.",
  fields: (t) => ({
    date: t.field({
      type: "Date",
      description: "The day of the trades.",
      resolve: ({ item }) => item.date,
    }),
    screenDate: t.field({
      type: "Date",
      description: "The day of the screen: the last trading day before `date` that has bars.",
      resolve: ({ item }) => item.screenDate,
    }),
    picks: t.field({
      type: ["StockCode"],
      description: "The screen's best `hold` matches, best first.",
      extensions: { weight: USUAL_HOLDINGS },
      resolve: ({ item }) => item.picks,
    }),
    holdings: t.field({
      type: [HoldingType],
      description: "What was held at the day's close, by code.",
      extensions: { items: () => USUAL_HOLDINGS },
      resolve: ({ item, result }) => item.holdings.map((item, index) => ({ item, index, result })),
    }),
  }),
});

export const EquityPointType = builder.objectRef<EquityPoint>("EquityPoint").implement({
  description: "In won, at the day's close. `benchmark` is the same capital put into the index.",
  fields: (t) => ({
    date: t.expose("date", { type: "Date", description: "The trading day." }),
    value: t.exposeFloat("value", { description: "The cash plus the holdings." }),
    cash: t.exposeFloat("cash", { description: "What is not invested. It is never negative." }),
    drawdownPercent: t.exposeFloat("drawdownPercent", {
      description: "How far `value` lies below its highest so far, from 0 to 100.",
    }),
    benchmark: t.exposeFloat("benchmark", {
      nullable: true,
      description: "Null without a benchmark, and on a day for which the index has no bar.",
    }),
  }),
});
