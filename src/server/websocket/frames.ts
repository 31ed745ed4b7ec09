import { writeSync } from "node:fs";
import { Socket } from "node:net";
import type { Message } from "../fanout/subscriber.ts";

const FINAL_TEXT_FRAME = 0x81;
const MAX_HEADER_BYTES = 10;
const CLOSING_BRACE = 0x7d;
const LENGTH_IN_64_BITS = 127;
/** A frame's length byte has one of these two values when the real length follows it. */
const LENGTH_IN_16_BITS = 126;

interface TcpHandle {
  readonly fd?: unknown;
}

/** `_handle` is private to Node. If it changes or disappears, frames go through `socket.write`. */
type SocketWithHandle = Socket & { readonly _handle?: TcpHandle | null };

/**
 * A shared buffer for building frames. It is sent at once, so a client that reads fast enough
 * needs no allocation.
 */
const sharedBuffer = Buffer.allocUnsafeSlow(256 * 1024);

/**
 * The start of every `next` message of one subscription; the payload and a closing brace follow.
 */
export function nextMessagePrefix(id: string): Buffer {
  return Buffer.from(`{"id":${JSON.stringify(id)},"type":"next","payload":`);
}

/**
 * Writes `next` messages to a socket as WebSocket frames, bypassing `ws`. This is safe because,
 * without compression, `ws` always writes whole frames. The buffer is shared, so call `flush`
 * synchronously after `add`.
 */
export class FrameWriter {
  #filled = 0;
  readonly #handle: TcpHandle | undefined;
  /** Reading `fd` is a native call, so it is read once. */
  readonly #descriptor: number;

  constructor(private readonly socket: SocketWithHandle) {
    this.#handle = plainTcpHandleOf(socket);
    const descriptor = this.#handle?.fd;
    this.#descriptor = typeof descriptor === "number" ? descriptor : -1;
  }

  add(prefix: Buffer, messages: readonly Message[]): void {
    for (const { json } of messages) {
      const maxFrameBytes = MAX_HEADER_BYTES + prefix.length + json.length + 1;
      if (this.#filled + maxFrameBytes > sharedBuffer.length) this.flush();
      if (maxFrameBytes <= sharedBuffer.length) {
        this.#filled = putFrame(sharedBuffer, this.#filled, prefix, json);
      } else {
        const large = Buffer.allocUnsafe(maxFrameBytes);
        this.socket.write(large.subarray(0, putFrame(large, 0, prefix, json)));
      }
    }
  }

  flush(): void {
    const length = this.#filled;
    this.#filled = 0;
    if (length === 0 || !this.socket.writable) return;
    const written = this.#canWriteDirectly() ? this.#writeDirectly(length) : 0;
    if (written < length) this.socket.write(Buffer.from(sharedBuffer.subarray(written, length)));
  }

  #canWriteDirectly(): boolean {
    return (
      this.#descriptor >= 0 &&
      // Node drops the handle on close. After that, the descriptor may belong to another client.
      this.socket._handle === this.#handle &&
      // Bytes that the stream has queued must be sent first.
      this.socket.writableLength === 0
    );
  }

  /** Bypasses Node's stream layer, which adds about 20% to the cost of the system call. */
  #writeDirectly(length: number): number {
    try {
      return writeSync(this.#descriptor, sharedBuffer, 0, length);
    } catch {
      // The socket is full or broken. The stream will wait for it, or report it.
      return 0;
    }
  }
}

/** Subclasses are excluded: a TLS socket has a descriptor too, but its bytes must be encrypted. */
function plainTcpHandleOf(socket: SocketWithHandle): TcpHandle | undefined {
  const handle = socket._handle;
  const isPlainTcp = socket.constructor === Socket && handle?.constructor.name === "TCP";
  return isPlainTcp ? handle : undefined;
}

/** Puts one unmasked text frame (RFC 6455, section 5.2) at `start`, and returns where it ends. */
function putFrame(target: Buffer, start: number, prefix: Buffer, json: Buffer): number {
  const length = prefix.length + json.length + 1;
  let offset = start;
  target[offset++] = FINAL_TEXT_FRAME;
  if (length < LENGTH_IN_16_BITS) {
    target[offset++] = length;
  } else if (length < 2 ** 16) {
    target[offset++] = LENGTH_IN_16_BITS;
    target[offset++] = length >> 8;
    target[offset++] = length & 0xff;
  } else {
    target[offset++] = LENGTH_IN_64_BITS;
    offset = target.writeBigUInt64BE(BigInt(length), offset);
  }
  target.set(prefix, offset);
  target.set(json, offset + prefix.length);
  target[offset + length - 1] = CLOSING_BRACE;
  return offset + length;
}
