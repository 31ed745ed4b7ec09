import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { createClient } from "graphql-ws";
import { expect, onTestFinished } from "vitest";
import { WebSocket } from "ws";

/** Through node:http, because fetch will not send a Host of our choosing. */
export async function send(url, { method = "POST", headers = {}, body = undefined } = {}) {
  const outgoing = request(url, { method, headers, agent: false });
  const [response] = await once(outgoing.end(body), "response");
  return response;
}

export async function post(url, params, headers = {}) {
  const response = await send(url, {
    headers: { "content-type": "application/json", ...headers },
    body: typeof params === "string" ? params : JSON.stringify(params),
  });
  return { status: response.statusCode, headers: response.headers, body: await json(response) };
}

/** Sends files, given as `[name, content]`, as the variable `$files` of a multipart request. */
export async function upload(url, query, files, headers = {}) {
  const body = new FormData();
  body.set("operations", JSON.stringify({ query, variables: { files: files.map(() => null) } }));
  body.set(
    "map",
    JSON.stringify(
      Object.fromEntries(files.map((_, index) => [index, [`variables.files.${index}`]])),
    ),
  );
  for (const [index, [name, content]] of files.entries()) {
    body.set(String(index), new Blob([content]), name);
  }
  return (await fetch(url, { method: "POST", body, headers })).json();
}

export const codesOf = (result) => result.errors?.map((error) => error.extensions.code);

/** What a subscription has received so far. */
class Inbox {
  results = [];
  /** "complete", the errors that ended it, or the event that closed its socket. */
  end;
  stop;

  get values() {
    return this.results.filter(({ data }) => data).map(({ data }) => Object.values(data)[0]);
  }

  get errors() {
    return this.results.flatMap(({ errors }) => errors ?? []);
  }

  async count(wanted) {
    await expect.poll(() => this.end ?? this.values.length).toBeGreaterThanOrEqual(wanted);
    return this.values;
  }

  async ended() {
    await expect.poll(() => this.end).toBeDefined();
    return this.end;
  }
}

/** The stock graphql-ws client, on one connection. */
export function connect(url, key?) {
  let socket;
  const client = createClient({
    url: url.replace("http", "ws"),
    webSocketImpl: WebSocket,
    connectionParams: key && { authorization: `Bearer ${key}` },
    retryAttempts: 0,
    lazyCloseTimeout: 60_000,
    on: { opened: (opened) => (socket = opened) },
  });
  onTestFinished(() => socket?.terminate());
  return {
    socket: () => socket,
    subscribe(query, variables?, operationName?) {
      const inbox = new Inbox();
      inbox.stop = client.subscribe(
        { query, variables, operationName },
        {
          next: (result) => inbox.results.push(result),
          error: (error) => (inbox.end = error),
          complete: () => (inbox.end ??= "complete"),
        },
      );
      return inbox;
    },
  };
}

export async function subscribeWithSse(url, query, key?, params = {}) {
  const response = await send(url, {
    headers: {
      "content-type": "application/json",
      accept: "text/event-stream",
      ...(key && { authorization: `Bearer ${key}` }),
    },
    body: JSON.stringify({ query, ...params }),
  });
  const inbox = Object.assign(new Inbox(), { response, stop: () => response.destroy() });
  let unread = "";
  response.setEncoding("utf8").on("data", (text) => {
    const events = (unread + text).split("\n\n");
    unread = events.pop();
    for (const event of events) {
      if (event.startsWith("event: next")) {
        inbox.results.push(JSON.parse(event.slice(event.indexOf("{"))));
      }
      if (event.startsWith("event: complete")) inbox.end = "complete";
    }
  });
  response.on("error", () => {});
  onTestFinished(inbox.stop);
  return inbox;
}
