import type { PageSource } from "../../graphql/connection.ts";
import { addDays, type Day, isDay, seoulDay } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { MarketSource } from "../sources/source.ts";
import type { DailyBar } from "../types.ts";

const EARLIEST_DAY = "1980-01-01";

/** Pages through the daily bars that the source has. */
export function sourceBars(
  source: MarketSource,
  code: string,
  args: { readonly from?: Day | null; readonly to?: Day | null; readonly adjusted?: boolean | null },
): PageSource<DailyBar, Day> {
  if (args.from && args.to && args.from > args.to)
    throw new PublicError("BAD_USER_INPUT", "`from` lies after `to`.");
  const whole = {
    from: args.from ?? EARLIEST_DAY,
    to: args.to ?? seoulDay(Date.now()),
    adjusted: args.adjusted ?? true,
  };
  return {
    keyOf: ({ date }) => date,
    isKey: (key) => typeof key === "string" && isDay(key),
    fetch: async ({ limit, after, before, fromEnd }) => {
      const from = after && after >= whole.from ? addDays(after, 1) : whole.from;
      const to = before && before <= whole.to ? addDays(before, -1) : whole.to;
      const range = { ...whole, from, to, newest: fromEnd ? limit : undefined };
      const bars = (await source.dailyBars(code, range, "interactive")) ?? [];
      return fromEnd ? bars.slice(-limit) : bars.slice(0, limit);
    },
    count: async () => (await source.dailyBars(code, whole, "interactive"))?.length ?? 0,
  };
}
