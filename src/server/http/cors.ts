import type { IncomingMessage, ServerResponse } from "node:http";
import type { Authenticator } from "../access/authenticator.ts";

/** Sets the CORS headers. If the request is a preflight, answers it and returns true. */
export function handleCors(
  request: IncomingMessage,
  response: ServerResponse,
  authenticator: Authenticator,
): boolean {
  if (request.headers.origin === undefined) return false;
  authenticator.assertLocal(request);
  // Any origin is safe: keys are sent in a header, never in a cookie, so a page can use only a key
  // that it already has.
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
