// The GraphQL queries for the daily ingestion's checks: missing, rejected and changed bars.
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import { FIRST_DAY, LAST_DAY } from "../history/history.ts";
import { type Completeness, fractionWithBar, isComplete } from "../pipelines/completeness.ts";
import type { BarDifference, RejectedBar } from "../pipelines/ingestion-reports.ts";
import { SourceEnum } from "./refs.ts";

const CompletenessType = builder.objectRef<Completeness>("Completeness").implement({
  description: "How many of the stocks listed on a day had a bar, when its ingestion last checked.",
  fields: (t) => ({
    date: t.expose("date", { type: "Date", description: "The trading day." }),
    listed: t.exposeInt("listed", { description: "Stocks listed that day, except ETFs and ETNs." }),
    missing: t.expose("missing", {
      type: ["StockCode"],
      description: "The listed stocks without a bar.",
      // The list can have thousands of codes, which the cost limit cannot count in advance.
      extensions: { weight: 100 },
    }),
    share: t.float({
      description: "The fraction that has a bar, from 0 to 1.",
      resolve: fractionWithBar,
    }),
    passed: t.boolean({
      description: "Whether that is 95% or more.",
      resolve: isComplete,
    }),
    checkedAt: t.expose("checkedAt", { type: "DateTime", description: "When it was checked." }),
  }),
});

const RejectedBarType = builder.objectRef<RejectedBar>("RejectedBar").implement({
  description: "A source's row that failed validation.",
  fields: (t) => ({
    code: t.exposeString("code", {
      description: "Its code as received, which may itself be invalid.",
    }),
    source: t.expose("source", { type: SourceEnum, description: "Who sent it." }),
    reason: t.exposeString("reason", { description: "What is wrong with it." }),
    row: t.expose("bar", { type: "JSON", description: "Its values as they were read." }),
  }),
});

const DifferenceType = builder.objectRef<BarDifference>("BarDifference").implement({
  description: "A value that changed when a bar became final.",
  fields: (t) => ({
    code: t.expose("code", { type: "StockCode", description: "The stock." }),
    field: t.exposeString("field", { description: "`open`, `high`, `low`, `close` or `volume`." }),
    before: t.exposeFloat("before", { nullable: true, description: "What was stored." }),
    after: t.exposeFloat("after", { nullable: true, description: "What replaced it." }),
    beforeSource: t.expose("beforeSource", {
      type: SourceEnum,
      description: "The source of `before`.",
    }),
    afterSource: t.expose("afterSource", {
      type: SourceEnum,
      description: "The source of `after`.",
    }),
  }),
});

builder.queryFields((t) => {
  const dayArgs = {
    date: t.arg({ type: "Date", required: true, description: "The trading day." }),
    ...forwardArgs(t.arg),
  };
  const common = { scope: "market:read", extensions: connectionCost } as const;
  return {
    completeness: t.field({
      ...common,
      type: connectionType("Completeness", CompletenessType),
      description: "The days that ingestion has checked, newest first.",
      args: {
        from: t.arg({ type: "Date", description: "The first day." }),
        to: t.arg({ type: "Date", description: "The last day." }),
        ...forwardArgs(t.arg),
      },
      resolve: (_, args, { services }) =>
        loadPage(
          args,
          services.market.ingestion.reports.completeness(
            args.from ?? FIRST_DAY,
            args.to ?? LAST_DAY,
          ),
        ),
    }),
    rejectedBars: t.field({
      ...common,
      type: connectionType("RejectedBar", RejectedBarType),
      description: "The rows that a day's ingestion rejected.",
      args: dayArgs,
      resolve: (_, args, { services }) =>
        loadPage(args, services.market.ingestion.reports.rejections(args.date)),
    }),
    barDifferences: t.field({
      ...common,
      type: connectionType("BarDifference", DifferenceType),
      description: "What a day's final bars changed.",
      args: dayArgs,
      resolve: (_, args, { services }) =>
        loadPage(args, services.market.ingestion.reports.differences(args.date)),
    }),
  };
});
