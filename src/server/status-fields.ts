// The server's own groups of `status` and `/metrics`, and the mutation that sets the log level.
import { builder } from "../graphql/builder.ts";
import { payloadType } from "../graphql/payload.ts";
import { counter, defineMetrics, gauge, state } from "../graphql/status.ts";
import { LOG_LEVELS, type LogLevel } from "../platform/logging/settings.ts";
import { VERSION } from "../platform/package.ts";
import type { ServerDependencies } from "./dependencies.ts";

declare module "../graphql/context.ts" {
  interface Services {
    readonly server: ServerDependencies;
  }
}

defineMetrics({
  name: "server",
  description: "This process.",
  scope: "admin",
  metrics: {
    version: state("Tickscan's version."),
    redis: state("`connected`, `unreachable` or `not configured`."),
    uptimeSeconds: gauge("Time since the process started."),
    memoryBytes: gauge("Its resident memory."),
  },
  read: ({ server: { redis } }) => ({
    version: VERSION,
    redis: !redis ? "not configured" : redis.status === "ready" ? "connected" : "unreachable",
    uptimeSeconds: process.uptime(),
    memoryBytes: process.memoryUsage.rss(),
  }),
});

defineMetrics({
  name: "operations",
  description: "GraphQL operations, over every transport.",
  scope: "admin",
  metrics: {
    queries: counter("Queries executed."),
    mutations: counter("Mutations executed."),
    withErrors: counter("Of those, the ones whose result had errors."),
    seconds: counter("Their total execution time."),
    rateLimited: counter("Requests and operations refused for their key's rate."),
  },
  read: ({ server }) => ({
    ...server.operations.statistics,
    rateLimited: server.authenticator.rates.refused,
  }),
});

defineMetrics({
  name: "subscribers",
  description: "Subscriptions and their fan-out.",
  scope: "admin",
  metrics: {
    subscriptions: gauge("Subscriptions that are running."),
    groups: gauge("Distinct selections among them. Each is executed once for an event."),
    deliveries: counter("Results delivered to subscribers."),
    tooSlow: counter("Subscriptions ended because their client did not read."),
    lagSeconds: gauge(
      "The longest time from an event to its writing, over the last 10 to 20 seconds.",
    ),
  },
  read: ({ server: { fanout } }) => ({
    subscriptions: fanout.subscriberCount,
    groups: fanout.groupCount,
    deliveries: fanout.statistics.deliveries,
    tooSlow: fanout.statistics.tooSlow,
    lagSeconds: fanout.statistics.recentLagMs / 1000,
  }),
});

defineMetrics({
  name: "pool",
  description: "This process's database connections.",
  scope: "admin",
  metrics: {
    size: gauge("The maximum number of connections."),
    busy: gauge("In use."),
    idle: gauge("Open and free."),
    waiting: gauge("Callers in the queue."),
    refused: counter("Callers refused because the queue was full."),
  },
  read: ({ server: { db } }) => {
    const { limits, busyCount: busy, idleCount: idle, waitingCount: waiting, refused } = db.$client;
    return { size: limits.size, busy, idle, waiting, refused };
  },
});

defineMetrics({
  name: "logger",
  description: "The log's buffers, summed over its outputs.",
  scope: "admin",
  metrics: {
    level: state("The lowest level that is written."),
    written: counter("Lines written."),
    queuedBytes: gauge("Waiting to be written."),
    backpressure: counter("Times that a full batch had to wait for the write before it."),
    overflows: counter("Times that a queue filled up."),
    dropped: counter("Lines lost, to a full queue or a failed write."),
    writeErrors: counter("Writes that failed, as on a full disk."),
  },
  read: ({ server: { logging } }) => ({ level: logging.log.level, ...logging.pressure }),
});

const LogLevelEnum = builder.enumType("LogLevel", {
  description: "How much is logged.",
  values: Object.fromEntries(
    LOG_LEVELS.map((value) => [
      value.toUpperCase(),
      { value, description: `Lines of level ${value} and above.` },
    ]),
  ),
});

builder.mutationField("logLevelSet", (t) =>
  t.field({
    type: payloadType<LogLevel>("logLevelSet", "level", LogLevelEnum, "The level now."),
    scope: "admin",
    description: "Changes this server's log level until it restarts.",
    args: { level: t.arg({ type: LogLevelEnum, required: true, description: "The new level." }) },
    resolve: (_, { level }, { services }) => {
      services.server.logging.log.level = level;
      return { result: level };
    },
  }),
);
