import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";

/** The data of an answer. An error or a refused mutation throws. */
export async function answerOf(url, key, query) {
  const headers = { "content-type": "application/json", authorization: `Bearer ${key}` };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) });
  const { data, errors } = await response.json();
  const [error] = errors ?? Object.values(data).flatMap((field) => field?.userErrors ?? []);
  if (error) throw new Error(`${error.message} In: ${query}`);
  return data;
}

/** What a program relies on in a route's answer: its status, its media type, and the names of metrics. */
export async function responseOf(url, key, { path, method, headers, body }) {
  const outgoing = request(new URL(path, url), {
    method,
    headers: { ...headers, authorization: `Bearer ${key}` },
    agent: false,
  }).end(body);
  const [response, socket] = await Promise.race([
    once(outgoing, "response"),
    once(outgoing, "upgrade"),
  ]);
  const result = {
    status: response.statusCode,
    type: response.headers["content-type"]?.split(";")[0] ?? null,
  };
  if (path === "/metrics") {
    result.metrics = [...(await text(response)).matchAll(/^# TYPE (tickscan_\w+)/gm)].map(
      ([, name]) => name,
    );
  }
  (socket ?? response).destroy();
  return result;
}
