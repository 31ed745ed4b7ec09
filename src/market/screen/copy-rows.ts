// Reads large binary values quickly. An ordinary result would carry them as hexadecimal text, and
// a COPY stream would copy them several times.

import pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { releaseAfterError } from "../../platform/database/pool.ts";

/** The first message of a binary COPY starts with a header of this length. */
const HEADER_BYTES = 19;
const END_OF_ROWS = -1;

/** PostgreSQL sends each row of a COPY as one message. */
class CopyQuery extends pg.Query {
  readonly rows: Buffer[][] = [];
  #headerBytes = HEADER_BYTES;

  /** pg calls this for each message, and reuses the memory of `chunk` afterwards. */
  handleCopyData({ chunk }: { readonly chunk: Buffer }): void {
    let offset = this.#headerBytes;
    this.#headerBytes = 0;
    const fieldCount = chunk.readInt16BE(offset);
    if (fieldCount === END_OF_ROWS) return;
    offset += 2;
    const fields: Buffer[] = [];
    while (fields.length < fieldCount) {
      const size = Math.max(0, chunk.readInt32BE(offset));
      offset += 4;
      // Node aligns every new buffer to 8 bytes, so a field can be viewed as doubles.
      fields.push(Buffer.from(chunk.subarray(offset, offset + size)));
      offset += size;
    }
    this.rows.push(fields);
  }
}

/**
 * The rows of a query, with each field in PostgreSQL's binary form. Null is an empty buffer. COPY
 * takes no parameters, so whatever goes into `query` must be escaped.
 */
export async function copyRows(db: Database, query: string): Promise<Buffer[][]> {
  const client = await db.$client.connect();
  try {
    const copy = new CopyQuery(`copy (${query}) to stdout (format binary)`);
    await new Promise((resolve, reject) =>
      client.query(copy).on("end", resolve).on("error", reject),
    );
    client.release();
    return copy.rows;
  } catch (error) {
    await releaseAfterError(error, client);
    throw error;
  }
}
