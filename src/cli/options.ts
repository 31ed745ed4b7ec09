import { InvalidArgumentError, Option } from "commander";
import { STOCK_CODE } from "../market/types.ts";
import { type Day, fromCompactDay } from "../platform/dates.ts";
import { withEnvFile } from "../platform/env-file.ts";
import { expandHome } from "../platform/files/home.ts";
import type { Environment } from "../platform/settings.ts";

export interface CommonOptions {
  readonly dataDir?: string;
}

export function dataDirOption(): Option {
  return new Option("--data-dir <folder>", "where the embedded database lives (DATA_DIR)");
}

/** Flags override the environment, and the environment overrides the `.env` file. */
export function environmentWith(flags: Environment): Environment {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  return { ...withEnvFile(process.env), ...Object.fromEntries(given) };
}

/** Parses an argument that takes many paths. */
export function collectPaths(path: string, earlier: string[] = []): string[] {
  earlier.push(expandHome(path));
  return earlier;
}

export function parseDay(text: string): Day {
  const digits = text.replaceAll(/[-./]/g, "");
  const day = digits.length === 8 ? fromCompactDay(digits) : undefined;
  if (!day) throw new InvalidArgumentError("Write a real day as YYYY-MM-DD.");
  return day;
}

export function parseCode(text: string): string {
  if (!STOCK_CODE.test(text.toUpperCase())) {
    throw new InvalidArgumentError("A code is six digits or letters, such as 005930.");
  }
  return text.toUpperCase();
}
