import type { Day } from "../../platform/dates.ts";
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

/** An after-market price is neither the day's close nor the next day's base price, so rules ignore it. */
export function countsForRules({ stale, session }: Quote): boolean {
  return !stale && session !== "AFTER_MARKET";
}

/** What a quote means for a price rule. Nothing when it cannot be told. */
export function readRule(
  { kind, threshold: given }: Pick<AlertRule, "kind" | "threshold">,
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

/** Whether the condition held just before this quote. Null when that is unknown. */
export function metBefore(rule: AlertRule, quote: Quote): boolean | null {
  if (rule.changedOn === null || quote.tradingDay === rule.changedOn) return rule.met;
  // These measure one day, so each day starts unmet.
  if (rule.kind === "CHANGE_PERCENT" || rule.kind === "VOLUME_SPIKE") return false;
  // A rule made during the after-market starts from the next day's base price.
  return (
    rule.met ??
    readRule(rule, { ...quote, price: quote.price - quote.change }, undefined)?.met ??
    null
  );
}

/** Whether it has fired, and never will again. */
export function isSpent({ repeat, lastFiredOn }: AlertRule): boolean {
  return repeat === "ONCE" && lastFiredOn !== null;
}

/** Whether the rule's `repeat` setting allows a firing for this trading day. */
export function mayFire(rule: AlertRule, date: Day): boolean {
  // For a screen, "once a day" applies to each stock, and a unique index on the events enforces it.
  // A later check of the same day must still report the stocks that the first one did not find.
  if (rule.repeat === "ONCE_A_DAY" && rule.kind !== "SCREEN_ENTRY") {
    return rule.lastFiredOn === null || date > rule.lastFiredOn;
  }
  return !isSpent(rule);
}
