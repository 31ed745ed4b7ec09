import type pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { releaseAfter } from "../../platform/database/pool.ts";

/** Lends a connection for one COPY, without the two extra round trips of a transaction. */
export async function withClient<T>(
  db: Database,
  work: (client: pg.PoolClient) => Promise<T>,
): Promise<T> {
  const client = await db.$client.connect();
  try {
    const result = await work(client);
    client.release();
    return result;
  } catch (error) {
    await releaseAfter(error, client);
    throw error;
  }
}
