import type {
  Comparison,
  Condition,
  Market,
  Metric,
  ScreenFilter,
  ScreenOrder,
  ScreenPreset,
} from "../../sdk/index.ts";
import { parseAmount } from "../parse-amount.ts";

/**
 * A condition as typed. `amount` is the number to compare with, or what `other` is multiplied by.
 */
export interface Row {
  readonly metric: Metric;
  readonly op: Comparison;
  readonly other?: Metric;
  readonly amount: string;
}

/** The state of the screen form. */
export interface Draft {
  readonly rows: readonly Row[];
  readonly match: "all" | "any";
  readonly market?: Market;
  readonly tradedOnly: boolean;
  /** A saved filter that the form cannot show. Stocks must match it too. */
  readonly kept?: ScreenFilter;
  readonly preset?: ScreenPreset;
  readonly savedName?: string;
  readonly orderBy?: ScreenOrder;
  readonly asOf?: string;
}

export const BLANK: Draft = { rows: [], match: "all", tradedOnly: true };

/**
 * Returns undefined while a row has no valid number. Skipping the row would silently change the
 * matches.
 */
export function filterOf({
  rows,
  match,
  market,
  tradedOnly,
  kept,
}: Draft): ScreenFilter | undefined {
  const conditions: ScreenFilter[] = [];
  for (const { metric, op, other, amount: text } of rows) {
    const amount = parseAmount(text);
    if (amount === undefined) return undefined;
    conditions.push({
      where: other ? { metric, op, other, times: amount } : { metric, op, value: amount },
    });
  }
  const filter = {
    ...(conditions.length > 0 && { [match]: conditions }),
    ...(market && { market: [market] }),
    ...(tradedOnly && { halted: false }),
  };
  return kept ? { all: [kept, filter] } : filter;
}

export function draftOf(filter: ScreenFilter): Draft {
  const { all, any, where, market, halted, ...rest } = filter;
  const groups = [all, any, where && [{ where }]].filter((group) => group != null);
  const [parts = []] = groups;
  const fitsForm =
    Object.keys(rest).length === 0 &&
    groups.length <= 1 &&
    any?.length !== 0 &&
    parts.every((part) => part.where && Object.keys(part).length === 1) &&
    (market?.length ?? 1) === 1 &&
    halted !== true;
  if (!fitsForm) return { ...BLANK, tradedOnly: false, kept: filter };
  return {
    rows: parts.map((part) => rowOf(part.where as Condition)),
    match: any ? "any" : "all",
    market: market?.[0],
    tradedOnly: halted === false,
  };
}

function rowOf({ metric, op, other, value, times }: Condition): Row {
  return other
    ? { metric, op, other, amount: String(times ?? 1) }
    : { metric, op, amount: String(value) };
}

/** The usual columns, then whatever is screened or sorted by. */
export function metricsOf({ rows, orderBy }: Draft): Metric[] {
  const usual: Metric[] = [
    "CLOSE",
    "CHANGE_PERCENT",
    "VOLUME",
    "TRADED_VALUE",
    "MARKET_CAP",
    "RSI_14",
  ];
  const used = [...rows.flatMap(({ metric, other }) => [metric, other]), orderBy?.metric];
  return [...new Set([...usual, ...used.filter((metric) => metric !== undefined)])];
}
