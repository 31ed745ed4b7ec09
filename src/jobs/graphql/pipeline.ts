// The GraphQL types and fields of pipelines and backfills. A backfill runs a pipeline for a range
// of days.
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { payloadType, withUserErrors } from "../../graphql/payload.ts";
import { orderTasks, type Pipeline, type Task } from "../pipelines/pipeline.ts";
import type { Backfill } from "../pipelines/runner.ts";
import type { ScheduleState } from "../scheduler.ts";
import { loadLastRun, loadPaused, loadSchedules } from "./loaders.ts";
import { NEEDS_ADMIN, RunStatusEnum, RunType } from "./run.ts";
import { permittedPipeline, visibleNames, visiblePipelines } from "./visibility.ts";

const TaskDefinitionType = builder.objectRef<Task & { name: string }>("TaskDefinition").implement({
  description: "A node of a pipeline's graph.",
  fields: (t) => ({
    name: t.exposeString("name", { description: "Its name." }),
    description: t.exposeString("description", { description: "What it does." }),
    after: t.stringList({
      description: "The tasks that must succeed first.",
      resolve: ({ after = [] }) => after,
    }),
  }),
});

const ScheduleType = builder.objectRef<ScheduleState>("Schedule").implement({
  description: "When a pipeline starts by itself.",
  fields: (t) => ({
    name: t.string({ description: "Its name.", resolve: ({ schedule }) => schedule.name }),
    cron: t.string({
      nullable: true,
      description:
        "Its cron expression, in Seoul time. Null for an interval or a one-time schedule.",
      resolve: ({ schedule: { timing } }) => ("cron" in timing ? timing.cron : null),
    }),
    nextAt: t.expose("nextAt", {
      type: "DateTime",
      nullable: true,
      description: "Its next run. Null while paused, or if none is coming.",
    }),
  }),
});

const SubjectEnum = builder.enumType("Subject", {
  description: "A module of the server, with its own scopes.",
  values: {
    MARKET: { value: "market", description: "Stock data." },
    IMAGING: { value: "imaging", description: "The DICOM archive." },
  } as const,
});

const PipelineType = builder.objectRef<Pipeline>("Pipeline").implement({
  description: "A graph of tasks that runs for one day at a time.",
  fields: (t) => ({
    id: entityId(t, ({ name }) => name),
    name: t.exposeString("name", { description: "Its name." }),
    description: t.exposeString("description", { description: "What it does." }),
    subject: t.expose("subject", {
      type: SubjectEnum,
      description: "Its module. The read scope can see the pipeline; the admin scope controls it.",
    }),
    after: t.stringList({
      description: "It runs after each successful run of these pipelines, for the same day.",
      resolve: ({ after = [] }) => after,
    }),
    tasks: t.field({
      type: [TaskDefinitionType],
      description: "Its graph, each task after those it depends on.",
      resolve: (pipeline) =>
        orderTasks(pipeline).map((name) => ({ ...(pipeline.tasks[name] as Task), name })),
    }),
    schedules: t.field({
      type: [ScheduleType],
      description: "Its schedules.",
      resolve: (pipeline, _, context) => loadSchedules(context, pipeline),
    }),
    paused: t.boolean({
      description: "Whether its schedules, and its runs after other pipelines, are paused.",
      resolve: (pipeline, _, context) => loadPaused(context, pipeline),
    }),
    nextRunAt: t.field({
      type: "DateTime",
      nullable: true,
      description: "When a schedule next starts it. Null if none will.",
      resolve: async (pipeline, _, context) => {
        const times = (await loadSchedules(context, pipeline)).flatMap(
          ({ nextAt }) => nextAt ?? [],
        );
        return times.length > 0 ? Math.min(...times) : null;
      },
    }),
    lastRun: t.field({
      type: RunType,
      nullable: true,
      description: "The run that was started last, if any.",
      resolve: (pipeline, _, context) => loadLastRun(context, pipeline),
    }),
  }),
});

builder.objectField(RunType, "definition", (t) =>
  t.field({
    type: PipelineType,
    description: "Its pipeline, as this server defines it now.",
    resolve: ({ pipeline }, _, { services }) => services.jobs.runner.pipeline(pipeline),
  }),
);

const BackfillType = builder.objectRef<Backfill>("Backfill").implement({
  description:
    "A pipeline run for each day of a range, oldest first. It stops at a day that fails.",
  fields: (t) => ({
    id: t.exposeID("id", { description: "Its id." }),
    pipeline: t.exposeString("pipeline", { description: "The pipeline's name." }),
    definition: t.field({
      type: PipelineType,
      description: "Its pipeline, as this server defines it now.",
      resolve: ({ pipeline }, _, { services }) => services.jobs.runner.pipeline(pipeline),
    }),
    from: t.expose("from", { type: "Date", description: "The first day." }),
    to: t.expose("to", { type: "Date", description: "The last day." }),
    current: t.expose("current", {
      type: "Date",
      description: "The day that is running, or at which it stopped.",
    }),
    status: t.expose("status", { type: RunStatusEnum, description: "Its current state." }),
    doneDays: t.int({
      description: "Days that have succeeded.",
      resolve: (backfill, _, { services }) => services.jobs.progressOf(backfill).done,
    }),
    totalDays: t.int({
      description: "Days to run, not counting days on which the market is closed.",
      resolve: (backfill, _, { services }) => services.jobs.progressOf(backfill).total,
    }),
  }),
});

builder.queryFields((t) => ({
  pipelines: t.field({
    type: [PipelineType],
    // Any key passes here, since the scope that is needed depends on each pipeline's module.
    scope: "any",
    description: "The pipelines of the modules that the caller may read.",
    // The list length that the query's cost estimate assumes.
    extensions: { items: () => 500 },
    resolve: (_, __, context) => visiblePipelines(context),
  }),
  backfills: t.field({
    type: connectionType("Backfill", BackfillType),
    scope: "any",
    description: "Backfills of the pipelines that the caller may read, newest first.",
    args: {
      pipeline: t.arg.string({ description: "Only this pipeline's." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, args, context) =>
      loadPage(
        args,
        context.services.jobs.records.backfillPage(visibleNames(context, args.pipeline)),
      ),
  }),
}));

builder.mutationFields((t) => {
  const pipeline = t.arg.string({ required: true, description: "The pipeline's name." });
  const pauseMutation = (mutation: string, paused: boolean, description: string) =>
    t.field({
      type: payloadType<Pipeline>(mutation, "pipeline", PipelineType, "The pipeline."),
      scope: "any",
      description: `${description} ${NEEDS_ADMIN}`,
      args: { pipeline },
      resolve: (_, args, context) =>
        withUserErrors("pipeline", async () => {
          const permitted = permittedPipeline(context, args.pipeline, "admin");
          await context.services.jobs.setPaused(permitted, paused);
          return permitted;
        }),
    });
  return {
    pipelinePause: pauseMutation(
      "pipelinePause",
      true,
      "Stops a pipeline's schedules. Runs in progress continue.",
    ),
    pipelineResume: pauseMutation(
      "pipelineResume",
      false,
      "Starts a pipeline's schedules again, and runs the days that they missed.",
    ),
    backfillStart: t.field({
      type: payloadType<Backfill>("backfillStart", "backfill", BackfillType, "The backfill."),
      scope: "any",
      description: `Runs a range of days. An unfinished backfill of the same range resumes where it stopped. ${NEEDS_ADMIN}`,
      args: {
        pipeline,
        from: t.arg({ type: "Date", required: true, description: "The first day." }),
        to: t.arg({ type: "Date", required: true, description: "The last day." }),
      },
      resolve: (_, args, context) =>
        withUserErrors(undefined, async () =>
          context.services.jobs.startBackfill(
            permittedPipeline(context, args.pipeline, "admin").name,
            args.from,
            args.to,
          ),
        ),
    }),
  };
});
