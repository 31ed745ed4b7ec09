import { builder } from "../../graphql/builder.ts";
import { METRIC_GROUPS, SCREEN_METRICS, type ScreenMetric } from "../screen/metrics.ts";
import { MetricEnum } from "./screen-inputs.ts";

const MetricGroupEnum = builder.enumType("MetricGroup", {
  description: "What a metric is about.",
  values: Object.fromEntries(
    Object.entries(METRIC_GROUPS).map(([name, description]) => [
      name,
      { value: name, description },
    ]),
  ),
});

const MetricInfoType = builder.objectRef<ScreenMetric>("MetricInfo").implement({
  description: "A metric that a screen can use.",
  fields: (t) => ({
    metric: t.expose("name", { type: MetricEnum, description: "Its name." }),
    group: t.expose("group", { type: MetricGroupEnum, description: "What it is about." }),
    description: t.exposeString("description", { description: "Its definition and its unit." }),
    financial: t.exposeBoolean("financial", {
      description: "Whether it needs company statements.",
    }),
  }),
});

builder.queryField("screenMetrics", (t) =>
  t.field({
    type: [MetricInfoType],
    scope: "market:read",
    description: "Every metric, with its group.",
    extensions: { items: () => SCREEN_METRICS.length },
    resolve: () => SCREEN_METRICS,
  }),
);
