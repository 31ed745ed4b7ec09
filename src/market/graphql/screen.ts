import { builder } from "../../graphql/builder.ts";
import {
  connectionCost,
  connectionType,
  forwardArgs,
  loadPage,
  MAX_PAGE_SIZE,
  type Page,
} from "../../graphql/connection.ts";
import { HEAVY, ONE_AT_ONCE } from "../../graphql/cost.ts";
import { payloadType, refusal, refusingBadInput } from "../../graphql/payload.ts";
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { screenCsv } from "../screen/csv.ts";
import { PRESETS } from "../screen/presets.ts";
import type { SavedScreen, Screen, ScreenRow } from "../screen/screener.ts";
import { loadKnownStock } from "./loaders.ts";
import { warnIfRechecking } from "./recheck-warning.ts";
import { MarketEnum, StockType } from "./refs.ts";
import {
  FilterInput,
  MetricEnum,
  OrderInput,
  PresetEnum,
  toStoredFilter,
} from "./screen-inputs.ts";

/** `screen` combines its filters in one more part, which must not count against the limit. */
const ADDED_PARTS = 1;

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
      resolve: ({ values }) => values.VOLUME === 0,
    }),
    final: t.exposeBoolean("final", { description: "False when the day's bar may still change." }),
    suspect: t.exposeBoolean("suspect", {
      description:
        "Whether it had a suspected event in the year before, which its indicators are not " +
        "adjusted for.",
    }),
    value: t.float({
      nullable: true,
      description: "One metric on that day. Null where it has no value.",
      args: { metric: t.arg({ type: MetricEnum, required: true, description: "Which." }) },
      resolve: ({ values }, { metric }) => values[metric],
    }),
    values: t.field({
      type: ["Float"],
      nullable: { list: false, items: true },
      description: "Several metrics, in the order given.",
      args: { metrics: t.arg({ type: [MetricEnum], required: true, description: "Which." }) },
      extensions: { weight: 20 },
      resolve: ({ values }, { metrics }) => checkedMetrics(metrics).map((metric) => values[metric]),
    }),
  }),
});

const ScreenConnection = connectionType<ScreenRow, Page<ScreenRow> & { screen: Screen }>(
  "Screen",
  ScreenRowType,
);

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
    extensions: { weight: 20 * HEAVY, concurrency: () => ONE_AT_ONCE },
    resolve: async ({ screen }, { metrics }) => {
      const columns = metrics
        ? checkedMetrics(metrics)
        : unique(["CLOSE", "CHANGE_PERCENT", "VOLUME", ...screen.metrics]);
      return screenCsv(
        await screen.fetch({ limit: 10 * MAX_PAGE_SIZE, fromEnd: false }, columns),
        screen.day.date,
        columns,
      );
    },
  }),
}));

export const SavedScreenType = builder.objectRef<SavedScreen>("SavedScreen").implement({
  description: "A filter and an order, kept under a name for everyone on this server.",
  fields: (t) => ({
    name: t.exposeString("name", { description: "Its name." }),
    filter: t.expose("filter", {
      type: "JSON",
      description: "A `ScreenFilter`. Its `markets` and `kinds` appear as `market` and `kind`.",
    }),
    orderBy: t.expose("orderBy", {
      type: "JSON",
      nullable: true,
      description: "A `ScreenOrder`, if it has one.",
    }),
    savedAt: t.expose("savedAt", { type: "DateTime", description: "When it was last saved." }),
  }),
});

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
        description: "By default, the preset's or saved order, or else by code.",
      }),
      ...forwardArgs(t.arg),
    },
    extensions: { ...connectionCost, weight: 10 * HEAVY },
    resolve: async (_, args, context) => {
      const { screener } = context.services.market;
      const [saved] = args.saved == null ? [] : await screener.saved(args.saved);
      if (args.saved != null && !saved) {
        throw new PublicError("NOT_FOUND", "No saved screen has that name.");
      }
      const preset = args.preset && PRESETS[args.preset];
      const given = args.filter && toStoredFilter(args.filter);
      const all = [given, preset?.filter, saved?.filter].filter((filter) => filter != null);
      await warnIfRechecking(context);
      const screen = await screener.screen(
        { all },
        args.asOf ?? undefined,
        args.orderBy ?? saved?.orderBy ?? preset?.orderBy,
        ADDED_PARTS,
      );
      const { date, stocks, dayBefore } = screen.day;
      if (stocks === 0) {
        const nearest = dayBefore ? ` The last stored day before it is ${dayBefore}.` : "";
        context.warn(
          "NO_DATA",
          date
            ? `No bars are stored for ${date}.${nearest}`
            : "No history is stored yet. Import some, or run a pipeline.",
        );
      }
      const [page, missing] = await Promise.all([loadPage(args, screen), screen.explainMissing()]);
      for (const sentence of missing) context.warn("MISSING_VALUES", sentence);
      const suspects = page.nodes.filter(({ suspect }) => suspect).map(({ code }) => code);
      if (suspects.length > 0) {
        context.warn(
          "SUSPECTED_EVENT",
          `The indicators of ${suspects.join(", ")} are not adjusted for a suspected event.`,
        );
      }
      return { ...page, screen };
    },
  }),
  savedScreens: t.field({
    type: [SavedScreenType],
    scope: "market:read",
    description: "The saved screens, by name.",
    extensions: { weight: HEAVY },
    resolve: (_, __, { services }) => services.market.screener.saved(),
  }),
}));

builder.mutationFields((t) => ({
  screenSave: t.field({
    type: payloadType<SavedScreen>("screenSave", "screen", SavedScreenType, "What was saved."),
    scope: "market:write",
    description: "Saves a screen, replacing any with the same name.",
    args: {
      name: t.arg.string({ required: true, description: "1 to 100 characters." }),
      filter: t.arg({ type: FilterInput, required: true, description: "The conditions." }),
      orderBy: t.arg({ type: OrderInput, description: "The order." }),
    },
    resolve: (_, { name, filter, orderBy }, { services }) =>
      /^[^\p{Cc}\p{Cs}]{1,100}$/u.test(name) && name.trim() !== ""
        ? refusingBadInput("filter", () =>
            services.market.screener.save(name, toStoredFilter(filter), orderBy ?? null),
          )
        : refusal("INVALID", "A name is 1 to 100 printable characters.", "name"),
  }),
  screenDelete: t.field({
    type: payloadType<string>(
      "screenDelete",
      "deletedName",
      "String",
      "The name of the screen that is gone.",
    ),
    scope: "market:write",
    description: "Deletes a saved screen.",
    args: { name: t.arg.string({ required: true, description: "Its name." }) },
    resolve: (_, { name }, { services }) =>
      refusingBadInput("name", () => services.market.screener.delete(name)),
  }),
}));

function checkedMetrics(metrics: readonly string[]): readonly string[] {
  if (metrics.length > 100) {
    throw new PublicError("LIMIT_EXCEEDED", "`metrics` may name 100 at most.");
  }
  return metrics;
}
