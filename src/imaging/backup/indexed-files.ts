import { and, gt, lte, max, sql } from "drizzle-orm";
import { QueryBuilder } from "drizzle-orm/pg-core";
import type pg from "pg";
import { prepare } from "../statements.ts";
import { instances } from "../tables.ts";

const PAGE_SIZE = 5000;

export interface IndexedFile {
  /** Writers run one at a time, so ids increase in commit order. */
  readonly id: number;
  readonly uid: string;
  readonly sha256: string;
}

const selectLastId = prepare<Record<string, never>, { id: number | null }>(
  "imaging-last-id",
  new QueryBuilder()
    .select({ id: max(instances.id).as("id") })
    .from(instances)
    .getSQL(),
);

const selectPage = prepare<{ afterId: number; lastId: number }, IndexedFile>(
  "imaging-indexed-files",
  new QueryBuilder()
    .select({ id: instances.id, uid: instances.uid, sha256: instances.sha256 })
    .from(instances)
    .where(
      and(
        gt(instances.id, sql.placeholder("afterId")),
        lte(instances.id, sql.placeholder("lastId")),
      ),
    )
    .orderBy(instances.id)
    .limit(PAGE_SIZE)
    .getSQL(),
);

/** The files that the index lists, up to the newest at the time of the call. */
export async function* indexedFiles(
  client: pg.Pool | pg.ClientBase,
  afterId = 0,
): AsyncGenerator<IndexedFile> {
  const [last] = await selectLastId(client, {});
  let cursor: number | undefined = afterId;
  while (cursor !== undefined) {
    const page: IndexedFile[] = await selectPage(client, {
      afterId: cursor,
      lastId: last?.id ?? 0,
    });
    yield* page;
    cursor = page[PAGE_SIZE - 1]?.id;
  }
}
