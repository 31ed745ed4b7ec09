import type { Context } from "../../graphql/context.ts";
import { countRechecks } from "../history/recheck.ts";

/** For answers about the whole market, which do not wait for the recheck after an upgrade. Call it before reading. */
export async function warnIfRechecking(context: Context): Promise<void> {
  const stocks = await countRechecks(context.services.market.platform.db);
  if (stocks === 0) return;
  context.warn(
    "UPGRADING",
    `The adjustment events of ${stocks} stocks are still being checked after an upgrade. Some of their values may change.`,
  );
}
