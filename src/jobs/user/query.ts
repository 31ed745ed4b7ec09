import type { ExecutionResult } from "graphql";
import { type Access, withImpliedScopes } from "../../graphql/access.ts";
import type { Warning } from "../../graphql/context.ts";
import { JobFailure } from "../queue/failure.ts";
import type { Job, Pipeline, TaskContext } from "./definitions.ts";
import { toStrictJson } from "./strict-json.ts";

/** Runs a query or a mutation in this process, within the same limits as a request. */
export type Execute = (
  params: { readonly query: string; readonly variables: Record<string, unknown> },
  access: Access,
  signal: AbortSignal,
) => Promise<ExecutionResult<unknown, { warnings?: Warning[] }>>;

/** Errors that are not retried, because the same document would fail in the same way. */
const NON_RETRYABLE_CODES = new Set([
  "BAD_REQUEST",
  "BAD_USER_INPUT",
  "FORBIDDEN",
  "GRAPHQL_PARSE_FAILED",
  "GRAPHQL_VALIDATION_FAILED",
  "LIMIT_EXCEEDED",
  "NOT_SUPPORTED",
  "UPSTREAM_REFUSED",
]);

/**
 * Builds the `query` function of one attempt. It can access only the job's `subject` (the module
 * that it belongs to), because that module's readers can see the job's log.
 */
export function queryFor(
  execute: Execute,
  { name, subject }: Pipeline | Job,
  { signal, log }: Pick<TaskContext, "signal" | "log">,
): TaskContext["query"] {
  const access: Access = {
    key: { id: "job", name },
    scopes: withImpliedScopes([`${subject}:admin`]),
  };
  return async (document, variables = {}) => {
    signal.throwIfAborted();
    // Variables and results pass through JSON, so that values are the same as over HTTP.
    const params = {
      query: String(document),
      variables: JSON.parse(toStrictJson(variables, "the variables")),
    };
    const { data, errors = [], extensions } = await execute(params, access, signal);
    for (const { code, message } of extensions?.warnings ?? []) log(`${message} (${code})`, "WARN");
    const [error] = errors;
    if (!error) return JSON.parse(JSON.stringify(data));
    const code = String(error.extensions.code);
    const hint =
      code === "FORBIDDEN" ? ` ${name} has only the scopes of its subject, ${subject}.` : "";
    throw new JobFailure(code, error.message + hint, !NON_RETRYABLE_CODES.has(code));
  };
}
