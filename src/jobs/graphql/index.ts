import "./status-metrics.ts";
import "./pipeline.ts";
import "./run.ts";
