// Importing this file adds the types of pipelines and runs to the schema.
import "./status-metrics.ts";
import "./pipeline.ts";
import "./run.ts";
