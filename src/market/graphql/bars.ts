// The GraphQL types and fields of bars (candles): daily, weekly, monthly and by the minute.
import { builder } from "../../graphql/builder.ts";
import {
  backwardArgs,
  connectionCost,
  connectionType,
  forwardArgs,
  loadPage,
  type Page,
} from "../../graphql/connection.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { addDays, type Day, isDay } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { BarExtras } from "../history/bar-extras.ts";
import type { Bar, BarQuery } from "../history/bar-reader.ts";
import type { Gap } from "../history/gaps.ts";
import { type BarAnswer, FIRST_DAY, LAST_DAY } from "../history/history.ts";
import type { MinuteBar } from "../types.ts";
import { type BarFieldNeeds, countBars, loadBars, selectedDetails } from "./bar-loaders.ts";
import { gapsOnPage, warnAboutBars, warnIfIncomplete } from "./bar-warnings.ts";
import { BarType, BasisEnum, SourceEnum, StockType } from "./refs.ts";

const IntervalEnum = builder.enumType("Interval", {
  description: "How much time one bar covers.",
  values: {
    DAY: { description: "One trading day." },
    WEEK: { description: "Monday to Friday." },
    MONTH: { description: "A calendar month." },
  },
});

BarType.implement({
  description: "A stock's day, week or month. Prices are in won.",
  fields: (t) => ({
    date: t.expose("date", {
      type: "Date",
      description: "The trading day, in Seoul; for a week or month, its last stored one.",
    }),
    firstDate: t.expose("firstDate", {
      type: "Date",
      description: "The first stored day that the bar covers.",
    }),
    open: t.exposeFloat("open", {
      nullable: true,
      description: "The first price. Null when nothing traded.",
    }),
    high: t.exposeFloat("high", {
      nullable: true,
      description: "The highest price. Null when nothing traded.",
    }),
    low: t.exposeFloat("low", {
      nullable: true,
      description: "The lowest price. Null when nothing traded.",
    }),
    close: t.exposeFloat("close", { description: "The closing price." }),
    volume: t.expose("volume", { type: "BigInt", description: "Shares traded." }),
    volumeRounded: t.exposeBoolean("volumeRounded", {
      description: "Whether `volume` comes from a file that rounds it, as in `12.3M`.",
    }),
    tradedValue: t.expose("tradedValue", {
      type: "BigInt",
      nullable: true,
      description: "Won traded. Null when not known.",
    }),
    source: t.expose("source", {
      type: SourceEnum,
      description: "Who gave the bar, or its last day.",
    }),
    basis: t.expose("basis", {
      type: BasisEnum,
      description: "What the source had adjusted. A bar that arrived adjusted cannot be shown raw.",
    }),
    final: t.exposeBoolean("final", {
      description: "False while the values may still change, as today's do.",
    }),
    adjustmentFactor: t.float({
      description: "What the stored prices were multiplied by. 1 when `adjusted` is false.",
      resolve: ({ factors }) => factors.price,
    }),
  }),
});

builder.objectFields(BarType, (t) => {
  const extraField = <Name extends keyof BarExtras>(name: Name, description: string) => ({
    nullable: true as const,
    description: `${description} Null when not known.`,
    extensions: { extras: true } satisfies BarFieldNeeds,
    resolve: ({ details, position }: Bar) => details.extras[position]?.[name],
  });
  return {
    change: t.float(
      extraField(
        "change",
        "The close minus the base price of the bar's first day, in the units of `close`. A split does not count as a change.",
      ),
    ),
    changePercent: t.float(extraField("changePercent", "`change` in percent of that base price.")),
    marketCap: t.field({
      type: "BigInt",
      ...extraField(
        "marketCap",
        "Listed shares times the close on `date`, in won. Never adjusted.",
      ),
    }),
    listedShares: t.field({
      type: "BigInt",
      ...extraField("listedShares", "The shares that were listed on `date`. Never adjusted."),
    }),
  };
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

const HistoryGapType = builder.objectRef<Gap>("HistoryGap").implement({
  description: "Trading days in a row that have no bar, between two bars of a stock.",
  fields: (t) => ({
    from: t.expose("from", { type: "Date", description: "The first missing day." }),
    to: t.expose("to", { type: "Date", description: "The last missing day." }),
    days: t.exposeInt("days", { description: "How many trading days are missing." }),
  }),
});

interface BarPage extends Page<Bar> {
  readonly gaps: readonly Gap[];
}

const BarConnection = connectionType<Bar, BarPage>("Bar", BarType);

builder.objectField(BarConnection, "gaps", (t) =>
  t.field({
    type: [HistoryGapType],
    description: "The gaps that this page's `HISTORY_GAP` warning is about, oldest first.",
    resolve: ({ gaps }) => gaps,
  }),
);

builder.objectFields(StockType, (t) => ({
  bars: t.field({
    type: BarConnection,
    description:
      "Bars, oldest first; use `last` for the most recent ones. With KIS configured, days that " +
      "are not stored are fetched once and kept. Any problem with the data is reported in " +
      "`extensions.warnings`.",
    args: {
      from: t.arg({
        type: "Date",
        description: "The first `date`. By default, the earliest there is.",
      }),
      to: t.arg({ type: "Date", description: "The last `date`. By default, the latest there is." }),
      adjusted: t.arg.boolean({
        defaultValue: true,
        description:
          "Whether to put prices and volumes in the latest day's units, across splits and rights " +
          "issues.",
      }),
      interval: t.arg({
        type: IntervalEnum,
        defaultValue: "DAY",
        description: "Daily, weekly or monthly bars.",
      }),
      ...forwardArgs(t.arg),
      ...backwardArgs(t.arg),
    },
    // One SQL statement loads the bars of many stocks, so concurrency needs no limit.
    extensions: { ...connectionCost, concurrency: undefined },
    resolve: async ({ code }, args, context, info) => {
      const [from, to] = [args.from ?? FIRST_DAY, args.to ?? LAST_DAY];
      if (args.from && args.to && from > to) {
        throw new PublicError("BAD_USER_INPUT", "`from` lies after `to`.");
      }
      const fullRangeQuery: BarQuery = {
        interval: args.interval ?? "DAY",
        adjusted: args.adjusted ?? true,
        from,
        to,
        limit: null,
        fromEnd: false,
      };
      let answer: BarAnswer | undefined;
      const page = await loadPage<Bar, Day>(args, {
        keyOf: ({ date }) => date,
        isKey: (key) => typeof key === "string" && isDay(key),
        fetch: async ({ limit, after, before, fromEnd }) => {
          const range = {
            from: after && after >= from ? addDays(after, 1) : from,
            to: before && before <= to ? addDays(before, -1) : to,
          };
          const query = { ...fullRangeQuery, ...range, limit, fromEnd };
          answer = await loadBars(context, { query, details: selectedDetails(info) }, code);
          const { bars, failure } = answer;
          if (failure && bars.length === 0) throw failure;
          return bars;
        },
        count: async () => {
          const { count, failure } = await countBars(context, fullRangeQuery, code);
          warnIfIncomplete(context, code, failure);
          return count;
        },
      });
      if (answer) warnAboutBars(context, code, answer, page.nodes);
      return { ...page, gaps: answer ? gapsOnPage(answer, page.nodes) : [] };
    },
  }),
  minuteBars: t.field({
    type: [MinuteBarType],
    nullable: true,
    description:
      "One day's minutes that have ended and had a trade, oldest first. KIS keeps about a year " +
      "of them, and with a paper key only the latest day. Null, with an error, when the source " +
      "fails.",
    args: {
      date: t.arg({ type: "Date", description: "By default, the day of the latest session." }),
    },
    extensions: { weight: 10 * HEAVY_WEIGHT, items: () => 1440 },
    resolve: ({ code }, { date }, { services }) =>
      services.market.source.minuteBars(code, date ?? undefined),
  }),
}));
