// The GraphQL fields that load years of past prices from KRX or KIS, as `tickscan load` does.
import { builder } from "../../graphql/builder.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { payloadType, withUserErrors } from "../../graphql/payload.ts";
import { RunType } from "../../jobs/graphql/run.ts";
import type { Run } from "../../jobs/pipelines/runner.ts";
import { PublicError } from "../../platform/errors.ts";
import {
  DEFAULT_YEARS,
  firstDayOfYears,
  type LoadPlan,
  MAX_YEARS,
} from "../loading/history-load.ts";
import { SourceEnum } from "./refs.ts";

const YEARS_ARGUMENT = {
  required: true,
  defaultValue: DEFAULT_YEARS,
  description: `How many years before today to begin, from 1 to ${MAX_YEARS}.`,
} as const;
const PLAN_COST = { weight: 100 * HEAVY_WEIGHT };

const UnitEnum = builder.enumType("HistoryLoadUnit", {
  description: "What a history load counts.",
  values: {
    DAY: { description: "Trading days. KRX gives the whole market for one day." },
    STOCK: { description: "Stocks. KIS gives the history of one stock." },
  } as const,
});

const PlanType = builder.objectRef<LoadPlan>("HistoryLoadPlan").implement({
  description: "How much of a history load is done, and an estimate of the rest.",
  fields: (t) => ({
    source: t.expose("source", { type: SourceEnum, description: "KRX if it has a key, else KIS." }),
    from: t.expose("from", { type: "Date", description: "The first day. KRX begins in 2010." }),
    to: t.expose("to", { type: "Date", description: "The last day that the source has." }),
    unit: t.expose("unit", { type: UnitEnum, description: "What `total` and `done` count." }),
    total: t.exposeInt("total", { description: "The days or stocks of the whole load." }),
    done: t.exposeInt("done", { description: "Those that are loaded already." }),
    calls: t.exposeInt("calls", { description: "About how many calls the rest needs." }),
    seconds: t.exposeInt("seconds", {
      description: "About how long the calls take, without the waits for a new quota.",
    }),
    quotaWaits: t.exposeInt("quotaWaits", {
      description: "How many times the load must wait until midnight in Seoul for a new quota.",
    }),
    quotaUsedUp: t.exposeBoolean("isQuotaUsedUp", {
      description: "Whether no calls are left for a load today.",
    }),
    includesDelisted: t.boolean({
      description:
        "False with KIS alone. Delisted stocks and old market caps are then missing, so a " +
        "backtest looks better than it should, and past days have no PER.",
      resolve: ({ source }) => source === "KRX",
    }),
    statementDays: t.exposeInt("statementDays", {
      nullable: true,
      description:
        "About how many days DART needs afterwards for all statements of these years. Null " +
        "without a DART key.",
    }),
  }),
});

const LoadType = builder.objectRef<Run>("HistoryLoad").implement({
  description: "A load of years of history.",
  fields: (t) => ({
    run: t.field({
      type: RunType,
      description: "Its status, tasks and log. `runCancel` stops it.",
      resolve: (run) => run,
    }),
    progress: t.field({
      type: PlanType,
      description: "How far its prices are loaded now.",
      extensions: PLAN_COST,
      resolve: ({ date }, _, { services }) => services.market.historyLoad.plan(date),
    }),
  }),
});

builder.queryFields((t) => ({
  historyLoadPlan: t.field({
    type: PlanType,
    nullable: true,
    scope: "market:read",
    description: "What `historyLoadStart` would do. Null when neither KRX nor KIS has keys.",
    args: { years: t.arg.int(YEARS_ARGUMENT) },
    extensions: PLAN_COST,
    resolve: (_, { years }, { services: { market } }) =>
      market.historyLoad.hasSource ? market.historyLoad.plan(firstDayOfYears(years)) : null,
  }),
  historyLoad: t.field({
    type: LoadType,
    nullable: true,
    scope: "market:read",
    description: "The load that is under way, or else the latest. Null if there is none.",
    resolve: (_, __, { services: { market } }) =>
      market.historyLoad.hasSource ? market.historyLoad.latestRun() : null,
  }),
}));

builder.mutationField("historyLoadStart", (t) =>
  t.field({
    type: payloadType<Run>("historyLoadStart", "load", LoadType, "The new load."),
    scope: "market:admin",
    description: "Loads years of history from the best source. What is loaded already is skipped.",
    args: { years: t.arg.int(YEARS_ARGUMENT) },
    resolve: (_, { years }, { services }) =>
      withUserErrors("years", async () => {
        const { run, started } = await services.market.historyLoad.start(firstDayOfYears(years));
        if (!started) {
          throw new PublicError("CONFLICT", `Run ${run.id} is already loading history.`);
        }
        return run;
      }),
  }),
);
