import { TickscanError } from "./errors.ts";
import { type Answer, encodeVariables, type Request } from "./wire.ts";

export interface HttpOptions {
  readonly url: string;
  readonly credentials: Readonly<Record<string, string>>;
  readonly fetch: typeof fetch;
}

export async function post(
  { url, credentials, fetch }: HttpOptions,
  request: Request,
  signal?: AbortSignal,
): Promise<Answer> {
  const body = bodyOf(request);
  const headers = {
    accept: "application/graphql-response+json, application/json",
    ...(typeof body === "string" && { "content-type": "application/json" }),
    ...credentials,
  };
  let status: number | undefined;
  try {
    const response = await fetch(url, { method: "POST", headers, body, signal });
    status = response.status;
    const answer = (await response.json()) as Answer;
    if (!answer.data && !Array.isArray(answer.errors)) throw new Error("It has neither data nor errors.");
    return answer;
  } catch (cause) {
    signal?.throwIfAborted();
    const problem = status ? `gave no GraphQL answer (HTTP ${status})` : "cannot be reached";
    throw new TickscanError("NETWORK", `The server at ${url} ${problem}.`, { cause });
  }
}

/** JSON, or with files a form as the GraphQL multipart request specification describes. */
function bodyOf({ query, variables }: Request): string | FormData {
  const files = new Map<string, Blob>();
  const operation = JSON.stringify({ query, variables: encodeVariables(variables, files) });
  if (files.size === 0) return operation;
  const form = new FormData();
  form.set("operations", operation);
  form.set(
    "map",
    JSON.stringify(Object.fromEntries([...files.keys()].map((path, index) => [index, [path]]))),
  );
  for (const [index, file] of [...files.values()].entries()) form.set(String(index), file);
  return form;
}
