import type { IncomingMessage, ServerResponse } from "node:http";
import type { Authenticator } from "../access/authenticator.ts";

/** Lets a page read the answer. Returns true when the request was a preflight, which it has answered. */
export function answersCors(
  request: IncomingMessage,
  response: ServerResponse,
  authenticator: Authenticator,
): boolean {
  if (request.headers.origin === undefined) return false;
  authenticator.assertLocal(request);
  // Keys travel in a header, never in a cookie, so a page gains nothing that it was not given.
  response.setHeader("access-control-allow-origin", "*");
  response.setHeader("access-control-expose-headers", "*");
  if (request.method !== "OPTIONS") return false;
  response.writeHead(204, {
    "access-control-allow-methods": "GET, POST",
    "access-control-allow-headers": "authorization, *",
    "access-control-max-age": "600",
  });
  response.end();
  return true;
}
