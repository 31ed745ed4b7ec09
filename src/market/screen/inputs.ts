// Validates a screen's definition, and lists the data that it reads.

import { PublicError } from "../../platform/errors.ts";
import {
  ATTRIBUTES,
  type Attribute,
  type Condition,
  isCrossing,
  type RankFactor,
  type ScreenDefinition,
  type ScreenFilter,
} from "./filter.ts";
import { metricNamed } from "./metrics.ts";

/** A part is one node of a filter's tree. */
const MAX_PARTS = 500;
/** Each percentile and each rank factor sorts the whole day, so they have lower limits. */
const MAX_PERCENTILES = 20;
const MAX_RANK_FACTORS = 20;
/** These limits prevent multiplications from overflowing. */
const MAX_MULTIPLIER = 1e100;
const MIN_WEIGHT = 1e-6;
const MAX_WEIGHT = 1e6;

/** The constructor throws a `PublicError` if the definition is invalid. */
export class ScreenInputs {
  /** The metrics that the definition names, in order. */
  readonly metrics = new Set<string>();
  /** The metrics that are also read on the previous day, to detect a crossing. */
  readonly crossingMetrics = new Set<string>();
  readonly attributes = new Set<Attribute>();
  /** Whether the filter tests `halted`, which is read from the volume. */
  filtersByHalted = false;
  #parts: number;
  #percentiles = 0;

  /** @param wrapperParts Parts that the caller added around a user's filter. The limit omits them. */
  constructor({ filter, orderBy, rankBy }: ScreenDefinition, wrapperParts = 0) {
    this.#parts = -wrapperParts;
    const rankingError = findRankingError(rankBy ?? []);
    if (rankingError) throw rankingError;
    this.#addFilter(filter);
    for (const { metric } of rankBy ?? []) this.#addMetric(metric);
    if (orderBy) this.#addMetric(orderBy.metric);
  }

  #addMetric(name: string): void {
    this.metrics.add(metricNamed(name).name);
  }

  #addFilter(filter: ScreenFilter): void {
    this.#parts++;
    if (this.#parts > MAX_PARTS) {
      throw new PublicError("LIMIT_EXCEEDED", `A filter may have ${MAX_PARTS} parts at most.`);
    }
    const { all, any, not, where, halted } = filter;
    for (const part of [...(all ?? []), ...(any ?? []), ...(not ? [not] : [])]) {
      this.#addFilter(part);
    }
    if (where) this.#addCondition(where);
    for (const attribute of ATTRIBUTES) {
      if (filter[attribute]) this.attributes.add(attribute);
    }
    if (halted != null) this.filtersByHalted = true;
  }

  #addCondition(condition: Condition): void {
    const { metric, op, other, percentile, among } = condition;
    const problem = findProblem(condition);
    if (problem) throw new PublicError("BAD_USER_INPUT", `The condition on ${metric} ${problem}.`);
    for (const name of other ? [metric, other] : [metric]) {
      this.#addMetric(name);
      if (isCrossing(op)) this.crossingMetrics.add(name);
    }
    if (percentile) this.#percentiles++;
    if (this.#percentiles > MAX_PERCENTILES) {
      throw new PublicError(
        "LIMIT_EXCEEDED",
        `A filter may have ${MAX_PERCENTILES} conditions on percentiles at most.`,
      );
    }
    if (among) this.#addFilter(among);
  }
}

export function findRankingError(factors: readonly RankFactor[]): PublicError | undefined {
  if (factors.length > MAX_RANK_FACTORS) {
    const message = `\`rankBy\` may have ${MAX_RANK_FACTORS} factors at most.`;
    return new PublicError("LIMIT_EXCEEDED", message);
  }
  const invalid = factors.find(
    ({ weight }) => weight != null && !(weight >= MIN_WEIGHT && weight <= MAX_WEIGHT),
  );
  if (!invalid) return undefined;
  const message = `The weight of ${invalid.metric} in \`rankBy\` must be from ${MIN_WEIGHT} to ${MAX_WEIGHT}.`;
  return new PublicError("BAD_USER_INPUT", message);
}

function findProblem({
  op,
  value,
  other,
  times,
  percentile,
  among,
}: Condition): string | undefined {
  if ((value == null) === (other == null)) return "needs either `value` or `other`";
  if (times != null && other == null) {
    return "has `times`, which goes with `other` and not with `value`";
  }
  if (times && !(Math.abs(Math.log(Math.abs(times))) < Math.log(MAX_MULTIPLIER))) {
    return "has a `times` out of range";
  }
  if (percentile && !(value != null && value >= 0 && value <= 100)) {
    return "is on a percentile, so it needs a `value` from 0 to 100";
  }
  if (among && !percentile) return "has `among`, which goes with `percentile`";
  if (among && isCrossing(op)) return "has `among`, which cannot be used with a crossing";
  return undefined;
}
