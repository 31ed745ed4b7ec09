import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import type { ExecutionResult, GraphQLError } from "graphql";
import { isSmall, jsonChunks } from "../operations/serialize.ts";

export const JSON_TYPE = "application/json; charset=utf-8";

const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  BAD_REQUEST: 400,
  UNAUTHENTICATED: 401,
  BAD_USER_INPUT: 400,
  FORBIDDEN: 403,
  CONFLICT: 409,
  RATE_LIMITED: 429,
  OVERLOADED: 503,
  DATABASE_UNAVAILABLE: 503,
  NOT_FOUND: 404,
  LIMIT_EXCEEDED: 413,
  DISK_FULL: 507,
};

export function sendJson(
  response: ServerResponse,
  status: number,
  body: unknown,
  type = JSON_TYPE,
): void {
  const text = JSON.stringify(body);
  response.writeHead(status, ["content-type", type, "content-length", Buffer.byteLength(text)]);
  response.end(text);
}

/** A large result is serialised as the client reads it. */
export function sendResult(
  response: ServerResponse,
  result: ExecutionResult,
  type = JSON_TYPE,
): void {
  if (isSmall(result)) {
    sendJson(response, 200, result, type);
    return;
  }
  response.writeHead(200, ["content-type", type]);
  // The pipeline fails if the client disconnects. It has then closed the response already.
  pipeline(jsonChunks(result), response).catch(() => {});
}

/** Sends an HTTP error for a request that failed before any operation ran. */
export function sendError(response: ServerResponse, error: GraphQLError): void {
  if (response.headersSent) {
    response.destroy();
    return;
  }
  const status = statusOf(error);
  const { retryAfterSeconds } = error.extensions;
  if (retryAfterSeconds) response.setHeader("retry-after", String(retryAfterSeconds));
  if (status === 401) response.setHeader("www-authenticate", "Bearer");
  // The rest of the body is read and discarded, so that the client can receive the response.
  response.req.resume();
  sendJson(response, status, { errors: [error] });
}

export function statusOf(error: GraphQLError): number {
  return STATUS_BY_CODE[error.extensions.code as string] ?? 500;
}

export function pathOf({ url = "" }: IncomingMessage): string {
  const query = url.indexOf("?");
  return query === -1 ? url : url.slice(0, query);
}
