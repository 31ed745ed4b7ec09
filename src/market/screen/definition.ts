// Combines the ways to describe a screen into one definition.

import type { RankFactor, ScreenDefinition } from "./filter.ts";

/** A definition whose parts are all optional, such as the arguments of a query. */
export type PartialDefinition = {
  readonly [Part in keyof ScreenDefinition]?: ScreenDefinition[Part] | null;
};

/**
 * A part is one node of a filter's tree, and their number is limited. `combineDefinitions` adds one
 * `all` node around the filters, which does not count.
 */
export const WRAPPER_PARTS = 1;

/**
 * Every filter must match. The ranking comes from the first definition that has one, and the order
 * from the first that has an order or a ranking.
 */
export function combineDefinitions(definitions: readonly PartialDefinition[]): ScreenDefinition {
  return {
    filter: { all: definitions.flatMap(({ filter }) => filter ?? []) },
    rankBy: definitions.find(({ rankBy }) => rankBy?.length)?.rankBy,
    orderBy: definitions.find(({ orderBy, rankBy }) => orderBy || rankBy?.length)?.orderBy,
  };
}

/** The definition's ranking, or else its order as a ranking. Empty if it has neither. */
export function rankingOf({ rankBy, orderBy }: ScreenDefinition): readonly RankFactor[] {
  if (rankBy?.length) return rankBy;
  return orderBy ? [{ metric: orderBy.metric, direction: orderBy.direction ?? "DESC" }] : [];
}
