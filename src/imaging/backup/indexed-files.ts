import type pg from "pg";

const PAGE = 5000;

export interface IndexedFile {
  /** Writers take turns, so ids rise in the order of their commits. */
  readonly id: number;
  readonly uid: string;
  readonly sha256: string;
}

/** The files that the index names, up to the newest at the time of the call. */
export async function* indexedFiles(
  client: pg.Pool | pg.ClientBase,
  afterId = 0,
): AsyncGenerator<IndexedFile> {
  const newest = await client.query<{ id: number | null }>(
    "select max(id) as id from imaging_instances",
  );
  let cursor: number | undefined = afterId;
  while (cursor !== undefined) {
    const page: pg.QueryResult<IndexedFile> = await client.query(
      `select id, uid, sha256 from imaging_instances where id > $1 and id <= $2 order by id limit ${PAGE}`,
      [cursor, newest.rows[0]?.id],
    );
    yield* page.rows;
    cursor = page.rows[PAGE - 1]?.id;
  }
}
