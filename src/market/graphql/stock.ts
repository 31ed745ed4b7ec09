import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import { batched } from "../../graphql/context.ts";
import { HEAVY_WEIGHT, ONE_AT_ONCE } from "../../graphql/cost.ts";
import { entityId } from "../../graphql/entity-id.ts";
import type { Sector } from "../stocks/directory.ts";
import { MAX_SEARCH_LENGTH, MAX_SEARCH_RESULTS } from "../stocks/search.ts";
import { loadOrderBook, loadQuote, loadStock } from "./loaders.ts";
import { OrderBookType } from "./order-book.ts";
import { MarketEnum, QuoteType, StockKindEnum, StockType } from "./refs.ts";

const DEFAULT_SEARCH_RESULTS = 10;

const loadListed = batched<string, boolean>(({ market }, codes) => market.stocks.areListed(codes));

StockType.implement({
  description: "A listed security. A fact about it is null when no source has given it.",
  fields: (t) => ({
    id: entityId(t, ({ code }) => code),
    code: t.expose("code", { type: "StockCode", description: "The exchange's short code." }),
    name: t.exposeString("name", { nullable: true, description: "The short Korean name." }),
    market: t.expose("market", {
      type: MarketEnum,
      nullable: true,
      description: "Where it is listed.",
    }),
    kind: t.expose("kind", {
      type: StockKindEnum,
      nullable: true,
      description: "What kind of security it is.",
    }),
    isin: t.exposeString("isin", {
      nullable: true,
      description: "The twelve-character international code.",
    }),
    sector: t.exposeString("sector", {
      nullable: true,
      description: "The exchange's finest sector, in Korean.",
    }),
    listedOn: t.expose("listedOn", {
      type: "Date",
      nullable: true,
      description: "Its first day on the market.",
    }),
    delistedOn: t.expose("delistedOn", {
      type: "Date",
      nullable: true,
      description: "When it left the market, if it has.",
    }),
    listed: t.boolean({
      description:
        "False once it has left the market, also when the day is not known and `delistedOn` is " +
        "null.",
      resolve: ({ code }, _, context) => loadListed(context, code),
    }),
    simulated: t.exposeBoolean("simulated", {
      description: "Whether the company is an invented one.",
    }),
    quote: t.field({
      type: QuoteType,
      nullable: true,
      description: "The latest quote. Null when the source has none.",
      extensions: { weight: HEAVY_WEIGHT / 10 },
      resolve: ({ code }, _, context) => loadQuote(context, code),
    }),
    orderBook: t.field({
      type: OrderBookType,
      nullable: true,
      description: "The latest order book. Null when the source has none.",
      extensions: { weight: HEAVY_WEIGHT },
      resolve: ({ code }, _, context) => loadOrderBook(context, code),
    }),
  }),
});

const StockConnection = connectionType("Stock", StockType);

const StockFilterInput = builder.inputType("StockFilter", {
  description: "A stock must meet every condition that is given.",
  fields: (t) => ({
    search: t.string({
      description: "Part of a code or a name. Letter case and spaces do not matter.",
    }),
    markets: t.field({ type: [MarketEnum], description: "Only these markets." }),
    market: t.field({
      type: MarketEnum,
      description: "Only this market.",
      deprecationReason: "Takes only one market. Use `markets`, as in `ScreenFilter`.",
    }),
    sectors: t.stringList({ description: "Only these sectors, as `Query.sectors` names them." }),
    sector: t.string({
      description: "Only this sector, as `sectors` names it.",
      deprecationReason: "Takes only one sector. Use `sectors`.",
    }),
    kinds: t.field({ type: [StockKindEnum], description: "Only these kinds of security." }),
    includeDelisted: t.boolean({
      description: "Whether stocks that have left the market are included. False by default.",
    }),
  }),
});

const SectorType = builder.objectRef<Sector>("Sector").implement({
  description: "One of the exchange's industry groups.",
  fields: (t) => ({
    name: t.exposeString("name", { description: "Its Korean name." }),
    stockCount: t.exposeInt("stockCount", { description: "How many listed stocks it has." }),
  }),
});

builder.queryFields((t) => ({
  stock: t.field({
    type: StockType,
    nullable: true,
    scope: "market:read",
    description: "One stock. Null for an unknown code.",
    args: { code: t.arg({ type: "StockCode", required: true, description: "Its code." }) },
    resolve: (_, { code }, context) => loadStock(context, code),
  }),
  stocks: t.field({
    type: StockConnection,
    scope: "market:read",
    description:
      "The stocks listed now, or on request delisted ones too: best matches first, then by code.",
    args: {
      filter: t.arg({ type: StockFilterInput, description: "Which stocks." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: async (_, args, { services }) =>
      loadPage(args, await services.market.stocks.search(args.filter ?? {})),
  }),
  stockSearch: t.field({
    type: [StockType],
    scope: "market:read",
    description:
      "The stocks for a search box: exact matches first, and then the larger companies. A " +
      "delisted stock is found only by its exact code or name.",
    args: {
      text: t.arg.string({
        required: true,
        description:
          "Part of a code, or of a short, full or English name. Initial consonants (ㅅㅅㅈㅈ), an " +
          `unfinished last syllable and \`A005930\` match too. ${MAX_SEARCH_LENGTH} characters at most.`,
      }),
      first: t.arg.int({
        defaultValue: DEFAULT_SEARCH_RESULTS,
        description: `How many to return, ${MAX_SEARCH_RESULTS} at most.`,
      }),
    },
    extensions: {
      weight: HEAVY_WEIGHT,
      concurrency: () => ONE_AT_ONCE,
      items: ({ first }: { first?: number | null }) =>
        Math.min(first ?? DEFAULT_SEARCH_RESULTS, MAX_SEARCH_RESULTS),
    },
    resolve: (_, { text, first }, { services }) =>
      services.market.stocks.bestMatches(text, first ?? DEFAULT_SEARCH_RESULTS),
  }),
  sectors: t.field({
    type: [SectorType],
    scope: "market:read",
    description: "The sectors that have a listed stock, by name.",
    args: { market: t.arg({ type: MarketEnum, description: "Count only this market's stocks." }) },
    extensions: { weight: HEAVY_WEIGHT, items: () => 50 },
    resolve: (_, { market }, { services }) => services.market.stocks.sectors(market),
  }),
}));
