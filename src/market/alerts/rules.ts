import type { Quote } from "../types.ts";
import type { alertEvents, alertRules } from "./tables.ts";

export type AlertRule = typeof alertRules.$inferSelect;
export type AlertEvent = typeof alertEvents.$inferSelect;

export interface Reading {
  readonly met: boolean;
  readonly value: number;
  describe(): string;
}

const won = (amount: number): string => `${amount.toLocaleString("en")} won`;

/** What a quote means for a price rule. Nothing when it cannot be told. */
export function readRule(
  { kind, threshold: given }: AlertRule,
  quote: Quote,
  usualVolume: number | undefined,
): Reading | undefined {
  const threshold = given as number;
  const { price, changePercent } = quote;
  switch (kind) {
    case "PRICE_ABOVE":
      return {
        met: price >= threshold,
        value: price,
        describe: () => `is at ${won(price)}, at or above ${won(threshold)}`,
      };
    case "PRICE_BELOW":
      return {
        met: price <= threshold,
        value: price,
        describe: () => `is at ${won(price)}, at or below ${won(threshold)}`,
      };
    case "CHANGE_PERCENT": {
      const met = threshold > 0 ? changePercent >= threshold : changePercent <= threshold;
      return {
        met,
        value: changePercent,
        describe: () => `has moved ${changePercent}% today, to ${won(price)}`,
      };
    }
    case "VOLUME_SPIKE": {
      if (!usualVolume) return undefined;
      const times = Number(quote.volume) / usualVolume;
      return {
        met: times >= threshold,
        value: times,
        describe: () => `has traded ${times.toFixed(1)} times its 20-day mean volume`,
      };
    }
    case "SCREEN_ENTRY":
      return undefined;
  }
}

/** These measure one day, so each day starts unmet. */
export function startsOverDaily({ kind }: AlertRule): boolean {
  return kind === "CHANGE_PERCENT" || kind === "VOLUME_SPIKE";
}
