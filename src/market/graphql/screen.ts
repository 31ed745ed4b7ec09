// The `screen` query: the stocks that match a filter on one day.
import { type FieldNode, type GraphQLResolveInfo, getArgumentValues } from "graphql";
import { builder } from "../../graphql/builder.ts";
import {
  connectionCost,
  connectionType,
  forwardArgs,
  loadPage,
  type Page,
} from "../../graphql/connection.ts";
import { HEAVY_WEIGHT, ONE_AT_ONCE } from "../../graphql/cost.ts";
import { selectedOnItems } from "../../graphql/lookahead.ts";
import { unique } from "../../platform/lists.ts";
import { screenCsv } from "../screen/csv.ts";
import type { ScreenDefinition } from "../screen/filter.ts";
import type { Screen, ScreenRow } from "../screen/screen.ts";
import { loadKnownStock } from "./loaders.ts";
import { warnIfRechecking } from "./recheck-warning.ts";
import { MarketEnum, StockType } from "./refs.ts";
import {
  checkedMetrics,
  FilterInput,
  MetricEnum,
  OrderInput,
  PresetEnum,
  RankFactorInput,
  toStoredFilter,
} from "./screen-inputs.ts";
import "./screen-metrics.ts";
import "./screen-ratios.ts";
import "./screen-saved.ts";

interface ScreenPage extends Page<ScreenRow> {
  readonly screen: Screen;
  readonly definition: ScreenDefinition;
}

const ScreenRowType = builder.objectRef<ScreenRow>("ScreenRow").implement({
  description: "A stock as it was on the day of a screen.",
  fields: (t) => ({
    stock: t.field({
      type: StockType,
      description: "The stock, as it is known now.",
      resolve: ({ code }, _, context) => loadKnownStock(context, code),
    }),
    market: t.expose("market", {
      type: MarketEnum,
      nullable: true,
      description: "Where it was listed that day.",
    }),
    halted: t.boolean({
      description: "Whether it had no trade that day.",
      resolve: (row) => row.value("VOLUME") === 0,
    }),
    final: t.exposeBoolean("final", { description: "False when the day's bar may still change." }),
    suspect: t.exposeBoolean("suspect", {
      description:
        "Whether it had a suspected event in the year before, which its indicators are not " +
        "adjusted for.",
    }),
    rank: t.exposeInt("rank", {
      nullable: true,
      description:
        "Its position by `rankBy`, from 1. Null without `rankBy`, or if it lacks the value of a " +
        "factor. Stocks without a rank come last.",
    }),
    value: t.float({
      nullable: true,
      description: "One metric on that day. Null where it has no value.",
      args: { metric: t.arg({ type: MetricEnum, required: true, description: "Which." }) },
      resolve: (row, { metric }) => row.value(metric),
    }),
    values: t.field({
      type: ["Float"],
      nullable: { list: false, items: true },
      description: "Several metrics, in the order given.",
      args: { metrics: t.arg({ type: [MetricEnum], required: true, description: "Which." }) },
      extensions: { weight: 20 },
      resolve: (row, { metrics }) => checkedMetrics(metrics).map(row.value),
    }),
  }),
});

const ScreenConnection = connectionType<ScreenRow, ScreenPage>("Screen", ScreenRowType);

builder.objectFields(ScreenConnection, (t) => ({
  asOf: t.field({
    type: "Date",
    nullable: true,
    description: "The trading day that was screened. Null when no history is stored.",
    resolve: ({ screen }) => screen.day.date,
  }),
  universeSize: t.int({
    description: "How many stocks have a bar on that day, and so were looked at.",
    resolve: ({ screen }) => screen.day.stocks,
  }),
  csv: t.string({
    description:
      "Every match, not only this page, as a file for Excel: UTF-8 with a byte-order mark.",
    args: {
      metrics: t.arg({
        type: [MetricEnum],
        description: "The columns. By default the close, change, volume and those screened by.",
      }),
    },
    extensions: { weight: 20 * HEAVY_WEIGHT, concurrency: () => ONE_AT_ONCE },
    resolve: async ({ screen, definition }, { metrics }, { services }) => {
      const columns = metrics
        ? checkedMetrics(metrics)
        : unique(["CLOSE", "CHANGE_PERCENT", "VOLUME", ...screen.metrics]);
      // The page was loaded without these columns, so the same day is screened again with them.
      const asOf = screen.day.date ?? undefined;
      return screenCsv(await services.market.screener.screen(definition, asOf, columns), columns);
    },
  }),
}));

builder.queryFields((t) => ({
  screen: t.field({
    type: ScreenConnection,
    scope: "market:read",
    description:
      "The stocks that met a filter on a day, among all that have a bar on it, later delistings " +
      "included. `filter`, `preset` and `saved` can be combined, and must then all match.",
    args: {
      filter: t.arg({ type: FilterInput, description: "The conditions." }),
      preset: t.arg({ type: PresetEnum, description: "A ready-made filter and order." }),
      saved: t.arg.string({ description: "The name of a saved filter and order." }),
      asOf: t.arg({
        type: "Date",
        description:
          "The day; a closed day means the trading day before it. By default, the latest day " +
          "with at least half as many stocks as the fullest day.",
      }),
      orderBy: t.arg({
        type: OrderInput,
        description:
          "By default, by `rankBy`, then as the saved screen or preset says, or else by code.",
      }),
      rankBy: t.arg({
        type: [RankFactorInput],
        description:
          "Ranks the matches by several metrics. By default, the saved or preset ranking.",
      }),
      ...forwardArgs(t.arg),
    },
    extensions: { ...connectionCost, weight: 10 * HEAVY_WEIGHT },
    resolve: async (_, args, context, info) => {
      const { screener } = context.services.market;
      const filter = args.filter && toStoredFilter(args.filter);
      const definition = await screener.define({ ...args, filter });
      const screen = await screener.screen(definition, args.asOf ?? undefined, shownMetrics(info));
      // `rechecks` counts the stocks that still wait to be calculated again after an upgrade.
      if (screen.day.rechecks > 0) await warnIfRechecking(context);
      const { date, stocks, dayBefore } = screen.day;
      if (stocks === 0) {
        const nearest = dayBefore ? ` The last stored day before it is ${dayBefore.date}.` : "";
        context.warn(
          "NO_DATA",
          date
            ? `No bars are stored for ${date}.${nearest}`
            : "No history is stored yet. Import some, or run a pipeline.",
        );
      }
      for (const { code, message } of screen.warnings) context.warn(code, message);
      const page = await loadPage(args, screen);
      const suspectCodes = page.nodes.filter(({ suspect }) => suspect).map(({ code }) => code);
      if (suspectCodes.length > 0) {
        context.warn(
          "SUSPECTED_EVENT",
          `The indicators of ${suspectCodes.join(", ")} are not adjusted for a suspected event.`,
        );
      }
      return { ...page, screen, definition };
    },
  }),
}));

/** The metrics that the request reads from the rows, so that only their columns are loaded. */
function shownMetrics(info: GraphQLResolveInfo): string[] {
  return selectedOnItems(info).flatMap(({ definition, nodes }) => {
    if (definition.name === "halted") return ["VOLUME"];
    const args: { metric?: string; metrics?: string[] } = getArgumentValues(
      definition,
      nodes[0] as FieldNode,
      info.variableValues,
    );
    return args.metrics ?? args.metric ?? [];
  });
}
