import { once } from "node:events";
import { request } from "undici";
import { WebSocket } from "ws";

/** Errors come first in an answer, so its start tells whether it is the one expected. */
function checked(start, expectedError) {
  const failed = start.includes('"errors":[') || start.includes('"type":"error"');
  if (expectedError ? !start.includes(expectedError) : failed) {
    throw new Error(`Unexpected answer: ${start}`);
  }
}

/** Returns the answer's size. It is not parsed, which would take a core from the server. */
export async function post(server, params, { expectedError = "", type = "application/json" } = {}) {
  const isForm = params instanceof FormData;
  const { body } = isForm
    ? await fetch(server.url, { method: "POST", body: params })
    : await request(server.url, {
        method: "POST",
        headers: { "content-type": type },
        body: JSON.stringify(params),
      });
  let [bytes, start] = [0, ""];
  for await (const chunk of body) {
    start ||= Buffer.from(chunk.subarray(0, 800)).toString();
    bytes += chunk.length;
  }
  checked(start, expectedError);
  return bytes;
}

/** Sends an operation over graphql-ws, and returns the size of its first result, or 0 if none came in time. */
export async function overSocket(server, payload, waitMs) {
  const socket = new WebSocket(server.url.replace("http", "ws"), "graphql-transport-ws", {
    maxPayload: 0,
  });
  await once(socket, "open");
  try {
    socket.send(JSON.stringify({ type: "connection_init" }));
    await once(socket, "message");
    socket.send(JSON.stringify({ id: "1", type: "subscribe", payload }));
    const [message] = await once(socket, "message", { signal: AbortSignal.timeout(waitMs) });
    checked(String(message.subarray(0, 800)), "");
    return message.length;
  } catch (error) {
    if (error.name !== "AbortError") throw error;
    return 0;
  } finally {
    socket.terminate();
  }
}
