// The format of requests and responses, for both HTTP and WebSocket.
import { type DocumentNode, print } from "@0no-co/graphql.web";
import { type ServerError, serverFailure, TickscanError } from "./errors.ts";
import type { AnyOperation, Result, Warning } from "./operation.ts";

export interface Request {
  readonly query: string;
  readonly variables: unknown;
}

export interface ResponseBody {
  readonly data?: unknown;
  readonly errors?: readonly ServerError[];
  readonly extensions?: { readonly warnings?: readonly Warning[] };
}

export function textOf(operation: AnyOperation<unknown, never>): string {
  const isParsed = typeof operation === "object" && "definitions" in operation;
  return isParsed ? print(operation as DocumentNode) : operation.toString();
}

/**
 * A browser does not tell a page why the server refused it. On another origin, the likely cause is
 * that the origin is not allowed, so this returns a sentence that says how to allow it.
 */
export function originHint(serverUrl: string): string {
  const page = (globalThis as { location?: { origin: string } }).location?.origin;
  if (!page?.startsWith("http") || new URL(serverUrl, page).origin === page) return "";
  return ` If it is running and has no API key, put this line in its .env and restart it: ALLOWED_ORIGINS=${page}`;
}

export function outcomeOf<Data>({
  data,
  errors = [],
  extensions,
}: ResponseBody): Result<Data> | TickscanError {
  if (errors.length > 0 || !data) return serverFailure(errors, data);
  return { data: data as Data, warnings: extensions?.warnings ?? [] };
}

/** Converts variables to JSON values, and adds each file to `files` under its path. */
export function encodeVariables(
  value: unknown,
  files: Map<string, Blob>,
  path = "variables",
): unknown {
  if (typeof value === "bigint") return value.toString();
  // JSON would make these null, which the server reads as "not given".
  const isInvalidNumber = typeof value === "number" && !Number.isFinite(value);
  const isInvalidDate = value instanceof Date && Number.isNaN(value.getTime());
  if (isInvalidNumber || isInvalidDate) {
    throw new TickscanError("BAD_USER_INPUT", `${path} is ${value}.`);
  }
  if (value instanceof Blob) {
    files.set(path, value);
    return null;
  }
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if (Array.isArray(value)) {
    return value.map((item, index) => encodeVariables(item, files, `${path}.${index}`));
  }
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [
      name,
      encodeVariables(item, files, `${path}.${name}`),
    ]),
  );
}
