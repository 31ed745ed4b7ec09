import { serverFailure, TickscanError } from "./errors.ts";
import { encodeVariables, originHint, type Request, type ResponseBody } from "./wire.ts";

export interface HttpOptions {
  readonly url: string;
  readonly credentials: Readonly<Record<string, string>>;
  readonly fetch: typeof fetch;
}

export function post(
  options: HttpOptions,
  request: Request,
  signal?: AbortSignal,
): Promise<ResponseBody> {
  const body = bodyOf(request);
  const headers = {
    accept: "application/graphql-response+json, application/json",
    ...(typeof body === "string" && { "content-type": "application/json" }),
  };
  return send(options, options.url, { method: "POST", headers, body, signal }, readResponseBody);
}

/** Only the URL's path is used, so that the key is never sent to another server. */
export async function download(
  options: HttpOptions,
  url: string,
  accept: string,
  signal?: AbortSignal,
): Promise<Blob> {
  const path = /\/(dicomweb\/.*)/.exec(url)?.[1];
  if (!path) throw new TickscanError("BAD_USER_INPUT", `${url} is not a DICOMweb address.`);
  const outcome = await send<Blob | ResponseBody>(
    options,
    new URL(path, options.url).href,
    { headers: { accept }, signal },
    (response) => (response.ok ? response.blob() : readResponseBody(response)),
  );
  if (outcome instanceof Blob) return outcome;
  throw serverFailure(outcome.errors ?? []);
}

async function send<Body>(
  { url: serverUrl, credentials, fetch }: HttpOptions,
  url: string,
  init: RequestInit & { headers: Record<string, string> },
  read: (response: Response) => Promise<Body>,
): Promise<Body> {
  let status: number | undefined;
  try {
    const response = await fetch(url, { ...init, headers: { ...init.headers, ...credentials } });
    status = response.status;
    return await read(response);
  } catch (cause) {
    init.signal?.throwIfAborted();
    const problem = status
      ? `gave no readable answer (HTTP ${status}).`
      : `cannot be reached.${originHint(serverUrl)}`;
    throw new TickscanError("NETWORK", `The server at ${serverUrl} ${problem}`, { cause });
  }
}

async function readResponseBody(response: Response): Promise<ResponseBody> {
  const body = (await response.json()) as ResponseBody;
  if (!body.data && !Array.isArray(body.errors)) {
    throw new Error("It has neither data nor errors.");
  }
  return body;
}

/** Returns JSON, or a GraphQL multipart form if the variables contain files. */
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
