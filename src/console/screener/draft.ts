// A draft is the state of the screener's form. This file converts it to and from the API's filter.
import type {
  Comparison,
  Condition,
  Market,
  Metric,
  OrderDirection,
  RankFactor,
  ScreenFilter,
  ScreenPreset,
  StockKind,
} from "../../sdk/index.ts";
import { parseAmount } from "../parse-amount.ts";

export const COMPARISONS: readonly Comparison[] = [
  "GT",
  "GTE",
  "LT",
  "LTE",
  "EQ",
  "CROSSES_ABOVE",
  "CROSSES_BELOW",
];
export const DIRECTIONS: readonly OrderDirection[] = ["ASC", "DESC"];
export const KINDS: readonly StockKind[] = [
  "COMMON",
  "PREFERRED",
  "REIT",
  "SPAC",
  "ETF",
  "ETN",
  "FUND",
  "RECEIPT",
  "OTHER",
];
/** A form with more conditions would be too slow to draw. */
export const MAX_ROWS = 100;
/** The server's limit. */
export const MAX_FACTORS = 20;

/** One condition in the form. Its amount is still text. */
export interface ConditionRow {
  readonly metric: Metric;
  readonly op: Comparison;
  /** What `amount` means: a plain number, a percentile, or a multiple of another metric. */
  readonly compareWith: "number" | "percentile" | Metric;
  readonly amount: string;
}

export interface Order {
  readonly metric: Metric;
  readonly direction: OrderDirection;
}

/** One factor of the ranking in the form. Its weight is still text. */
export interface Factor extends Order {
  readonly weight: string;
}

export interface Draft {
  readonly rows: readonly ConditionRow[];
  readonly match: "all" | "any";
  readonly markets: readonly Market[];
  readonly kinds: readonly StockKind[];
  readonly sectors: readonly string[];
  /** Leaves out the stocks that are halted. */
  readonly tradedOnly: boolean;
  /** A saved filter that the form cannot show. Stocks must match it too. */
  readonly extraFilter?: ScreenFilter;
  readonly preset?: ScreenPreset;
  readonly savedName?: string;
  readonly factors: readonly Factor[];
  readonly orderBy?: Order;
  /** The chosen columns. The metrics that the screen uses are shown too. */
  readonly columns?: readonly Metric[];
  readonly asOf?: string;
}

/**
 * Changes the form. `editedField` names the field that is being typed in, so that its keystrokes
 * make one step in the browser's history.
 */
export type DraftChangeHandler = (change: Partial<Draft>, editedField?: string) => void;

export const BLANK_DRAFT: Draft = {
  rows: [],
  match: "all",
  markets: [],
  kinds: [],
  sectors: [],
  tradedOnly: true,
  factors: [],
};

export const INITIAL_DRAFT: Draft = {
  ...BLANK_DRAFT,
  orderBy: { metric: "TRADED_VALUE", direction: "DESC" },
};

/** The screen as the API takes it. */
export interface Definition {
  readonly filter: ScreenFilter;
  readonly preset?: ScreenPreset;
  readonly orderBy?: Order;
  readonly rankBy?: RankFactor[];
}

/**
 * Returns undefined while a condition or a weight has no valid number. Skipping it would silently
 * change the matches.
 */
export function definitionOf(draft: Draft): Definition | undefined {
  const filter = filterOf(draft);
  const rankBy = draft.factors.map(({ weight, ...order }) => ({
    ...order,
    weight: parseAmount(weight) ?? 0,
  }));
  if (!filter || rankBy.some(({ weight }) => weight <= 0)) return undefined;
  const { preset, orderBy } = draft;
  return { filter, preset, orderBy, rankBy: rankBy.length > 0 ? rankBy : undefined };
}

export function filterOf(draft: Draft): ScreenFilter | undefined {
  const { rows, match, markets, kinds, sectors, tradedOnly, extraFilter } = draft;
  const conditions = rows.map(conditionOf);
  if (conditions.includes(undefined)) return undefined;
  const filter = {
    ...(conditions.length > 0 && { [match]: conditions.map((where) => ({ where })) }),
    ...(markets.length > 0 && { markets: [...markets] }),
    ...(kinds.length > 0 && { kinds: [...kinds] }),
    ...(sectors.length > 0 && { sector: [...sectors] }),
    ...(tradedOnly && { halted: false }),
  };
  return extraFilter ? { all: [extraFilter, filter] } : filter;
}

/** The unit that may be typed after a row's number. */
export const unitOf = ({ compareWith }: ConditionRow): string | undefined =>
  compareWith === "percentile" ? "%" : undefined;

function conditionOf(row: ConditionRow): Condition | undefined {
  const { metric, op, compareWith } = row;
  const amount = parseAmount(row.amount, unitOf(row));
  if (amount === undefined) return undefined;
  if (compareWith === "number") return { metric, op, value: amount };
  if (compareWith === "percentile") return { metric, op, value: amount, percentile: true };
  return { metric, op, other: compareWith, times: amount };
}

/** Reads a saved filter. The server stores `markets` and `kinds` as `market` and `kind`. */
export function draftOf(filter: ScreenFilter): Draft {
  const { all, any, where, market, kind, sector, halted, ...rest } = filter;
  const groups = [all, any, where && [{ where }]].filter((group) => group != null);
  const [parts = []] = groups;
  const fitsForm =
    Object.keys(rest).length === 0 &&
    groups.length <= 1 &&
    parts.length <= MAX_ROWS &&
    parts.every((part) => part.where && !part.where.among && Object.keys(part).length === 1) &&
    // An empty list matches no stock, while an empty field of the form matches every stock.
    [any, market, kind, sector].every((list) => list?.length !== 0) &&
    halted !== true;
  if (!fitsForm) return { ...BLANK_DRAFT, tradedOnly: false, extraFilter: filter };
  return {
    ...BLANK_DRAFT,
    rows: parts.map((part) => rowOf(part.where as Condition)),
    match: any ? "any" : "all",
    markets: market ?? [],
    kinds: kind ?? [],
    sectors: sector ?? [],
    tradedOnly: halted === false,
  };
}

function rowOf({ metric, op, other, value, times, percentile }: Condition): ConditionRow {
  return other
    ? { metric, op, compareWith: other, amount: String(times ?? 1) }
    : { metric, op, compareWith: percentile ? "percentile" : "number", amount: String(value) };
}

export const factorOf = ({ metric, direction, weight }: RankFactor): Factor => ({
  metric,
  direction,
  weight: String(weight ?? 1),
});
