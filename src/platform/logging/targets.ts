import {
  close,
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  open,
  openSync,
  renameSync,
  write,
  writeSync,
} from "node:fs";
import { rename } from "node:fs/promises";
import { dirname } from "node:path";
import { promisify } from "node:util";

const [writeAsync, openAsync, closeAsync] = [promisify(write), promisify(open), promisify(close)];

/** Where lines go. Both methods return how many bytes were taken, which may be fewer than offered. */
export interface Target {
  /** How many more bytes fit before a new file must be begun. */
  readonly room: number;
  write(bytes: Buffer): Promise<number>;
  writeSync(bytes: Buffer): number;
  rotate(): Promise<void>;
  rotateSync(): void;
}

export function consoleTarget(stream: NodeJS.WriteStream & { fd: number }): Target {
  // Node has made a pipe non-blocking by opening the stream, so a reader that stops gives EAGAIN, not a hang.
  return {
    room: Number.POSITIVE_INFINITY,
    write: async (bytes) => (await writeAsync(stream.fd, bytes)).bytesWritten,
    writeSync: (bytes) => writeSync(stream.fd, bytes),
    rotate: async () => {},
    rotateSync: () => {},
  };
}

/** `app.log` is the newest, then `app.log.1` and so on, `fileCount` files in all. */
export class RotatingFile implements Target {
  #descriptor: number;
  #size: number;
  /** A device or a pipe is never renamed. */
  readonly #rotates: boolean;

  constructor(
    private readonly path: string,
    private readonly maxBytes: number,
    private readonly fileCount: number,
  ) {
    mkdirSync(dirname(path), { recursive: true });
    this.#descriptor = openSync(path, "a", 0o600);
    const stats = fstatSync(this.#descriptor);
    this.#size = stats.size;
    this.#rotates = stats.isFile();
  }

  get room(): number {
    return this.#rotates ? this.maxBytes - this.#size : Number.POSITIVE_INFINITY;
  }

  async write(bytes: Buffer): Promise<number> {
    return this.#grown((await writeAsync(this.#descriptor, bytes)).bytesWritten);
  }

  writeSync(bytes: Buffer): number {
    return this.#grown(writeSync(this.#descriptor, bytes));
  }

  async rotate(): Promise<void> {
    // An older file may not exist yet.
    for (const [from, to] of this.#renames()) await rename(from, to).catch(() => {});
    await closeAsync(this.#replace(await openAsync(this.path, this.fileCount > 1 ? "a" : "w", 0o600)));
  }

  rotateSync(): void {
    for (const [from, to] of this.#renames()) if (existsSync(from)) renameSync(from, to);
    closeSync(this.#replace(openSync(this.path, this.fileCount > 1 ? "a" : "w", 0o600)));
  }

  #grown(bytes: number): number {
    this.#size += bytes;
    return bytes;
  }

  /** Returns the old descriptor. */
  #replace(descriptor: number): number {
    const old = this.#descriptor;
    this.#descriptor = descriptor;
    this.#size = 0;
    return old;
  }

  #renames(): [string, string][] {
    const name = (age: number): string => (age === 0 ? this.path : `${this.path}.${age}`);
    return Array.from({ length: this.fileCount - 1 }, (_, age): [string, string] => [
      name(age),
      name(age + 1),
    ]).reverse();
  }
}
