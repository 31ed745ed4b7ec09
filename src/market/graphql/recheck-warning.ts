import type { Context } from "../../graphql/context.ts";
import { countRechecks } from "../history/recheck.ts";

/**
 * Warns while the recheck after an upgrade is still running. Queries about the whole market do not
 * wait for that recheck. Call this before reading.
 */
export async function warnIfRechecking(context: Context): Promise<void> {
  const stocks = await countRechecks(context.services.market.platform.db);
  if (stocks === 0) return;
  context.warn(
    "UPGRADING",
    `The adjustment events of ${stocks} stocks are still being checked after an upgrade. Some of their values may change.`,
  );
}
