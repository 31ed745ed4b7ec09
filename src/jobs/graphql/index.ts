import "./pipeline.ts";
import "./run.ts";
