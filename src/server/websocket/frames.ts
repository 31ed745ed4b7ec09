import type { Message } from "../fanout/subscriber.ts";

const FINAL_TEXT_FRAME = 0x81;
const CLOSING_BRACE = 0x7d;

/** The start of every `next` message of one subscription; the payload and a closing brace follow. */
export function nextPrefix(id: string): Buffer {
  return Buffer.from(`{"id":${JSON.stringify(id)},"type":"next","payload":`);
}

/** Builds one WebSocket frame for each message (RFC 6455, section 5.2), all in one buffer. */
export function buildFrames(prefix: Buffer, messages: readonly Message[]): Buffer {
  let size = 0;
  for (const { json } of messages) {
    const length = prefix.length + json.length + 1;
    size += length + (length < 126 ? 2 : length < 65_536 ? 4 : 10);
  }
  const frames = Buffer.allocUnsafe(size);
  let offset = 0;
  for (const { json } of messages) {
    const length = prefix.length + json.length + 1;
    frames[offset++] = FINAL_TEXT_FRAME;
    if (length < 126) {
      frames[offset++] = length;
    } else if (length < 65_536) {
      frames[offset++] = 126;
      frames[offset++] = length >> 8;
      frames[offset++] = length & 0xff;
    } else {
      frames[offset++] = 127;
      offset = frames.writeBigUInt64BE(BigInt(length), offset);
    }
    frames.set(prefix, offset);
    frames.set(json, offset + prefix.length);
    offset += length;
    frames[offset - 1] = CLOSING_BRACE;
  }
  return frames;
}
