import { homedir } from "node:os";
import { sep } from "node:path";

/**
 * Replaces a leading `~` with the user's home folder. A shell does not do that in a `.env` file,
 * inside quotes, or after `--flag=`. A name such as `~$prices.xlsx` stays as it is.
 */
export function expandHome(path: string): string {
  const startsAtHome = path === "~" || path.startsWith("~/") || path.startsWith(`~${sep}`);
  return startsAtHome ? homedir() + path.slice(1) : path;
}
