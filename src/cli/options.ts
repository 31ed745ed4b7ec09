import { Option } from "commander";
import { withEnvFile } from "../platform/env-file.ts";
import type { Environment } from "../platform/settings.ts";

export interface CommonOptions {
  readonly dataDir?: string;
}

export function dataDirOption(): Option {
  return new Option("--data-dir <folder>", "where the embedded database lives (DATA_DIR)");
}

/** Flags win over the environment, and that over the `.env` file. */
export function environmentWith(flags: Environment): Environment {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  return { ...withEnvFile(process.env), ...Object.fromEntries(given) };
}
