import type { IncomingMessage } from "node:http";
import { finished } from "node:stream";
import { setImmediate as nextLoopIteration } from "node:timers/promises";
import { MessageChannel } from "node:worker_threads";
import { uploadTooLarge } from "../../platform/streams.ts";

/** The sender is paused while this much is waiting to be read. */
const MAX_WAITING_BYTES = 2 ** 20;

/**
 * Yields an upload's chunks in batches, one for each event loop iteration, because awaiting each
 * chunk is slow. When the next batch is requested, all chunks of this batch but the last are freed.
 * It throws after `maxBytes`, or immediately if Content-Length is larger. The request stays open
 * after the error, so that a response can still be sent.
 */
export function readUpload(request: IncomingMessage, maxBytes: number): AsyncIterable<Buffer[]> {
  const checkSize = (size: number): void => {
    if (size > maxBytes) throw uploadTooLarge(`${maxBytes} bytes`);
  };
  async function* batches(): AsyncGenerator<Buffer[]> {
    const waiting: Buffer[] = [];
    let receivedBytes = 0;
    let readBytes = 0;
    let ending: { error: unknown } | undefined;
    let wake = (): void => {};
    const onData = (chunk: Buffer): void => {
      waiting.push(chunk);
      receivedBytes += chunk.length;
      if (receivedBytes - readBytes >= MAX_WAITING_BYTES) request.pause();
      wake();
    };
    const stopWatching = finished(request.on("data", onData), (error) => {
      ending = { error };
      wake();
    });
    try {
      while (waiting.length > 0 || !ending) {
        if (waiting.length === 0) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
          await nextLoopIteration();
        }
        // The chunks within the limit come first, since they may hold whole multipart parts.
        const batch: Buffer[] = [];
        for (const chunk of waiting.splice(0)) {
          readBytes += chunk.length;
          if (readBytes <= maxBytes) batch.push(chunk);
        }
        request.resume();
        // The reader may keep the end of the last chunk, and no longer needs the others.
        const consumed = batch.slice(0, -1);
        try {
          yield batch;
        } finally {
          free(consumed);
        }
        checkSize(readBytes);
      }
      if (ending.error) throw ending.error;
    } finally {
      request.off("data", onData);
      stopWatching();
    }
  }
  checkSize(Number(request.headers["content-length"]));
  return batches();
}

const { port1: closedPort } = new MessageChannel();
closedPort.close();

/**
 * Frees chunks now, so that the next ones reuse their memory. Waiting for the garbage collector
 * costs a page fault for every 4 KiB. Memory that is transferred to a closed port is freed at once.
 */
function free(chunks: readonly Buffer[]): void {
  const owned = chunks.filter(({ length, buffer }) => length === buffer.byteLength);
  const memory = owned.map(({ buffer }) => buffer).filter((one) => one instanceof ArrayBuffer);
  if (memory.length > 0) closedPort.postMessage(null, memory);
}
