import type { Readable } from "node:stream";
import { PublicError } from "./errors.ts";

/** An upload's chunks. It leaves the request open when it gives up, so that the refusal can still be sent. */
export async function* limited(request: Readable, maxBytes: number): AsyncIterable<Buffer> {
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes)
      throw new PublicError("LIMIT_EXCEEDED", `An upload may hold ${maxBytes} bytes at most.`);
    yield chunk;
  }
}
