import { builder } from "../../graphql/builder.ts";
import { SHARED_EVENTS } from "../../graphql/shared-events.ts";
import type { Trade } from "../live/trade-tape.ts";
import { originFields, priceFields, valueOrThrow } from "./shared-fields.ts";

export const SideEnum = builder.enumType("Side", {
  description: "Whose order made a trade happen.",
  values: {
    BUY: { description: "A buyer took an ask." },
    SELL: { description: "A seller took a bid." },
  },
});

const TradeType = builder.objectRef<Trade>("Trade").implement({
  description: "One trade on KRX, with the day's totals just after it.",
  fields: (t) => ({
    ...originFields(t),
    ...priceFields(t),
    size: t.expose("size", { type: "BigInt", description: "Shares in this trade." }),
    side: t.expose("side", {
      type: SideEnum,
      nullable: true,
      description: "Whose order caused it. Null in an auction.",
    }),
    timestamp: t.expose("timestamp", {
      type: "DateTime",
      description: "The exchange's time of the trade.",
    }),
    missedVolume: t.expose("missedVolume", {
      type: "BigInt",
      nullable: true,
      description:
        "Shares by which the day's total grew between the stock's previous trade in the stream " +
        "and this one: 0 when nothing is missing. Null when there is no such trade to compare " +
        "with.",
    }),
  }),
});

builder.subscriptionField("trades", (t) =>
  t.field({
    type: TradeType,
    scope: "market:read",
    description:
      "Every trade, in order. A reader that falls too far behind gets an error, so no trade is lost " +
      "unnoticed. When the source disconnects, a result with a `TRADE_GAP` error comes and " +
      "the stream continues. Each stock takes one of the KIS socket's 41 slots, if necessary from " +
      "a subscription that can be polled. Fails with `NO_STREAM_PLACE` when `trades` " +
      "subscriptions would need more than that.",
    args: { codes: t.arg({ type: ["StockCode"], required: true, description: "The stocks." }) },
    extensions: SHARED_EVENTS,
    subscribe: async (_, { codes }, { services: { market } }) =>
      market.live.trades.open(await market.streamable(codes)),
    resolve: valueOrThrow<Trade>,
  }),
);
