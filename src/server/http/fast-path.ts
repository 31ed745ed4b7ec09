import type { IncomingHttpHeaders } from "node:http";
import type { OperationParams } from "../operations/operations.ts";

const PLAIN = "application/json; charset=utf-8";
const GRAPHQL_RESPONSE = "application/graphql-response+json; charset=utf-8";

/** The `Accept` values of common clients, each with the type that Yoga would answer it in. */
export const RESPONSE_TYPES: ReadonlyMap<string | undefined, string> = new Map([
  [undefined, PLAIN],
  ["*/*", PLAIN],
  ["application/json", PLAIN],
  ["application/json, text/plain, */*", PLAIN],
  ["application/graphql-response+json", GRAPHQL_RESPONSE],
  ["application/graphql-response+json, application/json", GRAPHQL_RESPONSE],
  ["application/graphql-response+json,application/json;q=0.9", GRAPHQL_RESPONSE],
  ["application/graphql-response+json, application/json;q=0.9", GRAPHQL_RESPONSE],
]);

/**
 * The parameters of a plain JSON POST, which can be answered without building a Fetch request and
 * response. Anything unusual or wrong gives nothing, and goes to Yoga.
 */
export function plainParams(
  headers: IncomingHttpHeaders,
  body: Buffer,
): OperationParams | undefined {
  const type = headers["content-type"];
  if (type !== "application/json" && type !== PLAIN) return undefined;
  let params: Record<string, unknown>;
  try {
    params = JSON.parse(body.toString());
  } catch {
    return undefined;
  }
  if (typeof params?.query !== "string") return undefined;
  for (const name in params) {
    const value = params[name];
    const fits =
      name === "variables" || name === "extensions"
        ? typeof value === "object" && !Array.isArray(value)
        : (name === "query" || name === "operationName") &&
          (value === null || typeof value === "string");
    if (!fits) return undefined;
  }
  return params as unknown as OperationParams;
}
