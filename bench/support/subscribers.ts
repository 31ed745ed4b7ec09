import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { WebSocket } from "ws";

/** A light graphql-ws client, so that thousands fit beside the server. It passes on each message unparsed. */
async function subscribe(url, request, onMessage) {
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws", {
    skipUTF8Validation: true,
  });
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "connection_init" }));
  await once(socket, "message");
  const payload = typeof request === "string" ? { query: request } : request;
  socket.send(JSON.stringify({ id: randomUUID(), type: "subscribe", payload }));
  socket.on("message", onMessage);
  // The server reads in order, so its answer shows that it has seen the subscription.
  socket.ping();
  await once(socket, "pong");
  return socket;
}

export async function subscribeMany(lifetime, url, count, requestOf, onMessage) {
  const sockets = [];
  lifetime.defer(() => {
    for (const socket of sockets) socket.terminate();
  });
  while (sockets.length < count) {
    const indexes = Array.from(
      { length: Math.min(200, count - sockets.length) },
      (_, offset) => sockets.length + offset,
    );
    sockets.push(
      ...(await Promise.all(indexes.map((index) => subscribe(url, requestOf(index), onMessage)))),
    );
  }
  return sockets;
}
