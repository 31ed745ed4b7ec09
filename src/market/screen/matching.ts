// Evaluates a filter over one day's columns. A condition on a missing value is unknown, as in SQL:
// the stock matches neither it nor its `not`.

import type { DayTable } from "./day-table.ts";
import { ATTRIBUTES, type Condition, isCrossing, type ScreenFilter } from "./filter.ts";
import { percentiles } from "./ranks.ts";

// With these bits, "and" is `&` and "or" is `|`. The loops below then need no branches, which
// the processor could not predict.
const FALSE = 0b00;
const UNKNOWN = 0b01;
const TRUE = 0b11;

/** `FALSE`, `UNKNOWN` or `TRUE` for each row. */
type RowResults = Uint8Array;

/** The result of each comparison when the left side is below, equal to and above the right side. */
const OUTCOMES = {
  LT: [TRUE, FALSE, FALSE],
  LTE: [TRUE, TRUE, FALSE],
  EQ: [FALSE, TRUE, FALSE],
  GTE: [FALSE, TRUE, TRUE],
  GT: [FALSE, FALSE, TRUE],
} as const;

/** What a crossing requires on the day itself, and on the day before. */
const CROSSINGS = { CROSSES_ABOVE: ["GT", "LTE"], CROSSES_BELOW: ["LT", "GTE"] } as const;

/** The rows that match, in the order of their codes. */
export function matchingRows(filter: ScreenFilter, table: DayTable): number[] {
  const results = evaluate(filter, table);
  const rows: number[] = [];
  for (let row = 0; row < results.length; row++) {
    if (results[row] === TRUE) rows.push(row);
  }
  return rows;
}

function evaluate(filter: ScreenFilter, table: DayTable): RowResults {
  const { all, any, not, where, codes, halted } = filter;
  const parts = (all ?? []).map((part) => evaluate(part, table));
  if (any) {
    const none = new Uint8Array(table.size).fill(FALSE);
    parts.push(any.map((part) => evaluate(part, table)).reduce(or, none));
  }
  if (not) parts.push(evaluate(not, table).map(negate));
  if (where) parts.push(evaluateCondition(where, table));
  for (const attribute of ATTRIBUTES) {
    const wanted = filter[attribute]?.map((name) => name.normalize("NFC").replaceAll("\0", ""));
    if (wanted) parts.push(isOneOf(table.attribute(attribute), wanted));
  }
  if (codes) parts.push(isOneOf(table.codes, codes));
  if (halted != null) parts.push(compare(table.column("VOLUME"), halted ? "EQ" : "GT", 0));
  return parts.length > 0 ? parts.reduce(and) : new Uint8Array(table.size).fill(TRUE);
}

function evaluateCondition(condition: Condition, table: DayTable): RowResults {
  const { metric, op, value, other, times, percentile, among } = condition;
  const rightSide = (read: (name: string) => Float64Array): Float64Array | number =>
    other ? multiply(read(other), times ?? 1) : (value as number);
  const left = percentile ? percentilesAmong(table, metric, among) : table.column(metric);
  const right = rightSide((name) => table.column(name));
  if (!isCrossing(op)) return compare(left, op, right);

  const [today, before] = CROSSINGS[op];
  const leftBefore = percentile
    ? table.fromDayBefore((dayBefore) => percentilesAmong(dayBefore, metric, among))
    : table.previous(metric);
  const rightBefore = rightSide((name) => table.previous(name));
  return and(compare(left, today, right), compare(leftBefore, before, rightBefore));
}

/** A stock that does not match `among` has no percentile. */
function percentilesAmong(
  table: DayTable,
  metric: string,
  among: Condition["among"],
): Float64Array {
  return percentiles(matchingRows(among ?? {}, table), table.column(metric));
}

function compare(
  left: Float64Array,
  op: keyof typeof OUTCOMES,
  right: Float64Array | number,
): RowResults {
  const outcomes = Uint8Array.of(UNKNOWN, ...OUTCOMES[op]);
  // With an array in both cases, V8 does not allocate an object for each number that it reads.
  const rights = typeof right === "number" ? Float64Array.of(right) : right;
  const step = typeof right === "number" ? 0 : 1;
  const results = new Uint8Array(left.length);
  for (let row = 0; row < left.length; row++) {
    const a = left[row] as number;
    const b = rights[row * step] as number;
    // With NaN on either side, all three comparisons are false.
    results[row] = outcomes[Number(a < b) + 2 * Number(a === b) + 3 * Number(a > b)] as number;
  }
  return results;
}

function isOneOf(values: readonly (string | null)[], wanted: readonly string[]): RowResults {
  const set = new Set(wanted);
  const results = new Uint8Array(values.length).fill(FALSE);
  // Nothing is in an empty list, not even an unknown value.
  if (set.size === 0) return results;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? null;
    if (value === null) {
      results[row] = UNKNOWN;
    } else if (set.has(value)) {
      results[row] = TRUE;
    }
  }
  return results;
}

function multiply(values: Float64Array, times: number): Float64Array {
  if (times === 1) return values;
  const products = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) products[row] = (values[row] as number) * times;
  return products;
}

function negate(truth: number): number {
  return truth === UNKNOWN ? UNKNOWN : TRUE - truth;
}

/** Writes the result into `target`. */
function and(target: RowResults, other: RowResults): RowResults {
  for (let row = 0; row < target.length; row++) {
    target[row] = (target[row] as number) & (other[row] as number);
  }
  return target;
}

/** Writes the result into `target`. */
function or(target: RowResults, other: RowResults): RowResults {
  for (let row = 0; row < target.length; row++) {
    target[row] = (target[row] as number) | (other[row] as number);
  }
  return target;
}
