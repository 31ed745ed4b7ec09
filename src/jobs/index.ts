// The entry point of `tickscan/jobs`. Every export is public API, and must not import the server.

export type { JobError } from "./queue/failure.ts";
export { JobFailure } from "./queue/failure.ts";
export type {
  EnqueueOptions,
  Job,
  JobContext,
  Pipeline,
  Task,
  TaskContext,
} from "./user/definitions.ts";
export { defineJob, definePipeline } from "./user/definitions.ts";
