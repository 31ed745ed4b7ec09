import { builder } from "../../graphql/builder.ts";
import {
  backwardArgs,
  connectionCost,
  connectionType,
  forwardArgs,
  loadPage,
} from "../../graphql/connection.ts";
import { HEAVY } from "../../graphql/cost.ts";
import { sourceBars } from "../history/source-bars.ts";
import type { DailyBar, MinuteBar } from "../types.ts";
import { StockType } from "./refs.ts";

const BarType = builder.objectRef<DailyBar>("Bar").implement({
  description: "One trading day of a stock. Prices are in won.",
  fields: (t) => ({
    date: t.expose("date", { type: "Date", description: "The trading day, in Seoul." }),
    open: t.exposeFloat("open", {
      nullable: true,
      description: "The first price. Null on a day without trades.",
    }),
    high: t.exposeFloat("high", {
      nullable: true,
      description: "The highest price. Null on a day without trades.",
    }),
    low: t.exposeFloat("low", {
      nullable: true,
      description: "The lowest price. Null on a day without trades.",
    }),
    close: t.exposeFloat("close", {
      description: "The closing price. Today's keeps changing until trading ends.",
    }),
    volume: t.expose("volume", { type: "BigInt", description: "Shares traded." }),
    tradedValue: t.expose("tradedValue", {
      type: "BigInt",
      nullable: true,
      description: "Won traded. Null when not known.",
    }),
  }),
});

const MinuteBarType = builder.objectRef<MinuteBar>("MinuteBar").implement({
  description: "One minute of trading. Prices are in won, and never adjusted.",
  fields: (t) => ({
    timestamp: t.expose("timestamp", { type: "DateTime", description: "The start of the minute." }),
    open: t.exposeInt("open", { description: "The first price." }),
    high: t.exposeInt("high", { description: "The highest price." }),
    low: t.exposeInt("low", { description: "The lowest price." }),
    close: t.exposeInt("close", { description: "The last price." }),
    volume: t.expose("volume", { type: "BigInt", description: "Shares traded in the minute." }),
  }),
});

const BarConnection = connectionType("Bar", BarType);

builder.objectFields(StockType, (t) => ({
  bars: t.field({
    type: BarConnection,
    description: "Daily bars, oldest first. Use `last` for the most recent ones.",
    args: {
      from: t.arg({ type: "Date", description: "The first day. By default, the earliest there is." }),
      to: t.arg({ type: "Date", description: "The last day. By default, the latest there is." }),
      adjusted: t.arg.boolean({
        defaultValue: true,
        description: "Whether to adjust for splits and rights issues.",
      }),
      ...forwardArgs(t.arg),
      ...backwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: ({ code }, args, { services }) => loadPage(args, sourceBars(services.market.source, code, args)),
  }),
  minuteBars: t.field({
    type: [MinuteBarType],
    nullable: true,
    description:
      "One day's minutes that have ended and had a trade, oldest first. KIS keeps about a year of them, " +
      "and on paper only the latest day. Null, with an error, when the source fails.",
    args: { date: t.arg({ type: "Date", description: "By default, the day of the latest session." }) },
    extensions: { weight: 10 * HEAVY, items: () => 1440 },
    resolve: ({ code }, { date }, { services }) => services.market.source.minuteBars(code, date ?? undefined),
  }),
}));
