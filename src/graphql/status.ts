// Declares monitoring metrics, for the `status` query and for Prometheus at `/metrics`.
import type { MaybePromise } from "../platform/async.ts";
import type { Scope } from "./access.ts";
import { builder } from "./builder.ts";
import type { Services } from "./context.ts";
import { FEW_AT_ONCE } from "./cost.ts";

export interface StatusMetric<
  Kind extends "counter" | "gauge" | "state" = "counter" | "gauge" | "state",
> {
  readonly kind: Kind;
  readonly description: string;
}

/** A metric that only increases, from the start of the process. */
export const counter = (description: string): StatusMetric<"counter"> => ({
  kind: "counter",
  description,
});
/** A metric that can rise and fall. */
export const gauge = (description: string): StatusMetric<"gauge"> => ({
  kind: "gauge",
  description,
});
/** A metric whose value is text from a small set. */
export const state = (description: string): StatusMetric<"state"> => ({
  kind: "state",
  description,
});

type Values<Metrics> = {
  readonly [Name in keyof Metrics]:
    | (Metrics[Name] extends StatusMetric<"state"> ? string : number)
    | null;
};

export interface MetricGroup<
  Metrics extends Record<string, StatusMetric> = Record<string, StatusMetric>,
> {
  readonly name: string;
  readonly description: string;
  readonly scope: Scope | "admin";
  /** If set, the group is a list, and this text property identifies each entry. */
  readonly label?: string;
  /** Deprecates the field of `status`. `/metrics` keeps the group. */
  readonly deprecationReason?: string;
  readonly metrics: Metrics;
  read(services: Services): MaybePromise<Values<Metrics> | readonly Values<Metrics>[] | undefined>;
}

/** The metric groups of all enabled modules. Both `/metrics` and `status` expose them. */
export const METRIC_GROUPS: MetricGroup[] = [];

const Status = builder.objectRef<object>("Status");
Status.implement({
  description: "What this server is doing. A part that cannot be read is null, with an error.",
});

builder.queryField("status", (t) =>
  t.field({
    type: Status,
    scope: "admin",
    description: "The metrics that `/metrics` also has.",
    resolve: () => ({}),
  }),
);

/** Adds a field to `status`, and its metrics to `/metrics`. */
export function defineMetrics<Metrics extends Record<string, StatusMetric>>(
  group: MetricGroup<Metrics>,
): void {
  const { name, description, scope, label, metrics } = group;
  METRIC_GROUPS.push(group as MetricGroup);
  const type = builder.objectRef<Record<string, never>>(
    `${name.charAt(0).toUpperCase()}${name.slice(1)}Status`,
  );
  const all = Object.entries<StatusMetric>({
    ...(label && { [label]: state("The name of this entry.") }),
    ...metrics,
  });
  type.implement({
    description,
    fields: (t) =>
      Object.fromEntries(
        all.map(([field, { kind, description }]) => [
          field,
          t.field({
            type: kind === "state" ? "String" : "Float",
            nullable: true,
            description,
            resolve: (values) => values[field],
          }),
        ]),
      ),
  });
  builder.objectField(Status, name, (t) =>
    t.field({
      type: label ? [type] : type,
      nullable: true,
      scope,
      description,
      deprecationReason: group.deprecationReason,
      extensions: { concurrency: () => FEW_AT_ONCE },
      resolve: (_, __, { services }) => group.read(services) as never,
    }),
  );
}
