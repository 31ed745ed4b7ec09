// Pages through the lists of a backtest. A cursor contains a digest (hash) of its result, so pages
// never mix two results.
import {
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getArgumentValues,
  getNamedType,
} from "graphql";
import { collectSubfields } from "graphql/execution/collectFields.js";
import { loadPage, type Page } from "../../graphql/connection.ts";
import { PublicError } from "../../platform/errors.ts";
import type { BacktestResult } from "../backtest/backtests.ts";

type PagedList = "trades" | "unfilledOrders" | "rebalances" | "adjustments";
type Key = [digest: string, list: PagedList, index: number];

/** An item of a list, with the result that it belongs to. */
export interface Row<Item> {
  readonly item: Item;
  readonly index: number;
  readonly result: BacktestResult;
}

export function loadListPage<List extends PagedList>(
  result: BacktestResult,
  list: List,
  args: Parameters<typeof loadPage>[0],
): Promise<Page<Row<BacktestResult[List][number]>>> {
  const items: readonly BacktestResult[List][number][] = result[list];
  return loadPage<Row<BacktestResult[List][number]>, Key>(args, {
    keyOf: ({ index }) => [result.digest, list, index],
    isKey: (key) =>
      Array.isArray(key) && key[1] === list && Number.isSafeInteger(key[2]) && key[2] >= 0,
    count: () => items.length,
    fetch: ({ limit, after }) => {
      if (after && after[0] !== result.digest) {
        throw new PublicError(
          "CONFLICT",
          "The cursor comes from another result: the input or the stored history has changed. " +
            "Start again from the first page.",
        );
      }
      const start = after ? after[2] + 1 : 0;
      return items
        .slice(start, start + limit)
        .map((item, offset) => ({ item, index: start + offset, result }));
    },
  });
}

/** The digest in the first `after` cursor that is selected below the field being resolved. */
export function digestInCursor(info: GraphQLResolveInfo): string | undefined {
  const { schema, fragments, variableValues, fieldNodes } = info;
  const type = getNamedType(info.returnType) as GraphQLObjectType;
  const selected = collectSubfields(schema, fragments, variableValues, type, fieldNodes);
  for (const [node] of selected.values()) {
    const field = node && type.getFields()[node.name.value];
    const after = field && getArgumentValues(field, node, variableValues).after;
    // An invalid cursor gets its error from `loadListPage`.
    if (typeof after === "string") return Buffer.from(after, "base64url").toString().split('"')[1];
  }
  return undefined;
}
