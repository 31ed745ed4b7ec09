// The `marketOverview` query. Breadth is the number of stocks that rose and fell, and movers are
// the stocks in the top-ten lists.
import type { FieldMap, ObjectFieldBuilder } from "@pothos/core";
import { builder } from "../../graphql/builder.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import {
  type Breadth,
  MOVERS_PER_LIST,
  type Mover,
  type Overview,
  type SectorMove,
} from "../screen/overviews.ts";
import { loadKnownStock } from "./loaders.ts";
import { warnIfRechecking } from "./recheck-warning.ts";
import { MarketEnum, StockType } from "./refs.ts";

function breadthFields(t: ObjectFieldBuilder<typeof builder.$inferSchemaTypes, Breadth>): FieldMap {
  return {
    advancing: t.exposeInt("advancing", { description: "Stocks that traded and rose." }),
    declining: t.exposeInt("declining", { description: "Stocks that traded and fell." }),
    unchanged: t.exposeInt("unchanged", {
      description: "Stocks that traded and closed at their base price.",
    }),
    halted: t.exposeInt("halted", { description: "Stocks without a trade." }),
  };
}

const BreadthType = builder
  .objectRef<Breadth>("Breadth")
  .implement({ description: "How many stocks rose, fell or did not move.", fields: breadthFields });

const MoverType = builder.objectRef<Mover>("Mover").implement({
  description: "A stock in one of a day's top-ten lists.",
  fields: (t) => ({
    stock: t.field({
      type: StockType,
      description: "The stock.",
      resolve: ({ code }, _, context) => loadKnownStock(context, code),
    }),
    close: t.exposeFloat("close", { description: "Its close that day, in won." }),
    changePercent: t.exposeFloat("changePercent", {
      nullable: true,
      description: "Against its base price. Null when that is not known.",
    }),
  }),
});

const SectorMoveType = builder.objectRef<SectorMove>("SectorMove").implement({
  description: "A sector's day.",
  fields: (t) => ({
    name: t.exposeString("name", { description: "Its Korean name." }),
    changePercent: t.exposeFloat("changePercent", {
      nullable: true,
      description: "The unweighted average over its stocks that traded.",
    }),
    weightedChangePercent: t.exposeFloat("weightedChangePercent", {
      nullable: true,
      description:
        "The average over its stocks that traded, weighted by their market caps before the " +
        "change. Null when none of them has a market cap.",
    }),
    marketCap: t.exposeFloat("marketCap", {
      nullable: true,
      description: "The sum of its stocks' known market caps, in won.",
    }),
    ...breadthFields(t),
  }),
});

const OverviewType = builder.objectRef<Overview>("MarketOverview").implement({
  description: "A summary of one stored trading day.",
  fields: (t) => {
    const movers = (name: "gainers" | "losers" | "mostTraded", description: string) =>
      t.expose(name, {
        type: [MoverType],
        description,
        extensions: { items: () => MOVERS_PER_LIST },
      });
    return {
      date: t.expose("date", { type: "Date", description: "The trading day." }),
      breadth: t.expose("breadth", { type: BreadthType, description: "Over all stocks." }),
      gainers: movers("gainers", "The ten that rose most."),
      losers: movers("losers", "The ten that fell most."),
      mostTraded: movers("mostTraded", "The ten with the highest traded value."),
      sectors: t.expose("sectors", {
        type: [SectorMoveType],
        description: "Best `changePercent` first. Stocks of unknown sector are left out.",
      }),
    };
  },
});

builder.queryField("marketOverview", (t) =>
  t.field({
    type: OverviewType,
    nullable: true,
    scope: "market:read",
    description: "Breadth, movers and sectors. Null when the day has no bars.",
    args: {
      asOf: t.arg({ type: "Date", description: "The day, as for `screen`." }),
      market: t.arg({ type: MarketEnum, description: "Only the stocks of this market that day." }),
      minTradedValue: t.arg.float({
        description: "The least traded value, in won, that a stock needs to be one of the movers.",
      }),
    },
    extensions: { weight: 10 * HEAVY_WEIGHT },
    resolve: async (_, { asOf, ...options }, context) => {
      await warnIfRechecking(context);
      return context.services.market.overviews.of(asOf ?? undefined, options);
    },
  }),
);
