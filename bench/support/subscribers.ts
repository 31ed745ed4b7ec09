import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { WebSocket } from "ws";

/** A light graphql-ws client, so that thousands fit beside the server. It passes on each message unparsed. */
async function subscribe(url, query, onMessage) {
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws", {
    skipUTF8Validation: true,
  });
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "connection_init" }));
  await once(socket, "message");
  socket.send(JSON.stringify({ id: randomUUID(), type: "subscribe", payload: { query } }));
  socket.on("message", onMessage);
  // The server reads in order, so its answer shows that it has seen the subscription.
  socket.ping();
  await once(socket, "pong");
  return socket;
}

export async function subscribeMany(lifetime, url, count, queryOf, onMessage) {
  const sockets = [];
  lifetime.defer(() => {
    for (const socket of sockets) socket.terminate();
  });
  while (sockets.length < count) {
    const indexes = Array.from(
      { length: Math.min(200, count - sockets.length) },
      (_, offset) => sockets.length + offset,
    );
    sockets.push(...(await Promise.all(indexes.map((index) => subscribe(url, queryOf(index), onMessage)))));
  }
  return sockets;
}
