/// <reference lib="es2024.sharedmemory" />

/** Nearly every single-frame image is smaller, and is passed to its thread in memory. */
const BUFFER_BYTES = 2 * 2 ** 20;
/**
 * Enough for four requests that each send a whole series. Further files go through the disk, which
 * takes more CPU. Only the used part of a buffer takes memory.
 */
const MAX_BUFFERS = 128;

/**
 * Reusable memory that is shared with the worker threads. A new buffer for each file would cost
 * page faults and frequent garbage collection.
 */
export class BufferPool {
  readonly #free: Buffer[] = [];
  #created = 0;

  /** Returns undefined while all buffers are in use. */
  take(): Buffer | undefined {
    if (this.#free.length > 0 || this.#created === MAX_BUFFERS) return this.#free.pop();
    this.#created++;
    // With `maxByteLength`, V8 starts the memory at a page boundary, as direct I/O requires.
    const memory = new SharedArrayBuffer(BUFFER_BYTES, { maxByteLength: BUFFER_BYTES });
    return Buffer.from(memory, 0, BUFFER_BYTES);
  }

  release(buffer: Buffer): void {
    this.#free.push(buffer);
  }
}
