// Importing this file adds the archive's types to the schema.
import "./arrivals.ts";
import "./audit.ts";
import "./status-metrics.ts";
import "./instance.ts";
import "./mutations.ts";
import "./patient.ts";
import "./series.ts";
import "./store.ts";
import "./study.ts";
