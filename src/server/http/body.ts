import type { IncomingMessage } from "node:http";
import { PublicError } from "../../platform/errors.ts";

/** Reads a request's body. Rejects as soon as it exceeds the limit, even if it is chunked. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = (): void =>
      reject(
        new PublicError("LIMIT_EXCEEDED", `A request's body may hold ${maxBytes} bytes at most.`),
      );
    if (Number(request.headers["content-length"]) > maxBytes) {
      refuse();
      return;
    }
    const parts: Buffer[] = [];
    let size = 0;
    request.on("data", (part: Buffer) => {
      size += part.length;
      if (size <= maxBytes) {
        parts.push(part);
      } else if (size - part.length <= maxBytes) {
        refuse();
      }
    });
    request.on("end", () =>
      resolve(parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts)),
    );
    request.on("error", () => reject(new PublicError("BAD_REQUEST", "The request was cut off.")));
  });
}
