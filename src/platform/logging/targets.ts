import { write, writeSync } from "node:fs";
import { promisify } from "node:util";

const writeAsync = promisify(write);

/**
 * A destination for log lines. Both write methods return the number of bytes written, which may be
 * fewer than given.
 */
export interface Target {
  /** How many more bytes fit before a new file must be begun. */
  readonly bytesLeft: number;
  write(bytes: Buffer): Promise<number>;
  writeSync(bytes: Buffer): number;
  /**
   * Comes before each write. It updates `bytesLeft`, and begins a new file if `bytes` do not fit.
   */
  rotateIfNeeded?(bytes: number): Promise<void>;
  rotateIfNeededSync?(bytes: number): void;
}

export function consoleTarget(stream: NodeJS.WriteStream & { fd: number }): Target {
  // Node has made a pipe non-blocking by opening the stream, so a reader that stops gives EAGAIN,
  // not a hang.
  return {
    bytesLeft: Number.POSITIVE_INFINITY,
    write: async (bytes) => (await writeAsync(stream.fd, bytes)).bytesWritten,
    writeSync: (bytes) => writeSync(stream.fd, bytes),
  };
}
