import "./figures.ts";
import "./pipeline.ts";
import "./run.ts";
