// The `dartStatus` query. DART (전자공시시스템) is the source of companies' financial reports.
import { builder } from "../../graphql/builder.ts";
import type { DartStatus } from "../financials/fetching/dart-fetching.ts";

const DartStatusType = builder.objectRef<DartStatus>("DartStatus").implement({
  description: "How far the fetching of company reports from DART has come.",
  fields: (t) => ({
    callsToday: t.exposeInt("callsMade", {
      description: "The calls that all processes have made today, in Seoul time.",
    }),
    callsLeft: t.exposeInt("callsLeft", { description: "What is left of today's quota." }),
    wantedFrom: t.field({
      type: "Date",
      nullable: true,
      description:
        "Every report whose period ends on or after this day is wanted. Null before the first run.",
      resolve: ({ wantedFrom }) => wantedFrom,
    }),
    listedThrough: t.field({
      type: "Date",
      nullable: true,
      description: "DART's list of filings has been read up to this day. The counts cover no more.",
      resolve: ({ listedThrough }) => listedThrough,
    }),
    wantedReports: t.int({
      description: "The reports in that range, and older ones that were missing or corrected.",
      resolve: ({ wanted = 0 }) => wanted,
    }),
    pendingReports: t.int({
      description: "The wanted reports that are still to be fetched.",
      resolve: ({ pending = 0 }) => pending,
    }),
    unavailableReports: t.int({
      description:
        "The wanted reports for which DART lacks statements, dividends or the latest correction. " +
        "They are asked for again later.",
      resolve: ({ unavailable = 0 }) => unavailable,
    }),
    daysLeft: t.exposeInt("daysLeft", {
      description: "About how many days of quota the pending reports need.",
    }),
    countedAt: t.field({
      type: "DateTime",
      nullable: true,
      description: "When a run last updated the counts of reports.",
      resolve: ({ countedAt }) => countedAt,
    }),
  }),
});

builder.queryField("dartStatus", (t) =>
  t.field({
    type: DartStatusType,
    nullable: true,
    scope: "market:read",
    description: "The progress of the DART pipelines. Null without `DART_API_KEY`.",
    resolve: (_, __, { services }) => services.market.dart?.status(),
  }),
);
