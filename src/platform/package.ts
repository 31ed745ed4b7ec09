import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/**
 * A path inside the installed package. It works from `src` and `dist`, which have the same depth.
 */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}

export const VERSION: string = JSON.parse(
  readFileSync(packagePath("package.json"), "utf8"),
).version;
