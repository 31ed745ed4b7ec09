import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  date,
  index,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  text,
  timestamp,
  uniqueIndex,
  uuid,
} from "drizzle-orm/pg-core";
import type { JobError } from "./queue/job.ts";

const instant = (name: string) => timestamp(name, { withTimezone: true });
const day = (name: string) => date(name, { mode: "string" });
const id = () => bigint("id", { mode: "number" }).primaryKey().generatedAlwaysAsIdentity();
const reference = (name: string) => bigint(name, { mode: "number" });

export type JobStatus = "QUEUED" | "RUNNING" | "SUCCEEDED" | "FAILED" | "CANCELLED";
export type RunStatus = "RUNNING" | "SUCCEEDED" | "FAILED" | "SKIPPED" | "CANCELLED";
export type TaskStatus =
  "PENDING" | "STARTED" | "SUCCEEDED" | "FAILED" | "UPSTREAM_FAILED" | "SKIPPED" | "CANCELLED";
export type Trigger = "SCHEDULE" | "MANUAL" | "BACKFILL" | "PIPELINE";

/** The record of a job. The pg-boss queue has only a message (delivery) for each attempt. */
export const jobs = pgTable(
  "jobs",
  {
    id: uuid("id").primaryKey(),
    name: text("name").notNull(),
    payload: jsonb("payload"),
    priority: integer("priority").notNull(),
    status: text("status").$type<JobStatus>().notNull(),
    deliveryId: uuid("delivery_id").notNull(),
    attempts: integer("attempts").notNull().default(0),
    retriesLeft: integer("retries_left").notNull(),
    /** Failed attempts, not counting shutdowns and lost workers. Each lengthens the retry delay. */
    failures: integer("failures").notNull().default(0),
    error: jsonb("error").$type<JobError>(),
    enqueuedAt: instant("enqueued_at").notNull(),
    dueAt: instant("due_at").notNull(),
    finishedAt: instant("finished_at"),
  },
  (table) => [index().on(table.finishedAt)],
);

const jobIdColumn = () =>
  uuid("job_id")
    .notNull()
    .references(() => jobs.id, { onDelete: "cascade" });

export const jobAttempts = pgTable(
  "job_attempts",
  {
    jobId: jobIdColumn(),
    number: integer("number").notNull(),
    worker: text("worker").notNull(),
    startedAt: instant("started_at").notNull(),
    finishedAt: instant("finished_at"),
    error: jsonb("error").$type<JobError>(),
  },
  (table) => [primaryKey({ columns: [table.jobId, table.number] })],
);

export const jobLogs = pgTable(
  "job_logs",
  {
    id: id(),
    jobId: jobIdColumn(),
    attempt: integer("attempt").notNull(),
    time: instant("time").notNull(),
    level: text("level").$type<"INFO" | "WARN" | "ERROR">().notNull(),
    message: text("message").notNull(),
  },
  (table) => [index().on(table.jobId, table.id)],
);

/** A backfill runs a pipeline for each day of a range. */
export const backfills = pgTable("backfills", {
  id: id(),
  pipeline: text("pipeline").notNull(),
  from: day("from_date").notNull(),
  to: day("to_date").notNull(),
  /** The day that is running, or at which it stopped. */
  current: day("current_day").notNull(),
  status: text("status").$type<RunStatus>().notNull(),
  /** Whether its runs' failed tasks are retried automatically. */
  retry: boolean("retry").notNull(),
  startedAt: instant("started_at").notNull(),
});

/** A run is one execution of a pipeline, for one day. */
export const runs = pgTable(
  "runs",
  {
    id: id(),
    pipeline: text("pipeline").notNull(),
    date: day("date").notNull(),
    status: text("status").$type<RunStatus>().notNull(),
    trigger: text("trigger").$type<Trigger>().notNull(),
    /** Why it was skipped, or what failed. */
    message: text("message"),
    /** Whether its failed tasks are retried automatically. */
    retry: boolean("retry").notNull(),
    /** Whether it was resumed after it had failed or been cancelled. */
    resumed: boolean("resumed").notNull().default(false),
    /** The run of another pipeline that started this one. */
    parentId: reference("parent_id"),
    backfillId: reference("backfill_id"),
    startedAt: instant("started_at").notNull(),
    finishedAt: instant("finished_at"),
  },
  (table) => [
    uniqueIndex("runs_one_at_a_time").on(table.pipeline, table.date).where(sql`status = 'RUNNING'`),
    index().on(table.pipeline, table.id),
    index().on(table.parentId),
  ],
);

const runIdColumn = () =>
  reference("run_id")
    .notNull()
    .references(() => runs.id, { onDelete: "cascade" });

export const runTasks = pgTable(
  "run_tasks",
  {
    runId: runIdColumn(),
    name: text("name").notNull(),
    status: text("status").$type<TaskStatus>().notNull(),
    /** Oldest first. A task gets a new job each time its run is resumed. */
    jobIds: uuid("job_ids").array().notNull(),
  },
  (table) => [primaryKey({ columns: [table.runId, table.name] })],
);

export const failureAlerts = pgTable("failure_alerts", {
  id: id(),
  runId: runIdColumn(),
  task: text("task").notNull(),
  error: jsonb("error").$type<JobError>().notNull(),
  raisedAt: instant("raised_at").notNull(),
  /** The jobs that send it, one for each channel. */
  jobIds: uuid("job_ids").array().notNull(),
});

export const schedules = pgTable("schedules", {
  name: text("name").primaryKey(),
  paused: boolean("paused").notNull().default(false),
  /** Every scheduled time up to this one has been fired or skipped. */
  doneUntil: instant("done_until").notNull(),
  createdAt: instant("created_at").notNull(),
});
