import type { Scope } from "../api/viewer.ts";

/** Only decides which buttons are offered. The server checks the scope itself. */
export const adminScopeOf = (pipeline: string): Scope =>
  pipeline.startsWith("imaging_") ? "imaging:admin" : "market:admin";
