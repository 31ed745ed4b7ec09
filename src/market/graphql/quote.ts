import { builder } from "../../graphql/builder.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { SHARED_EVENTS } from "../../graphql/shared-events.ts";
import { andThen } from "../../platform/async.ts";
import type { Quote } from "../types.ts";
import { loadQuote } from "./loaders.ts";
import { QuoteType } from "./refs.ts";
import {
  checkedThrottle,
  costPerCode,
  freshnessFields,
  originFields,
  priceFields,
  valueOrThrow,
} from "./shared-fields.ts";

QuoteType.implement({
  description: "A stock's latest price and its day so far, on KRX.",
  fields: (t) => {
    const dayPrice = (name: "open" | "high" | "low", adjective: string) =>
      t.exposeInt(name, {
        nullable: true,
        description: `The day's ${adjective} price, in won. Null before the first trade.`,
      });
    const limit = (side: "upper" | "lower", adjective: string) =>
      t.int({
        nullable: true,
        description: `The ${adjective} price allowed that day, in won. Null where there is no limit, or it is not known.`,
        resolve: (quote, _, { services }) =>
          andThen(services.market.prices.limitsOf(quote), (limits) => limits?.[side]),
      });
    const valuation = (name: "per" | "pbr" | "eps" | "bps", description: string) =>
      t.float({
        nullable: true,
        description,
        resolve: (quote, _, { services }) =>
          andThen(services.market.prices.valuationOf(quote), (values) => values?.[name]),
      });
    return {
      id: entityId(t, ({ code }) => code),
      ...originFields(t),
      ...freshnessFields(t),
      ...priceFields(t),
      timestamp: t.expose("timestamp", {
        type: "DateTime",
        description:
          "When the price was last known to be current: a streamed trade's own time; otherwise " +
          "the time it was fetched, or the end of the last session if the market was closed by " +
          "then.",
      }),
      open: dayPrice("open", "first"),
      high: dayPrice("high", "highest"),
      low: dayPrice("low", "lowest"),
      upperLimit: limit("upper", "highest"),
      lowerLimit: limit("lower", "lowest"),
      halted: t.boolean({
        nullable: true,
        description:
          "Whether trading is halted or temporarily stopped. Null when it could not be found out.",
        resolve: (quote, _, { services }) => services.market.prices.isHalted(quote),
      }),
      marketCap: t.field({
        type: "BigInt",
        nullable: true,
        description: "Listed shares times `price`, in won. Null when the share count is not known.",
        resolve: (quote, _, { services }) =>
          andThen(
            services.market.prices.valuationOf(quote),
            (values) => values?.listedShares && values.listedShares * BigInt(quote.price),
          ),
      }),
      per: valuation(
        "per",
        "`price` over earnings per share. Null for a loss, or when earnings are not known.",
      ),
      pbr: valuation(
        "pbr",
        "`price` over book value per share. Null unless that is known and above 0.",
      ),
      eps: valuation("eps", "Earnings per share, in won. Null when not known."),
      bps: valuation("bps", "Book value per share, in won. Null when not known."),
    };
  },
});

builder.queryFields((t) => ({
  quote: t.field({
    type: QuoteType,
    nullable: true,
    scope: "market:read",
    description:
      "A stock's latest quote: seconds old at most while the market trades. Null for an unknown " +
      "code.",
    args: { code: t.arg({ type: "StockCode", required: true, description: "The stock." }) },
    resolve: (_, { code }, context) => loadQuote(context, code),
  }),
  quotes: t.field({
    type: [QuoteType],
    nullable: { list: false, items: true },
    scope: "market:read",
    description:
      "Quotes in the order of `codes`, fetched in batches. Null for a code that is unknown or " +
      "failed.",
    args: { codes: t.arg({ type: ["StockCode"], required: true, description: "The stocks." }) },
    extensions: costPerCode,
    resolve: (_, { codes }, context) => codes.map((code) => loadQuote(context, code)),
  }),
}));

builder.subscriptionField("quotes", (t) =>
  t.field({
    type: QuoteType,
    scope: "market:read",
    description:
      "The latest state of each stock. A slow reader skips to the newest. It starts with the " +
      "current quotes. Stocks that have no live slot on the KIS socket are polled, and `via` " +
      "says so.",
    args: {
      codes: t.arg({ type: ["StockCode"], required: true, description: "The stocks." }),
      throttleMs: t.arg.int({
        description: "Send each stock at most once in this many milliseconds, up to an hour.",
      }),
    },
    extensions: SHARED_EVENTS,
    subscribe: async (_, { codes, throttleMs }, { services: { market } }) => {
      const periodMs = checkedThrottle(throttleMs);
      return market.live.stream(market.live.quotes, await market.streamable(codes), periodMs);
    },
    resolve: valueOrThrow<Quote>,
  }),
);
