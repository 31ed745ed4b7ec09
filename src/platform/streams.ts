import type { IncomingMessage } from "node:http";
import { PublicError } from "./errors.ts";

export const uploadTooLarge = (most: string): PublicError =>
  new PublicError("LIMIT_EXCEEDED", `An upload may hold ${most} at most.`);

/**
 * An upload's chunks. One that declares too many bytes is refused at once. It leaves the request open
 * when it gives up, so that the refusal can still be sent.
 */
export function limited(request: IncomingMessage, maxBytes: number): AsyncIterable<Buffer> {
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
