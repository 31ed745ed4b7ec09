import { defineMetrics, gauge } from "../../graphql/status.ts";

defineMetrics({
  name: "jobs",
  description: "The jobs of every server and worker.",
  scope: "admin",
  metrics: {
    queued: gauge("Jobs that are due and wait for a worker."),
    delayed: gauge("Jobs that wait for their time, such as a retry."),
    running: gauge("Jobs that a worker is running."),
    failedLastDay: gauge("Jobs that failed in the last 24 hours and will not be retried."),
    longestWaitSeconds: gauge("How long the oldest due job has waited. Null when none does."),
  },
  read: ({ jobs }) => jobs.records.jobCounts(),
});
