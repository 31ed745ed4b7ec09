import type { Context } from "../../graphql/context.ts";
import { countRechecks } from "../history/recheck.ts";

/**
 * After an upgrade, each stock's splits and similar events are checked again in the background.
 * Queries about the whole market do not wait for that, so they get this warning. Call this before
 * reading.
 */
export async function warnIfRechecking(context: Context): Promise<void> {
  const stockCount = await countRechecks(context.services.market.platform.db);
  if (stockCount === 0) return;
  context.warn(
    "UPGRADING",
    `The adjustment events of ${stockCount} stocks are still being checked after an upgrade. Some of their values may change.`,
  );
}
