import { builder } from "../../graphql/builder.ts";
import { payloadType } from "../../graphql/payload.ts";
import { type CacheStatistics, hitRateOf } from "../../platform/cache/cache.ts";
import type { Market } from "../market.ts";
import { SourceEnum } from "./refs.ts";

const CacheStatsType = builder.objectRef<CacheStatistics>("CacheStats").implement({
  description: "One cache's statistics on this server, since the server started.",
  fields: (t) => {
    const counter = (name: "hits" | "misses" | "staleHits", description: string) =>
      t.field({ type: "BigInt", description, resolve: (statistics) => BigInt(statistics[name]) });
    return {
      name: t.exposeString("name", {
        description: "Which cache: `quotes`, `quoteDetails`, `books`, `stocks` or `indexQuotes`.",
      }),
      hits: counter("hits", "Reads that found a fresh value."),
      misses: counter("misses", "Reads that had to wait for a load, their own or a shared one."),
      staleHits: counter("staleHits", "Misses that got an expired value because the load failed."),
      hitRate: t.float({
        nullable: true,
        description: "Hits over all reads, from 0 to 1. Null before the first read.",
        resolve: hitRateOf,
      }),
    };
  },
});

const MarketStatusType = builder.objectRef<Market>("MarketStatus").implement({
  description: "The state of this server's price source.",
  fields: (t) => ({
    source: t.field({
      type: SourceEnum,
      description: "Where live prices come from.",
      resolve: ({ source }) => source.name,
    }),
    trading: t.boolean({
      description: "Whether prices can move now, before or after the regular session included.",
      resolve: ({ source }) => source.isTrading(Date.now()),
    }),
    streamPlaces: t.int({
      nullable: true,
      description: "How many slots the source's socket has. Null when there is no limit.",
      resolve: ({ live }) => (Number.isFinite(live.slots.total) ? live.slots.total : null),
    }),
    streamPlacesUsed: t.int({
      description: "How many of them are taken.",
      resolve: ({ live }) => live.slots.used,
    }),
    polled: t.int({
      description: "How many watched quotes, books and indices have no live slot, and are polled.",
      resolve: ({ live }) =>
        live.quotes.polledCount + live.books.polledCount + live.indices.polledCount,
    }),
  }),
});

builder.queryFields((t) => ({
  marketStatus: t.field({
    type: MarketStatusType,
    scope: "market:read",
    description: "Which source is in use, and how busy its socket is.",
    resolve: (_, __, { services }) => services.market,
  }),
  cacheStats: t.field({
    type: [CacheStatsType],
    scope: "market:read",
    description: "The hit rates of the market's caches.",
    resolve: (_, __, { services }) => services.market.caches.map(({ statistics }) => statistics),
  }),
}));

builder.mutationField("cacheClear", (t) =>
  t.field({
    type: payloadType<number>("cacheClear", "cleared", "Int", "How many entries were removed."),
    scope: "market:admin",
    description:
      "Clears cached quotes, books and stock facts, the last known values for an outage included.",
    args: {
      code: t.arg({
        type: "StockCode",
        description: "Only this stock's. By default, every stock's.",
      }),
    },
    resolve: async (_, { code }, { services }) => ({
      result: await services.market.clearCaches(code ?? undefined),
    }),
  }),
);
