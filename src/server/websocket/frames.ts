import { writeSync } from "node:fs";
import type { Socket } from "node:net";
import type { Message } from "../fanout/subscriber.ts";

const FINAL_TEXT_FRAME = 0x81;
const MAX_HEADER_BYTES = 10;
const CLOSING_BRACE = 0x7d;

/**
 * A shared buffer for building frames. It is written out at once, so a client that keeps up needs
 * no allocation.
 */
const scratch = Buffer.allocUnsafeSlow(256 * 1024);

/**
 * The start of every `next` message of one subscription; the payload and a closing brace follow.
 */
export function nextPrefix(id: string): Buffer {
  return Buffer.from(`{"id":${JSON.stringify(id)},"type":"next","payload":`);
}

/**
 * Writes `next` messages to a socket as WebSocket frames, bypassing `ws`. This is safe because,
 * without compression, `ws` always writes whole frames. The buffer is shared, so call `flush`
 * synchronously after `add`.
 */
export class FrameWriter {
  #filled = 0;
  /**
   * Node's stream layer costs a fifth as much again as the system call. Without a descriptor it is
   * used.
   */
  readonly #descriptor: number;

  constructor(private readonly socket: Socket) {
    this.#descriptor = (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  }

  add(prefix: Buffer, messages: readonly Message[]): void {
    for (const { json } of messages) {
      const room = MAX_HEADER_BYTES + prefix.length + json.length + 1;
      if (this.#filled + room > scratch.length) this.flush();
      if (room <= scratch.length) {
        this.#filled = putFrame(scratch, this.#filled, prefix, json);
      } else {
        const large = Buffer.allocUnsafe(room);
        this.socket.write(large.subarray(0, putFrame(large, 0, prefix, json)));
      }
    }
  }

  flush(): void {
    const length = this.#filled;
    this.#filled = 0;
    // A destroyed socket's descriptor may already belong to another client.
    if (length === 0 || !this.socket.writable) return;
    const written =
      this.#descriptor >= 0 && this.socket.writableLength === 0 ? this.#writeNow(length) : 0;
    if (written < length) this.socket.write(Buffer.from(scratch.subarray(written, length)));
  }

  #writeNow(length: number): number {
    try {
      return writeSync(this.#descriptor, scratch, 0, length);
    } catch {
      // The socket is full or broken. The stream will wait for it, or report it.
      return 0;
    }
  }
}

/** Puts one unmasked text frame (RFC 6455, section 5.2) at `start`, and returns where it ends. */
function putFrame(target: Buffer, start: number, prefix: Buffer, json: Buffer): number {
  const length = prefix.length + json.length + 1;
  let offset = start;
  target[offset++] = FINAL_TEXT_FRAME;
  if (length < 126) {
    target[offset++] = length;
  } else if (length < 65_536) {
    target[offset++] = 126;
    target[offset++] = length >> 8;
    target[offset++] = length & 0xff;
  } else {
    target[offset++] = 127;
    offset = target.writeBigUInt64BE(BigInt(length), offset);
  }
  target.set(prefix, offset);
  target.set(json, offset + prefix.length);
  target[offset + length - 1] = CLOSING_BRACE;
  return offset + length;
}
