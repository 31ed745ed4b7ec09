// The GraphQL types and fields of runs. A run is one execution of a pipeline, for one day.
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import { batched } from "../../graphql/context.ts";
import { payloadType, withUserErrors } from "../../graphql/payload.ts";
import { PublicError } from "../../platform/errors.ts";
import { orderTasks } from "../pipelines/pipeline.ts";
import type {
  AttemptRecord,
  FailureAlert,
  JobRecord,
  LogLine,
  TaskRecord,
} from "../pipelines/records.ts";
import type { Run } from "../pipelines/runner.ts";
import type { JobError } from "../queue/job.ts";
import { findRun, permittedPipeline, requireRun, visibleNames } from "./visibility.ts";

const loadRun = batched<number, Run | undefined>(({ jobs }, ids) => jobs.records.runs(ids));
const loadTriggered = batched<number, Run[]>(({ jobs }, ids) => jobs.records.triggeredBy(ids));
const loadTasks = batched<number, TaskRecord[]>(({ jobs }, ids) => jobs.records.tasks(ids));
const loadJob = batched<string, JobRecord | undefined>(({ jobs }, ids) => jobs.records.jobs(ids));
const loadAttempts = batched<string, AttemptRecord[]>(({ jobs }, ids) =>
  jobs.records.attempts(ids),
);

export const RunStatusEnum = builder.enumType("RunStatus", {
  description: "The state of a run or a backfill.",
  values: {
    RUNNING: { description: "In progress, or waiting for a worker or a retry." },
    SUCCEEDED: { description: "Every task succeeded." },
    FAILED: { description: "A task failed and will not be retried." },
    SKIPPED: { description: "There was nothing to do, as on a holiday." },
    CANCELLED: { description: "Someone stopped it." },
  },
});

const TaskStatusEnum = builder.enumType("TaskStatus", {
  description: "The state of a task.",
  values: {
    PENDING: { description: "Waiting for earlier tasks." },
    QUEUED: { description: "Waiting for a worker." },
    RUNNING: { description: "A worker is running it." },
    RETRYING: { description: "It failed, and waits for its next attempt." },
    SUCCEEDED: { description: "Done." },
    FAILED: { description: "Its last attempt failed." },
    UPSTREAM_FAILED: { description: "A task that it depends on failed." },
    SKIPPED: { description: "Its run was skipped." },
    CANCELLED: { description: "Its run was cancelled." },
  },
});

const TriggerEnum = builder.enumType("RunTrigger", {
  description: "What started a run.",
  values: {
    SCHEDULE: { description: "A schedule, on time or catching up." },
    MANUAL: { description: "A mutation or a command." },
    BACKFILL: { description: "A backfill." },
    PIPELINE: { description: "A run of another pipeline." },
  },
});

const JobErrorType = builder.objectRef<JobError>("JobError").implement({
  description: "Why an attempt failed.",
  fields: (t) => ({
    code: t.exposeString("code", {
      description: "A stable name, such as `TIMEOUT`, `NOT_YET` or `INCOMPLETE`.",
    }),
    message: t.exposeString("message", { description: "The cause, for a person." }),
    retryable: t.exposeBoolean("retryable", { description: "Whether trying again could help." }),
  }),
});

const AttemptType = builder.objectRef<AttemptRecord>("Attempt").implement({
  description: "One try at a task.",
  fields: (t) => ({
    worker: t.exposeString("worker", { description: "The host and process that made it." }),
    startedAt: t.expose("startedAt", { type: "DateTime", description: "When it began." }),
    finishedAt: t.expose("finishedAt", {
      type: "DateTime",
      nullable: true,
      description: "When it ended, if it has.",
    }),
    error: t.expose("error", {
      type: JobErrorType,
      nullable: true,
      description: "Why it failed, if it did.",
    }),
  }),
});

const TaskType = builder.objectRef<TaskRecord>("Task").implement({
  description: "One task of a run.",
  fields: (t) => ({
    name: t.exposeString("name", { description: "Its name in the pipeline's graph." }),
    status: t.expose("status", { type: TaskStatusEnum, description: "Its current state." }),
    error: t.field({
      type: JobErrorType,
      nullable: true,
      description: "Its latest failure, until it succeeds.",
      resolve: ({ job }) => job?.error,
    }),
    retryAt: t.field({
      type: "DateTime",
      nullable: true,
      description: "When the next attempt is due, while it is `RETRYING`.",
      resolve: ({ status, job }) => (status === "RETRYING" ? job?.dueAt : null),
    }),
    attempts: t.field({
      type: [AttemptType],
      description: "Oldest first.",
      resolve: async ({ jobIds }, _, context) =>
        (await Promise.all(jobIds.map((id) => loadAttempts(context, id)))).flat(),
    }),
  }),
});

const LogLineType = builder.objectRef<LogLine>("LogLine").implement({
  description: "A line of a task's log.",
  fields: (t) => ({
    task: t.exposeString("task", { description: "Which task." }),
    time: t.expose("time", { type: "DateTime", description: "When." }),
    level: t.exposeString("level", { description: "`INFO`, `WARN` or `ERROR`." }),
    message: t.exposeString("message", { description: "The line." }),
  }),
});
const LogConnection = connectionType("LogLine", LogLineType);

export const RunType = builder.objectRef<Run>("Run");
RunType.implement({
  description: "One execution of a pipeline for one day.",
  fields: (t) => ({
    id: t.exposeID("id", { description: "Its id." }),
    pipeline: t.exposeString("pipeline", {
      description: "The pipeline's name.",
      deprecationReason: "Only a name. Use `definition { name }`.",
    }),
    date: t.expose("date", { type: "Date", description: "The day that it is about." }),
    status: t.expose("status", { type: RunStatusEnum, description: "Its current state." }),
    trigger: t.expose("trigger", { type: TriggerEnum, description: "What started it." }),
    message: t.exposeString("message", {
      nullable: true,
      description: "Why it was skipped, or what failed.",
    }),
    startedAt: t.expose("startedAt", { type: "DateTime", description: "When it was started." }),
    finishedAt: t.expose("finishedAt", {
      type: "DateTime",
      nullable: true,
      description: "When it ended, if it has.",
    }),
    tasks: t.field({
      type: [TaskType],
      description: "Its tasks, each after those it depends on.",
      extensions: { items: () => 10 },
      resolve: async ({ id, pipeline }, _, context) => {
        const order = orderTasks(context.services.jobs.runner.pipeline(pipeline));
        return (await loadTasks(context, id)).toSorted(
          (a, b) => order.indexOf(a.name) - order.indexOf(b.name),
        );
      },
    }),
    logs: t.field({
      type: LogConnection,
      description: "Its tasks' log lines, oldest first.",
      args: { task: t.arg.string({ description: "Only this task's." }), ...forwardArgs(t.arg) },
      extensions: connectionCost,
      resolve: async ({ id }, args, context) => {
        const tasks = (await loadTasks(context, id)).filter(
          ({ name }) => name === (args.task ?? name),
        );
        return loadPage(args, context.services.jobs.records.logPage(tasks));
      },
    }),
    triggered: t.field({
      type: [RunType],
      description: "The runs that it started, of the pipelines that the caller may read.",
      resolve: async ({ id }, _, context) => {
        const visible = visibleNames(context);
        return (await loadTriggered(context, id)).filter(({ pipeline }) =>
          visible.includes(pipeline),
        );
      },
    }),
  }),
});

const DeliveryType = builder.objectRef<JobRecord>("AlertDelivery").implement({
  description: "The sending of an alert through one channel.",
  fields: (t) => ({
    channel: t.exposeString("name", { description: "`mail` or `webhook`." }),
    sent: t.boolean({
      description: "Whether it has been sent.",
      resolve: ({ status }) => status === "SUCCEEDED",
    }),
    attempts: t.exposeInt("attempts", { description: "How often it has been tried." }),
    error: t.expose("error", {
      type: JobErrorType,
      nullable: true,
      description: "The latest failure, until it is sent.",
    }),
  }),
});

const FailureAlertType = builder.objectRef<FailureAlert>("FailureAlert").implement({
  description: "A task that failed after its last retry.",
  fields: (t) => ({
    run: t.field({
      type: RunType,
      description: "Its run.",
      resolve: ({ runId }, _, context) => loadRun(context, runId) as Promise<Run>,
    }),
    task: t.exposeString("task", { description: "Its name." }),
    error: t.expose("error", { type: JobErrorType, description: "What went wrong." }),
    raisedAt: t.expose("raisedAt", { type: "DateTime", description: "When." }),
    deliveries: t.field({
      type: [DeliveryType],
      description: "One for each configured channel.",
      resolve: async ({ jobIds }, _, context) =>
        (await Promise.all(jobIds.map((id) => loadJob(context, id)))).filter(
          (job) => job !== undefined,
        ),
    }),
  }),
});

builder.queryFields((t) => ({
  run: t.field({
    type: RunType,
    nullable: true,
    scope: "any",
    description:
      "One run. Null when it is unknown or was pruned. Needs the read scope of its pipeline's module.",
    args: { id: t.arg.id({ required: true, description: "Its id." }) },
    resolve: (_, { id }, context) => findRun(context, id, "read"),
  }),
  runs: t.field({
    type: connectionType("Run", RunType),
    scope: "any",
    description: "Runs of the pipelines that the caller may read, newest first.",
    args: {
      pipeline: t.arg.string({ description: "Only this pipeline's." }),
      date: t.arg({ type: "Date", description: "Only those about this day." }),
      status: t.arg({ type: RunStatusEnum, description: "Only those in this state." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, args, context) =>
      loadPage(
        args,
        context.services.jobs.records.runPage(visibleNames(context, args.pipeline), args),
      ),
  }),
  failureAlerts: t.field({
    type: connectionType("FailureAlert", FailureAlertType),
    scope: "any",
    description: "Failures of the pipelines that the caller may read, newest first.",
    args: forwardArgs(t.arg),
    extensions: connectionCost,
    resolve: (_, args, context) =>
      loadPage(args, context.services.jobs.records.alertPage(visibleNames(context))),
  }),
}));

export const NEEDS_ADMIN = "Needs the admin scope of the pipeline's module.";

builder.mutationFields((t) => {
  const runMutation = (mutation: string, method: "cancelRun" | "retryRun", description: string) =>
    t.field({
      type: payloadType<Run>(mutation, "run", RunType, "The run."),
      scope: "any",
      description: `${description} ${NEEDS_ADMIN}`,
      args: { id: t.arg.id({ required: true, description: "The run." }) },
      resolve: (_, { id }, context) =>
        withUserErrors("id", async () =>
          context.services.jobs[method]((await requireRun(context, id, "admin")).id),
        ),
    });
  return {
    runStart: t.field({
      type: payloadType<Run>(
        "runStart",
        "run",
        RunType,
        "The new run, which may already be skipped.",
      ),
      scope: "any",
      description: `Starts a run, unless one for that day is in progress. ${NEEDS_ADMIN}`,
      args: {
        pipeline: t.arg.string({ required: true, description: "The pipeline's name." }),
        date: t.arg({
          type: "Date",
          description: "By default, the latest day that it can run for.",
        }),
      },
      resolve: (_, { pipeline, date }, context) =>
        withUserErrors(undefined, async () => {
          const { run, started } = await context.services.jobs.startRun(
            permittedPipeline(context, pipeline, "admin").name,
            date ?? undefined,
          );
          if (!started) {
            throw new PublicError("CONFLICT", `Run ${run.id} is already under way for that day.`);
          }
          return run;
        }),
    }),
    runCancel: runMutation(
      "runCancel",
      "cancelRun",
      "Stops a run, in whichever process it is, and the backfill that it is part of.",
    ),
    runRetry: runMutation(
      "runRetry",
      "retryRun",
      "Resumes a failed or cancelled run, from the tasks that did not succeed.",
    ),
  };
});

builder.subscriptionField("runProgress", (t) =>
  t.field({
    type: RunType,
    scope: "any",
    description:
      "The run now and after each change, until it ends. Needs the read scope of its pipeline's module.",
    args: { id: t.arg.id({ required: true, description: "The run." }) },
    subscribe: async (_, { id }, context) =>
      context.services.jobs.watchRun((await requireRun(context, id, "read")).id),
    resolve: (run: Run) => run,
  }),
);
