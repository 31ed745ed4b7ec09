import { builder } from "../../graphql/builder.ts";
import { FEW_AT_ONCE, HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { SHARED_EVENTS } from "../../graphql/shared-events.ts";
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { INDEX_CODES, INDEX_NAMES, type IndexQuote } from "../index-types.ts";
import "./indices-bars.ts";
import { IndexCodeEnum, IndexType } from "./indices-code.ts";
import { SourceEnum } from "./refs.ts";
import { checkedThrottle, freshnessFields, valueOrThrow } from "./shared-fields.ts";

const IndexQuoteType = builder.objectRef<IndexQuote>("IndexQuote").implement({
  description:
    "An index's latest level and its day so far. Levels are in points, with two decimals.",
  fields: (t) => {
    const dayLevel = (name: "open" | "high" | "low", adjective: string) =>
      t.exposeFloat(name, {
        nullable: true,
        description: `The day's ${adjective} level. Null before the market opens, or when not known.`,
      });
    return {
      id: entityId(t, ({ code }) => code),
      code: t.expose("code", { type: IndexCodeEnum, description: "The index." }),
      level: t.exposeFloat("level", { description: "The latest level." }),
      change: t.exposeFloat("change", {
        nullable: true,
        description:
          "`level` minus the previous close. Null only for a stored close without the day before.",
      }),
      changePercent: t.exposeFloat("changePercent", {
        nullable: true,
        description: "`change` in percent, to two decimals.",
      }),
      open: dayLevel("open", "first"),
      high: dayLevel("high", "highest"),
      low: dayLevel("low", "lowest"),
      volume: t.expose("volume", {
        type: "BigInt",
        nullable: true,
        description: "Shares traded so far in its stocks. KIS gives whole thousands.",
      }),
      tradedValue: t.expose("tradedValue", {
        type: "BigInt",
        nullable: true,
        description: "Won traded so far in its stocks. KIS gives whole millions.",
      }),
      tradingDay: t.expose("tradingDay", {
        type: "Date",
        description: "The day that these values belong to.",
      }),
      timestamp: t.expose("timestamp", {
        type: "DateTime",
        description: "When the level was last known to be current.",
      }),
      receivedAt: t.expose("receivedAt", {
        type: "DateTime",
        description: "When the value reached this server.",
      }),
      source: t.expose("source", { type: SourceEnum, description: "Who gave the value." }),
      ...freshnessFields(t),
    };
  },
});

IndexType.implement({
  description: "A market index. It is not a stock, and appears in no list of stocks and no screen.",
  fields: (t) => ({
    id: entityId(t, ({ code, simulated }) => (simulated ? `SIMULATED_${code}` : code)),
    code: t.expose("code", { type: IndexCodeEnum, description: "Which index it is." }),
    name: t.string({
      description: "Its Korean name. That of a simulated index begins with 모의.",
      resolve: ({ code, simulated }) =>
        simulated ? `모의 ${INDEX_NAMES[code]}` : INDEX_NAMES[code],
    }),
    simulated: t.exposeBoolean("simulated", {
      description:
        "Whether its levels are invented. They are until there is a key, a real stock or a real index's bar.",
    }),
    quote: t.field({
      type: IndexQuoteType,
      nullable: true,
      description:
        "The latest quote. Without KIS it is the last stored close, or null if there is none.",
      extensions: { weight: HEAVY_WEIGHT, concurrency: () => FEW_AT_ONCE },
      resolve: (index, _, { services }) => services.market.indices.quote(index),
    }),
  }),
});

builder.queryFields((t) => ({
  index: t.field({
    type: IndexType,
    nullable: true,
    scope: "market:read",
    description: "One market index.",
    args: { code: t.arg({ type: IndexCodeEnum, required: true, description: "Which one." }) },
    extensions: { weight: HEAVY_WEIGHT, concurrency: () => FEW_AT_ONCE },
    resolve: (_, { code }, { services }) => services.market.indices.find(code),
  }),
  indices: t.field({
    type: [IndexType],
    scope: "market:read",
    description: "KOSPI, KOSDAQ and KOSPI 200, in that order.",
    extensions: {
      weight: HEAVY_WEIGHT,
      items: () => INDEX_CODES.length,
      concurrency: () => FEW_AT_ONCE,
    },
    resolve: (_, __, { services }) => services.market.indices.all(),
  }),
}));

builder.subscriptionField("indexQuotes", (t) =>
  t.field({
    type: IndexQuoteType,
    scope: "market:read",
    description:
      "The latest level of each index. A slow reader skips to the newest. It starts with the " +
      "current quotes. An index that has no live slot on the KIS socket is polled, and `via` says so.",
    args: {
      codes: t.arg({ type: [IndexCodeEnum], description: "The indices. By default, all three." }),
      throttleMs: t.arg.int({
        description: "Send each index at most once in this many milliseconds, up to an hour.",
      }),
    },
    extensions: SHARED_EVENTS,
    subscribe: (_, { codes, throttleMs }, { services: { market } }) => {
      if (codes?.length === 0) throw new PublicError("BAD_USER_INPUT", "Give at least one code.");
      return market.live.stream(
        market.live.indices,
        unique(codes ?? INDEX_CODES),
        checkedThrottle(throttleMs),
      );
    },
    resolve: valueOrThrow<IndexQuote>,
  }),
);
