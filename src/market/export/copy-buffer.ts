import type pg from "pg";
import { to as copyTo } from "pg-copy-streams";
import { RowReader } from "../../platform/database/copy.ts";

/** Like `copyOut`, but reuses one buffer for all results, to reduce garbage collection. */
export class CopyBuffer {
  #buffer = Buffer.alloc(0);

  /** The rows can be read until the next call. */
  async fill(client: pg.ClientBase, query: string): Promise<RowReader> {
    let length = 0;
    for await (const chunk of client.query(copyTo(`copy (${query}) to stdout (format binary)`))) {
      if (length + chunk.length > this.#buffer.length) {
        const larger = Buffer.allocUnsafeSlow(2 * (length + chunk.length));
        this.#buffer.copy(larger, 0, 0, length);
        this.#buffer = larger;
      }
      length += chunk.copy(this.#buffer, length);
    }
    return new RowReader(this.#buffer.subarray(0, length));
  }
}
