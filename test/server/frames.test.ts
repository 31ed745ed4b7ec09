import { once } from "node:events";
import net from "node:net";
import { Duplex } from "node:stream";
import { buffer } from "node:stream/consumers";
import tls from "node:tls";
import { expect, onTestFinished, test, vi } from "vitest";
import { FrameWriter, nextMessagePrefix } from "../../src/server/websocket/frames.ts";

const TEXT = '{"id":"1","type":"next","payload":{}}';
const FRAME = Buffer.concat([Buffer.from([0x81, TEXT.length]), Buffer.from(TEXT)]);

function send(writer) {
  writer.add(nextMessagePrefix("1"), [{ json: Buffer.from("{}"), key: undefined }]);
  writer.flush();
}

/** Returns a function that opens a connection to `server` and gives both of its ends. */
async function listen(server = net.createServer(), connect = net.connect, event = "connection") {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return async () => {
    const client = connect({ host: "127.0.0.1", port: server.address().port });
    onTestFinished(() => client.destroy());
    const [socket] = await once(server, event);
    return { socket, client };
  };
}

test("an open TCP socket is written to directly, but never ahead of queued bytes", async () => {
  const { socket, client } = await (await listen())();
  const write = vi.spyOn(socket, "write");
  const writer = new FrameWriter(socket);
  send(writer);
  expect(write).not.toHaveBeenCalled();
  socket.cork();
  socket.write("queued");
  send(writer);
  socket.end();
  expect(await buffer(client)).toEqual(Buffer.concat([FRAME, Buffer.from("queued"), FRAME]));
});

test("frames for a TLS socket go through its encryption", async () => {
  // A pre-shared key needs no certificate.
  const psk = Buffer.alloc(32, 1);
  const options = { ciphers: "PSK+HIGH", maxVersion: "TLSv1.2" };
  const connect = await listen(
    tls.createServer({ ...options, pskCallback: () => psk }),
    (address) =>
      tls.connect({
        ...address,
        ...options,
        pskCallback: () => ({ psk, identity: "test" }),
        checkServerIdentity: () => undefined,
      }),
    "secureConnection",
  );
  const { socket, client } = await connect();
  send(new FrameWriter(socket));
  socket.end();
  expect(await buffer(client)).toEqual(FRAME);
});

test("frames for a stream without a descriptor go through the stream", () => {
  const chunks = [];
  const write = (chunk, _, done) => {
    chunks.push(chunk);
    done();
  };
  send(new FrameWriter(new Duplex({ read() {}, write })));
  expect(chunks).toEqual([FRAME]);
});

test("nothing is written to the descriptor of a closed socket, which a new one may reuse", async () => {
  const connect = await listen();
  const old = await connect();
  const writer = new FrameWriter(old.socket);
  await once(old.socket.destroy(), "close");
  const { socket, client } = await connect();
  send(writer);
  socket.end();
  expect(await Promise.all([buffer(client), buffer(socket)])).toEqual([Buffer.of(), Buffer.of()]);
});
