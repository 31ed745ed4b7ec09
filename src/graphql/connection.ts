// Cursor pagination. A connection is the GraphQL type of one page of a list, as in Relay.
import type { ArgBuilder, ArgumentRef, ObjectRef } from "@pothos/core";
import type { MaybePromise } from "../platform/async.ts";
import type { PageSource } from "../platform/database/paging.ts";
import { PublicError } from "../platform/errors.ts";
import { builder } from "./builder.ts";
import { FEW_AT_ONCE, HEAVY_WEIGHT, ONE_AT_ONCE } from "./cost.ts";

type Types = typeof builder.$inferSchemaTypes;

const DEFAULT_PAGE_SIZE = 100;
const LARGE_PAGE_SIZE = 1000;
export const MAX_PAGE_SIZE = 10_000;

export interface Page<Node> {
  readonly nodes: readonly Node[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  cursorOf(node: Node): string;
  count(): MaybePromise<number>;
}

interface PageArgs {
  readonly first?: number | null;
  readonly after?: string | null;
  readonly last?: number | null;
  readonly before?: string | null;
}

const PageInfo = builder.objectRef<Page<unknown>>("PageInfo").implement({
  description: "The position of a page in its list.",
  fields: (t) => ({
    hasNextPage: t.exposeBoolean("hasNextPage", { description: "Whether more follow this page." }),
    hasPreviousPage: t.exposeBoolean("hasPreviousPage", {
      description: "Whether more precede this page.",
    }),
    startCursor: t.string({
      nullable: true,
      description: "The first item's cursor. Null on an empty page.",
      resolve: (page) => (page.nodes.length > 0 ? page.cursorOf(page.nodes[0]) : null),
    }),
    endCursor: t.string({
      nullable: true,
      description: "Pass it as `after` for the next page. Null on an empty page.",
      resolve: (page) => (page.nodes.length > 0 ? page.cursorOf(page.nodes.at(-1)) : null),
    }),
  }),
});

/** Declares `<name>Connection` and `<name>Edge`. */
export function connectionType<Node, Shape extends Page<Node> = Page<Node>>(
  name: string,
  node: ObjectRef<Types, Node>,
): ObjectRef<Types, Shape> {
  const Edge = builder.objectRef<{ node: Node; page: Page<Node> }>(`${name}Edge`).implement({
    description: "An item with its position in the list.",
    fields: (t) => ({
      node: t.field({
        type: node,
        description: "The item.",
        resolve: (edge) => edge.node as never,
      }),
      cursor: t.string({
        description: "An opaque position.",
        resolve: ({ node, page }) => page.cursorOf(node),
      }),
    }),
  });
  const Connection = builder.objectRef<Shape>(`${name}Connection`);
  Connection.implement({
    description: "One page of a list.",
    fields: (t) => ({
      nodes: t.field({
        type: [node],
        description: "The page's items.",
        extensions: { pageItems: true },
        resolve: (page) => page.nodes as never,
      }),
      edges: t.field({
        type: [Edge],
        description: "The page's items with their cursors.",
        extensions: { pageItems: true },
        resolve: (page: Page<Node>) => page.nodes.map((node) => ({ node, page })),
      }),
      pageInfo: t.field({
        type: PageInfo,
        description: "How to get more.",
        resolve: (page) => page,
      }),
      totalCount: t.int({
        description: "The number of items on all pages.",
        resolve: (page) => page.count(),
      }),
    }),
  });
  return Connection;
}

type Args = ArgBuilder<Types>;
type OptionalArg<Value> = ArgumentRef<Types, Value | null | undefined>;

export function forwardArgs(arg: Args): { first: OptionalArg<number>; after: OptionalArg<string> } {
  return {
    first: arg.int({
      description: `Page size: ${DEFAULT_PAGE_SIZE} by default, ${MAX_PAGE_SIZE} at most.`,
    }),
    after: arg.string({ description: "Start after this cursor." }),
  };
}

export function backwardArgs(arg: Args): {
  last: OptionalArg<number>;
  before: OptionalArg<string>;
} {
  return {
    last: arg.int({
      description: "Instead of `first`: take this many from the end, in the same order.",
    }),
    before: arg.string({ description: "End before this cursor." }),
  };
}

/**
 * The `extensions` of a field that returns a connection. They tell the server what the field costs.
 */
export const connectionCost = {
  weight: HEAVY_WEIGHT,
  concurrency: (args: PageArgs): number =>
    (args.first ?? args.last ?? 0) > LARGE_PAGE_SIZE ? ONE_AT_ONCE : FEW_AT_ONCE,
  items: (args: PageArgs): number =>
    Math.min(args.first ?? args.last ?? DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE),
};

export async function loadPage<Node, Key>(
  args: PageArgs,
  source: PageSource<Node, Key>,
): Promise<Page<Node>> {
  const fromEnd = args.last != null;
  if (fromEnd && args.first != null) {
    throw new PublicError("BAD_USER_INPUT", "Give `first` or `last`, not both.");
  }
  const size = args.first ?? args.last ?? DEFAULT_PAGE_SIZE;
  if (size < 0 || size > MAX_PAGE_SIZE) {
    const code = size < 0 ? "BAD_USER_INPUT" : "LIMIT_EXCEEDED";
    throw new PublicError(
      code,
      `\`${fromEnd ? "last" : "first"}\` must be from 0 to ${MAX_PAGE_SIZE}.`,
    );
  }
  const after = decodeCursor(args.after, source);
  const before = decodeCursor(args.before, source);
  const rows = await source.fetch({ limit: size + 1, after, before, fromEnd });
  const hasMore = rows.length > size;
  return {
    nodes: fromEnd ? rows.slice(Math.max(0, rows.length - size)) : rows.slice(0, size),
    hasNextPage: fromEnd ? before !== undefined : hasMore,
    hasPreviousPage: fromEnd ? hasMore : after !== undefined,
    cursorOf: (node) => Buffer.from(JSON.stringify(source.keyOf(node))).toString("base64url"),
    count: () => source.count(),
  };
}

function decodeCursor<Node, Key>(
  cursor: string | null | undefined,
  source: PageSource<Node, Key>,
): Key | undefined {
  if (cursor == null) return undefined;
  try {
    const key: unknown = JSON.parse(Buffer.from(cursor, "base64url").toString());
    if (source.isKey(key)) return key as Key;
  } catch {
    // Invalid JSON gets the same error as any other invalid cursor.
  }
  throw new PublicError("BAD_USER_INPUT", "The cursor does not come from this list.");
}
