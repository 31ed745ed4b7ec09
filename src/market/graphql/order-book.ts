import { builder } from "../../graphql/builder.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { SHARED_EVENTS } from "../../graphql/shared-events.ts";
import { spreadOf } from "../prices.ts";
import type { Level, OrderBook } from "../types.ts";
import { loadOrderBook } from "./loaders.ts";
import { freshnessFields, originFields, valueOrThrow } from "./shared-fields.ts";

const LevelType = builder.objectRef<Level>("Level").implement({
  description: "The orders waiting at one price.",
  fields: (t) => ({
    price: t.exposeInt("price", { description: "In won." }),
    volume: t.expose("volume", { type: "BigInt", description: "Shares at this price." }),
    total: t.expose("total", {
      type: "BigInt",
      description: "Shares at this price and every better one.",
    }),
  }),
});

export const OrderBookType = builder.objectRef<OrderBook>("OrderBook").implement({
  description:
    "The ten best prices on each side, on KRX. A side can be empty, as at a price limit.",
  fields: (t) => {
    const side = (name: "asks" | "bids", description: string) =>
      t.expose(name, { type: [LevelType], description, extensions: { items: () => 10 } });
    return {
      id: entityId(t, ({ code }) => code),
      ...originFields(t),
      ...freshnessFields(t),
      asks: side("asks", "Offers to sell, lowest first."),
      bids: side("bids", "Offers to buy, highest first."),
      spread: t.int({
        nullable: true,
        description: "The best ask minus the best bid, in won. Null when a side is empty.",
        resolve: (book) => spreadOf(book)?.won,
      }),
      spreadPercent: t.float({
        nullable: true,
        description:
          "`spread` in percent of the price midway between the two. Null when a side is empty.",
        resolve: (book) => spreadOf(book)?.percent,
      }),
      timestamp: t.expose("timestamp", {
        type: "DateTime",
        description: "The exchange's time of this book.",
      }),
    };
  },
});

builder.queryField("orderBook", (t) =>
  t.field({
    type: OrderBookType,
    nullable: true,
    scope: "market:read",
    description:
      "A stock's order book, by default at most 10 seconds old. Null for an unknown code.",
    args: { code: t.arg({ type: "StockCode", required: true, description: "The stock." }) },
    extensions: { weight: HEAVY_WEIGHT },
    resolve: (_, { code }, context) => loadOrderBook(context, code),
  }),
);

builder.subscriptionField("orderBook", (t) =>
  t.field({
    type: OrderBookType,
    scope: "market:read",
    description:
      "The current book and then each change. A slow reader skips to the newest. It takes a slot " +
      "of its own on the KIS socket, and is polled while none is free.",
    args: { code: t.arg({ type: "StockCode", required: true, description: "The stock." }) },
    extensions: SHARED_EVENTS,
    subscribe: async (_, { code }, { services: { market } }) =>
      // `streamable` throws for a stock without live prices. The 0 turns throttling off.
      market.live.stream(market.live.books, await market.streamable([code]), 0),
    resolve: valueOrThrow<OrderBook>,
  }),
);
