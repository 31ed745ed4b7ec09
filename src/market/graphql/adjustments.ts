// The GraphQL fields for adjustment events, such as splits, which change earlier prices (수정주가).
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { payloadType, refusal } from "../../graphql/payload.ts";
import { FIRST_DAY, LAST_DAY, type StoredEvent } from "../history/history.ts";
import { warnIfRechecking } from "./recheck-warning.ts";

const MAX_FACTOR = 1e6;

const StatusEnum = builder.enumType("AdjustmentStatus", {
  description: "Where an event comes from, and whether it is applied.",
  values: {
    DERIVED: {
      description:
        "Applied: the exchange's base price differs from the previous trading day's close, or " +
        "the share count shows a reverse split.",
    },
    MANUAL: { description: "Applied: set with `adjustmentSet`." },
    SUSPECTED: {
      description:
        "Not applied: the close jumps beyond the price limit, or a percentage or the share count " +
        "points to an event, but nothing gives its exact factor.",
    },
    REMOVED: { description: "Not applied: taken out with `adjustmentRemove`." },
  },
});

const AdjustmentType = builder.objectRef<StoredEvent>("Adjustment").implement({
  description: "A split, reverse split, rights issue or the like.",
  fields: (t) => ({
    id: entityId(t, ({ code, date }) => `${code}:${date}`),
    code: t.expose("code", { type: "StockCode", description: "The stock." }),
    date: t.expose("date", { type: "Date", description: "The first day on the new scale." }),
    status: t.expose("status", { type: StatusEnum, description: "Where it comes from." }),
    factor: t.exposeFloat("factor", {
      nullable: true,
      description:
        "What earlier prices are multiplied by, and earlier volumes divided by: 0.02 for a " +
        "50-for-1 split. For a suspected event, an estimate, which is usually the jump of the " +
        "close. Null for a removed one.",
    }),
  }),
});

builder.queryField("adjustments", (t) =>
  t.field({
    type: connectionType("Adjustment", AdjustmentType),
    scope: "market:read",
    description: "Events in the stored history, oldest first.",
    args: {
      code: t.arg({ type: "StockCode", description: "Only this stock's." }),
      from: t.arg({ type: "Date", description: "The first day." }),
      to: t.arg({ type: "Date", description: "The last day." }),
      statuses: t.arg({ type: [StatusEnum], description: "Only these statuses." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: async (_, args, context) => {
      // After an upgrade, the stored events may still be being checked against new rules.
      if (!args.code) await warnIfRechecking(context);
      return loadPage(args, await context.services.market.history.events(args));
    },
  }),
);

const payload = (mutation: string) =>
  payloadType<StoredEvent>(
    mutation,
    "adjustment",
    AdjustmentType,
    "The day's event now, if it has one.",
  );

builder.mutationFields((t) => {
  const code = t.arg({ type: "StockCode", required: true, description: "The stock." });
  const date = t.arg({
    type: "Date",
    required: true,
    description: "The first day on the new scale.",
  });
  const NO_BARS = refusal(
    "NOT_FOUND",
    "An event needs stored bars both before its day and from it on.",
    "date",
  );
  return {
    adjustmentSet: t.field({
      type: payload("adjustmentSet"),
      scope: "market:write",
      description:
        "Sets a day's event, replacing a derived or suspected one. Later imports do not change it.",
      args: {
        code,
        date,
        factor: t.arg.float({ required: true, description: "0.02 for a 50-for-1 split." }),
      },
      resolve: async (_, { code, date, factor }, { services: { market } }) => {
        if (!(factor >= 1 / MAX_FACTOR && factor <= MAX_FACTOR)) {
          return refusal("INVALID", `The factor must be from 0.000001 to ${MAX_FACTOR}.`, "factor");
        }
        if (!(await market.history.hasBarsAround(code, date))) return NO_BARS;
        return { result: await market.history.overrideEvent(code, date, factor) };
      },
    }),
    adjustmentRemove: t.field({
      type: payload("adjustmentRemove"),
      scope: "market:write",
      description: "Declares that a day has no event. Later imports do not bring it back.",
      args: { code, date },
      resolve: async (_, { code, date }, { services: { market } }) =>
        (await market.history.hasBarsAround(code, date))
          ? { result: await market.history.overrideEvent(code, date, null) }
          : NO_BARS,
    }),
    adjustmentReset: t.field({
      type: payload("adjustmentReset"),
      scope: "market:write",
      description:
        "Undoes `adjustmentSet` or `adjustmentRemove`. The event is derived from the bars again.",
      args: { code, date },
      resolve: async (_, { code, date }, { services }) => ({
        result: await services.market.history.overrideEvent(code, date, "derived"),
      }),
    }),
    barsDelete: t.field({
      type: payloadType<number>(
        "barsDelete",
        "deleted",
        "Int",
        "How many stored bars were deleted.",
      ),
      scope: "market:admin",
      description:
        "Deletes a stock's stored bars, as after an import under the wrong code or basis.",
      args: {
        code,
        from: t.arg({ type: "Date", description: "The first day. By default, the earliest." }),
        to: t.arg({ type: "Date", description: "The last day. By default, the latest." }),
      },
      resolve: async (_, { code, from, to }, { services }) => ({
        result: await services.market.history.deleteBars(code, from ?? FIRST_DAY, to ?? LAST_DAY),
      }),
    }),
  };
});
