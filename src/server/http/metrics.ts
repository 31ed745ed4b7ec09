import type { ServerResponse } from "node:http";
import { Counter, Gauge, Registry } from "prom-client";
import { type Access, hasScope } from "../../graphql/access.ts";
import type { Services } from "../../graphql/context.ts";
import { METRIC_GROUPS, type MetricGroup } from "../../graphql/status.ts";
import { withTimeout } from "../../platform/async.ts";
import { PublicError } from "../../platform/errors.ts";

/** `/metrics` must respond even while the database hangs. */
const READ_TIMEOUT_MS = 2000;

const snakeCase = (name: string): string =>
  name.replaceAll(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Answers with every metric that the caller may see, in Prometheus's format. */
export async function sendMetrics(
  response: ServerResponse,
  services: Services,
  access: Access,
): Promise<void> {
  if (!hasScope(access, "admin")) {
    throw new PublicError("FORBIDDEN", "/metrics needs a key with an admin scope.");
  }
  const registry = new Registry();
  const groups = METRIC_GROUPS.filter(({ scope }) => hasScope(access, scope));
  const readings = await Promise.allSettled(
    groups.map((group) => withTimeout(READ_TIMEOUT_MS, (async () => group.read(services))())),
  );
  const readable = new Gauge({
    name: "tickscan_readable",
    help: "Whether a group could be read.",
    labelNames: ["group"],
    registers: [registry],
  });
  for (const [index, group] of groups.entries()) {
    const reading = readings[index];
    readable.set({ group: group.name }, Number(reading?.status === "fulfilled"));
    if (reading?.status === "fulfilled") register(registry, group, [reading.value ?? []].flat());
  }
  response.writeHead(200, { "content-type": registry.contentType }).end(await registry.metrics());
}

function register(
  registry: Registry,
  { name: group, label, metrics }: MetricGroup,
  rows: readonly Record<string, unknown>[],
): void {
  for (const [metricName, { kind, description: help }] of Object.entries(metrics)) {
    const rowsWithValue = rows.filter((row) => row[metricName] != null);
    if (rowsWithValue.length === 0) continue;
    const name = `tickscan_${snakeCase(group)}_${snakeCase(metricName)}${kind === "counter" ? "_total" : ""}`;
    // The value of a `state` metric is text. It goes into a label, and the gauge is set to 1.
    const labelNames = [...(label ? [label] : []), ...(kind === "state" ? ["state"] : [])];
    const options = { name, help, labelNames, registers: [registry] };
    const metric = kind === "counter" ? new Counter(options) : new Gauge(options);
    for (const row of rowsWithValue) {
      const labels = Object.fromEntries(
        labelNames.map((key) => [key, String(key === label ? row[key] : row[metricName])]),
      );
      metric.inc(labels, kind === "state" ? 1 : (row[metricName] as number));
    }
  }
}
