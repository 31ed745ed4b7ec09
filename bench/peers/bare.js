// The floor: no GraphQL at all. Every subscriber gets the same bytes, built once, in one write.
import { createServer } from "node:http";
import { Sender, WebSocketServer } from "ws";
import { announce, cachedQuotes, onFrames } from "./common.js";

const ID = "00000000-0000-0000-0000-000000000000";

const server = createServer((request, response) => {
  const parts = [];
  request.on("data", (part) => parts.push(part));
  request.on("end", () => {
    JSON.parse(Buffer.concat(parts));
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ data: { quote: cachedQuotes.get("100000") } }));
  });
});

const subscribersByCode = new Map();
new WebSocketServer({ server }).on("connection", (webSocket, { socket }) => {
  webSocket.on("message", (data) => {
    const { type, payload } = JSON.parse(data);
    if (type === "connection_init") return webSocket.send('{"type":"connection_ack"}');
    const [code] = /\d{6}/.exec(payload.query);
    if (!subscribersByCode.has(code)) subscribersByCode.set(code, new Set());
    subscribersByCode.get(code).add(socket);
    webSocket.on("close", () => subscribersByCode.get(code).delete(socket));
  });
});

onFrames((quotes) => {
  const frames = quotes.flatMap((trades) => {
    const message = Buffer.from(JSON.stringify({ id: ID, type: "next", payload: { data: { trades } } }));
    return Sender.frame(message, { fin: true, opcode: 1, mask: false, readOnly: false, rsv1: false });
  });
  const bytes = Buffer.concat(frames);
  for (const socket of subscribersByCode.get(quotes[0].code) ?? []) socket.write(bytes);
});
server.listen(0, "127.0.0.1", () => announce(server));
