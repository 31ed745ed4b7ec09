import type { IncomingMessage, ServerResponse } from "node:http";
import { type Authenticator, isLoopback } from "../access/authenticator.ts";

/** Sets the CORS headers. If the request is a preflight, answers it and returns true. */
export function handleCors(
  request: IncomingMessage,
  response: ServerResponse,
  authenticator: Authenticator,
): boolean {
  const { origin } = request.headers;
  if (origin === undefined) return false;
  // A page on this machine gets the headers even if it is not allowed, so that it can read why.
  // Its request is refused when it is authenticated. Other pages learn nothing about this server.
  if (!isLoopback(origin.replace(/^https?:\/\//, ""))) authenticator.assertLocal(request);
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
