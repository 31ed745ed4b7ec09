import { and, desc, lt, type SQL } from "drizzle-orm";
import type { PgColumn, PgTable } from "drizzle-orm/pg-core";
import type { MaybePromise } from "../async.ts";
import type { Database } from "./database.ts";

/** What a keyset query needs. `Key` is the sort key of a row, ending in a unique column. */
export interface PageRequest<Key> {
  /** The page size plus one. The extra row shows whether there is a next page. */
  readonly limit: number;
  readonly after?: Key;
  readonly before?: Key;
  /** Take the rows from the end of the range. They are still returned in ascending order. */
  readonly fromEnd: boolean;
}

/** A list that can be read with keyset pagination. */
export interface PageSource<Node, Key> {
  keyOf(node: Node): Key;
  isKey(value: unknown): boolean;
  fetch(request: PageRequest<Key>): MaybePromise<readonly Node[]>;
  /** Called only when `totalCount` is selected. */
  count(): MaybePromise<number>;
}

/** Pages through a table whose numeric `id` grows with time. */
export function newestFirst<Table extends PgTable & { id: PgColumn }>(
  db: Database,
  table: Table,
  where: SQL | undefined,
): PageSource<Table["$inferSelect"], number> {
  return {
    keyOf: (row) => row.id as number,
    isKey: Number.isSafeInteger,
    fetch: ({ limit, after }) =>
      db
        .select()
        .from(table as PgTable)
        .where(and(where, after === undefined ? undefined : lt(table.id, after)))
        .orderBy(desc(table.id))
        .limit(limit)
        .execute(),
    count: () => db.$count(table, where).then(Number),
  };
}
