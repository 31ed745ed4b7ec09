import { defineMetrics, gauge } from "../../graphql/status.ts";

defineMetrics({
  name: "archive",
  description: "What the imaging archive holds.",
  scope: "imaging:admin",
  metrics: {
    instances: gauge("Stored instances."),
    bytes: gauge("The size of their files."),
  },
  read: ({ imaging }) => imaging.statistics(),
});
