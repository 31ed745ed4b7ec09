// The floor: no GraphQL at all. Each frame is built once, with one id for all, and each socket gets one write.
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

/** For each selection, the sockets that want each code. */
const selections = new Map();
new WebSocketServer({ server }).on("connection", (webSocket, { socket }) => {
  webSocket.on("message", (data) => {
    const { type, payload } = JSON.parse(data);
    if (type === "connection_init") return webSocket.send('{"type":"connection_ack"}');
    const [, field, names] = /(\w+)\(codes:.*\{ (.*?) \}/.exec(payload.query);
    const selection = selections.get(field + names) ?? {
      field,
      names: names.split(" "),
      byCode: new Map(),
    };
    selections.set(field + names, selection);
    const { byCode } = selection;
    const codes = payload.variables?.codes ?? payload.query.match(/\d{6}/g);
    for (const code of codes) byCode.set(code, (byCode.get(code) ?? new Set()).add(socket));
    webSocket.on("close", () => {
      for (const code of codes) {
        byCode.get(code).delete(socket);
        if (byCode.get(code).size === 0) byCode.delete(code);
      }
    });
  });
});

function frameOf({ field, names }, quote) {
  const data = { [field]: Object.fromEntries(names.map((name) => [name, quote[name]])) };
  const message = Buffer.from(JSON.stringify({ id: ID, type: "next", payload: { data } }));
  return Buffer.concat(
    Sender.frame(message, { fin: true, opcode: 1, mask: false, readOnly: false, rsv1: false }),
  );
}

function sendOneStock(selection, quotes) {
  const sockets = selection.byCode.get(quotes[0].code);
  if (!sockets) return;
  const bytes = Buffer.concat(quotes.map((quote) => frameOf(selection, quote)));
  for (const socket of sockets) socket.write(bytes);
}

function sendSeveralStocks(selection, quotes) {
  const framesBySocket = new Map();
  for (const quote of quotes) {
    const sockets = selection.byCode.get(quote.code);
    if (!sockets) continue;
    const frame = frameOf(selection, quote);
    for (const socket of sockets) {
      const frames = framesBySocket.get(socket);
      if (frames) {
        frames.push(frame);
      } else {
        framesBySocket.set(socket, [frame]);
      }
    }
  }
  for (const [socket, frames] of framesBySocket) socket.write(Buffer.concat(frames));
}

onFrames((quotes) => {
  const send = quotes.every(({ code }) => code === quotes[0].code)
    ? sendOneStock
    : sendSeveralStocks;
  for (const selection of selections.values()) send(selection, quotes);
});
server.listen(0, "127.0.0.1", () => announce(server));
