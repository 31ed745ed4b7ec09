import type { PipelineFragment } from "../../sdk/index.ts";
import type { Scope } from "../api/viewer.ts";

/** The permission that is needed to control a pipeline. `subject` is the pipeline's module. */
export const adminScopeOf = (subject: PipelineFragment["subject"]): Scope =>
  subject === "IMAGING" ? "imaging:admin" : "market:admin";
