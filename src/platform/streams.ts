import type { IncomingMessage } from "node:http";
import { PublicError } from "./errors.ts";

export const uploadTooLarge = (limit: string): PublicError =>
  new PublicError("LIMIT_EXCEEDED", `An upload may hold ${limit} at most.`);

/**
 * Yields an upload's chunks, and throws past `maxBytes`. An oversized Content-Length is refused at
 * once. The request stays open after the error, so that a response can still be sent.
 */
export function limitBytes(request: IncomingMessage, maxBytes: number): AsyncIterable<Buffer> {
  const check = (size: number): void => {
    if (size > maxBytes) throw uploadTooLarge(`${maxBytes} bytes`);
  };
  async function* chunks(): AsyncIterable<Buffer> {
    let size = 0;
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      check(size);
      yield chunk;
    }
  }
  check(Number(request.headers["content-length"]));
  return chunks();
}
