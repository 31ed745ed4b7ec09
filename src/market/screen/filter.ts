import { type SQL, sql } from "drizzle-orm";
import { PublicError } from "../../platform/errors.ts";
import { METRICS, type Metric } from "../indicators/metrics.ts";
import type { MarketName, StockKind } from "../types.ts";

export type Comparison = "LT" | "LTE" | "GT" | "GTE" | "EQ" | "CROSSES_ABOVE" | "CROSSES_BELOW";

export interface Condition {
  readonly metric: string;
  readonly op: Comparison;
  readonly value?: number | null;
  readonly other?: string | null;
  readonly times?: number | null;
}

/** A stock must match every part that is given. */
export interface ScreenFilter {
  readonly all?: readonly ScreenFilter[] | null;
  readonly any?: readonly ScreenFilter[] | null;
  readonly not?: ScreenFilter | null;
  readonly where?: Condition | null;
  readonly market?: readonly MarketName[] | null;
  readonly sector?: readonly string[] | null;
  readonly kind?: readonly StockKind[] | null;
  readonly codes?: readonly string[] | null;
  readonly halted?: boolean | null;
}

export interface ScreenOrder {
  readonly metric: string;
  readonly direction?: "ASC" | "DESC" | null;
}

const MAX_PARTS = 500;
/** PostgreSQL fails on a product that overflows, where JavaScript would give infinity. */
const MAX_TIMES = 1e100;
const METRICS_BY_NAME = new Map(METRICS.map((metric) => [metric.name, metric]));
const OPERATORS: Readonly<Record<Comparison, string>> = {
  LT: "<",
  LTE: "<=",
  GT: ">",
  GTE: ">=",
  EQ: "=",
  CROSSES_ABOVE: ">",
  CROSSES_BELOW: "<",
};

export const MARKET_ON_THE_DAY = sql`coalesce(today.market, stocks.market)`;

/** The attributes of a stock that a filter can test, besides its metrics. */
export const ATTRIBUTE_COLUMNS = {
  market: MARKET_ON_THE_DAY,
  sector: sql`stocks.sector`,
  kind: sql`stocks.kind`,
};

export function metricColumn(name: string, row = "today"): SQL {
  return sql`${sql.raw(row)}.${sql.identifier(metricNamed(name).name.toLowerCase())}`;
}

/**
 * A filter as SQL over the rows `today`, `before` and `stocks`. A condition on a missing value is
 * unknown, as in SQL: the stock matches neither it nor its `not`.
 */
export class CompiledFilter {
  readonly where: SQL;
  /** The metrics that it mentions, in order. */
  readonly metrics = new Set<string>();
  /** The metrics that it also reads on the previous day, to detect a crossing. */
  readonly crossing = new Set<string>();
  readonly attributes = new Set<keyof typeof ATTRIBUTE_COLUMNS>();
  #parts = 0;

  /** @param addedParts Parts that the caller added around a user's filter. The limit omits them. */
  constructor(filter: ScreenFilter, addedParts = 0) {
    this.#parts -= addedParts;
    this.where = this.#filter(filter);
  }

  #filter({ all, any, not, where, market, sector, kind, codes, halted }: ScreenFilter): SQL {
    this.#parts++;
    if (this.#parts > MAX_PARTS) {
      throw new PublicError("LIMIT_EXCEEDED", `A filter may have ${MAX_PARTS} parts at most.`);
    }
    const oneOf = (column: SQL, values: readonly string[]): SQL =>
      sql`${column} = any(${sql.param(values)}::text[])`;
    const hasAttribute = (
      attribute: keyof typeof ATTRIBUTE_COLUMNS,
      values: readonly string[],
    ): SQL => {
      this.attributes.add(attribute);
      return oneOf(ATTRIBUTE_COLUMNS[attribute], values);
    };
    const parts = [
      ...(all ?? []).map((part) => this.#filter(part)),
      any && sql`(${sql.join([sql`false`, ...any.map((part) => this.#filter(part))], sql` or `)})`,
      not && sql`not ${this.#filter(not)}`,
      where && this.#condition(where),
      market && hasAttribute("market", market),
      sector &&
        hasAttribute(
          "sector",
          sector.map((name) => name.normalize("NFC").replaceAll("\0", "")),
        ),
      kind && hasAttribute("kind", kind),
      codes && oneOf(sql`today.code`, codes),
      halted == null ? undefined : sql`(today.volume = 0) = ${halted}`,
    ];
    return sql`(${sql.join([sql`true`, ...parts.filter((part) => part != null)], sql` and `)})`;
  }

  #condition({ metric, op, value, other, times }: Condition): SQL {
    const refuse = (problem: string): PublicError =>
      new PublicError("BAD_USER_INPUT", `The condition on ${metric} ${problem}.`);
    if ((value == null) === (other == null)) throw refuse("needs either `value` or `other`");
    if (times != null && other == null) {
      throw refuse("has `times`, which goes with `other` and not with `value`");
    }
    if (times && !(Math.abs(Math.log(Math.abs(times))) < Math.log(MAX_TIMES))) {
      throw refuse("has a `times` out of range");
    }
    this.metrics.add(metric);
    if (other) this.metrics.add(other);
    const compare = (operator: string, read: (name: string) => SQL): SQL =>
      sql`${read(metric)} ${sql.raw(operator)} ${other ? sql`${read(other)} * ${times ?? 1}::float8` : sql`${value}::float8`}`;
    const today = compare(OPERATORS[op], metricColumn);
    if (op !== "CROSSES_ABOVE" && op !== "CROSSES_BELOW") return today;
    this.crossing.add(metric);
    if (other) this.crossing.add(other);
    return sql`(${today} and ${compare(op === "CROSSES_ABOVE" ? "<=" : ">=", dayBefore)})`;
  }
}

/** The previous day's value in this day's units, so that a split does not look like a crossing. */
function dayBefore(name: string): SQL {
  const { unit } = metricNamed(name);
  return unit === "none"
    ? metricColumn(name, "before")
    : sql`${metricColumn(name, "before")} * today.${sql.raw(unit)}_link`;
}

function metricNamed(name: string): Metric {
  const metric = METRICS_BY_NAME.get(name);
  if (!metric) throw new PublicError("BAD_USER_INPUT", `No metric is named ${name}.`);
  return metric;
}
