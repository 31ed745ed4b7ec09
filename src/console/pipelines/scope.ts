import type { PipelineFragment } from "../../sdk/index.ts";
import type { Scope } from "../api/viewer.ts";

export const adminScopeOf = (subject: PipelineFragment["subject"]): Scope =>
  subject === "IMAGING" ? "imaging:admin" : "market:admin";
