// The fast path answers the usual JSON POST directly, without the GraphQL Yoga library.
import type { IncomingHttpHeaders } from "node:http";
import type { OperationParams } from "../operations/operations.ts";
import { JSON_TYPE } from "./respond.ts";

const GRAPHQL_RESPONSE = "application/graphql-response+json; charset=utf-8";

/** Maps the `Accept` values of common clients to the content type that Yoga would choose. */
export const RESPONSE_TYPES: ReadonlyMap<string | undefined, string> = new Map([
  [undefined, JSON_TYPE],
  ["*/*", JSON_TYPE],
  ["application/json", JSON_TYPE],
  ["application/json, text/plain, */*", JSON_TYPE],
  ["application/graphql-response+json", GRAPHQL_RESPONSE],
  ["application/graphql-response+json, application/json", GRAPHQL_RESPONSE],
  ["application/graphql-response+json,application/json;q=0.9", GRAPHQL_RESPONSE],
  ["application/graphql-response+json, application/json;q=0.9", GRAPHQL_RESPONSE],
]);

/**
 * Parses a plain JSON POST, which can be answered without building a Fetch request and response.
 * Returns undefined for an unusual or invalid request, which Yoga then handles.
 */
export function parsePlainParams(
  headers: IncomingHttpHeaders,
  body: Buffer,
): OperationParams | undefined {
  const type = headers["content-type"];
  if (type !== "application/json" && type !== JSON_TYPE) return undefined;
  let params: unknown;
  try {
    params = JSON.parse(body.toString());
  } catch {
    return undefined;
  }
  return isPlainParams(params) ? params : undefined;
}

export function isPlainParams(json: unknown): json is OperationParams {
  const params = json as (OperationParams & Record<string, unknown>) | null;
  if (typeof params?.query !== "string" && !params?.extensions?.persistedQuery) return false;
  for (const name in params) {
    const value = params[name];
    const isValid =
      name === "variables" || name === "extensions"
        ? typeof value === "object" && !Array.isArray(value)
        : (name === "query" || name === "operationName") &&
          (value === null || typeof value === "string");
    if (!isValid) return false;
  }
  return true;
}
