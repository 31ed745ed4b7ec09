import type { Day } from "../../platform/dates.ts";
import type { Quote } from "../types.ts";
import type { alertEvents, alertRules } from "./tables.ts";

export type AlertRule = typeof alertRules.$inferSelect;
export type AlertEvent = typeof alertEvents.$inferSelect;

/** The result of evaluating a price rule on one quote. */
export interface Evaluation {
  readonly met: boolean;
  readonly value: number;
  describe(): string;
}

const formatWon = (amount: number): string => `${amount.toLocaleString("en")} won`;

/**
 * An after-market price is neither the day's close nor the next day's base price, so rules ignore
 * it.
 */
export function isUsableForRules({ stale, session }: Quote): boolean {
  return !stale && session !== "AFTER_MARKET";
}

/** Evaluates a price rule on a quote. Returns undefined when a needed value is missing. */
export function evaluateRule(
  { kind, threshold: storedThreshold }: Pick<AlertRule, "kind" | "threshold">,
  quote: Quote,
  averageVolume: number | undefined,
): Evaluation | undefined {
  const threshold = storedThreshold as number;
  const { price, changePercent } = quote;
  switch (kind) {
    case "PRICE_ABOVE":
      return {
        met: price >= threshold,
        value: price,
        describe: () => `is at ${formatWon(price)}, at or above ${formatWon(threshold)}`,
      };
    case "PRICE_BELOW":
      return {
        met: price <= threshold,
        value: price,
        describe: () => `is at ${formatWon(price)}, at or below ${formatWon(threshold)}`,
      };
    case "CHANGE_PERCENT": {
      const met = threshold > 0 ? changePercent >= threshold : changePercent <= threshold;
      return {
        met,
        value: changePercent,
        describe: () => `has moved ${changePercent}% today, to ${formatWon(price)}`,
      };
    }
    case "VOLUME_SPIKE": {
      if (!averageVolume) return undefined;
      const volumeRatio = Number(quote.volume) / averageVolume;
      return {
        met: volumeRatio >= threshold,
        value: volumeRatio,
        describe: () => `has traded ${volumeRatio.toFixed(1)} times its 20-day mean volume`,
      };
    }
    case "SCREEN_ENTRY":
      return undefined;
  }
}

/** Whether the condition was true just before this quote. Null when that is unknown. */
export function metBefore(rule: AlertRule, quote: Quote): boolean | null {
  // `met` is the condition's last recorded value, and `changedOn` is that record's trading day.
  if (rule.changedOn === null || quote.tradingDay === rule.changedOn) return rule.met;
  // These kinds measure a single day, so the condition is false at the start of each day.
  if (rule.kind === "CHANGE_PERCENT" || rule.kind === "VOLUME_SPIKE") return false;
  // A rule made during the after-market starts from the next day's base price.
  return (
    rule.met ??
    evaluateRule(rule, { ...quote, price: quote.price - quote.change }, undefined)?.met ??
    null
  );
}

/** Whether this is a `ONCE` rule that has already fired. */
export function isFinished({ repeat, lastFiredOn }: AlertRule): boolean {
  return repeat === "ONCE" && lastFiredOn !== null;
}

/** Whether the rule's `repeat` setting allows a firing for this trading day. */
export function mayFire(rule: AlertRule, date: Day): boolean {
  // For a screen, "once a day" applies to each stock, and a unique index on the events enforces it.
  // A later check of the same day must still report the stocks that the first one did not find.
  if (rule.repeat === "ONCE_A_DAY" && rule.kind !== "SCREEN_ENTRY") {
    return rule.lastFiredOn === null || date > rule.lastFiredOn;
  }
  return !isFinished(rule);
}
