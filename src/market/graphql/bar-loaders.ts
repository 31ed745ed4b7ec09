// Loads the bars of many stocks in batches, for the GraphQL fields in bars.ts.
import { createHash } from "node:crypto";
import { type FieldNode, type GraphQLResolveInfo, getArgumentValues } from "graphql";
import { batchedBy } from "../../graphql/context.ts";
import { oncePerField, type SelectedField, selectedOnItems } from "../../graphql/lookahead.ts";
import type { DetailRequest } from "../history/bar-details.ts";
import type { BarQuery } from "../history/bar-reader.ts";
import type { BarAnswer, CountAnswer } from "../history/history.ts";
import type { Indicator } from "../indicators/indicator.ts";

/** The `extensions` by which a field of `Bar` says what must be loaded with the bars. */
export interface BarFieldNeeds {
  indicator?(args: object): Indicator;
  /** Whether the field needs the change, the market cap or the listed shares. */
  extras?: boolean;
}

/** These limit how many rows, and how many whole histories, one statement returns. */
const BARS_PER_BATCH = 12_000;
const STOCKS_PER_BATCH = 100;

export const loadBars = batchedBy<{ query: BarQuery; details: DetailRequest }, string, BarAnswer>(
  ({ market }, { query, details }, codes) => market.history.bars(codes, query, details),
  ({ query }) =>
    Math.min(STOCKS_PER_BATCH, Math.ceil(BARS_PER_BATCH / (query.limit ?? BARS_PER_BATCH))),
);

export const countBars = batchedBy<BarQuery, string, CountAnswer>(
  ({ market }, query, codes) => market.history.count(codes, query),
  () => STOCKS_PER_BATCH,
);

/** The details that a request selects on the bars of the connection being resolved. */
export const selectedDetails = oncePerField((info): DetailRequest & { toJSON(): string } => {
  const fields = selectedOnItems(info);
  const extras = fields.some((field) => needsOf(field).extras);
  const byKey = new Map(
    fields
      .flatMap((field) => indicatorOf(field, info) ?? [])
      .map((indicator) => [indicator.key, indicator]),
  );
  // Requests with equal JSON share a batch. A hash keeps that JSON short.
  const digest = createHash("sha256")
    .update([extras, ...byKey.keys()].join())
    .digest("base64");
  return { extras, indicators: [...byKey.values()], toJSON: () => digest };
});

function needsOf({ definition }: SelectedField): BarFieldNeeds {
  return definition.extensions as BarFieldNeeds;
}

function indicatorOf(
  field: SelectedField,
  { variableValues }: GraphQLResolveInfo,
): Indicator | undefined {
  try {
    const node = field.nodes[0] as FieldNode;
    return needsOf(field).indicator?.(getArgumentValues(field.definition, node, variableValues));
  } catch {
    // The field reports a wrong argument itself, and the rest of the bar is still returned.
    return undefined;
  }
}
