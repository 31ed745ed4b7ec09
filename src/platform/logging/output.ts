import { systemCode } from "../errors.ts";
import type { Format } from "./formats.ts";
import type { LogSettings } from "./settings.ts";
import type { Target } from "./targets.ts";

/** Counters that show whether lines are written as fast as they arrive. */
export interface LogPressure {
  /** Lines written. */
  written: number;
  queuedBytes: number;
  /** Times that a full batch had to wait for the write before it. */
  backpressure: number;
  /** Times that the queue filled up. */
  overflows: number;
  /** Lines lost, to a full queue or a failed write. */
  dropped: number;
  writeErrors: number;
}

/** How long a synchronous write waits for a pipe whose reader has stopped. */
const SYNC_TIMEOUT_MS = 1000;

/**
 * Writes log lines to one target through a bounded queue. A failing target never makes `add` throw,
 * and `add` waits only in sync mode.
 */
export class Output {
  readonly pressure: LogPressure = {
    written: 0,
    queuedBytes: 0,
    backpressure: 0,
    overflows: 0,
    dropped: 0,
    writeErrors: 0,
  };
  readonly #queue: Buffer[] = [];
  #writing: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #overflowing = false;

  constructor(
    private readonly target: Target,
    private readonly format: Format,
    private readonly settings: LogSettings,
  ) {}

  add(json: string): void {
    const { LOG_MODE, LOG_QUEUE_BYTES, LOG_BATCH_LINES } = this.settings;
    const { pressure } = this;
    if (pressure.queuedBytes >= LOG_QUEUE_BYTES) {
      if (!this.#overflowing) pressure.overflows++;
      this.#overflowing = true;
      pressure.dropped++;
      return;
    }
    this.#overflowing = false;
    const line = Buffer.from(this.format(json));
    pressure.queuedBytes += line.length;
    this.#queue.push(line);
    const queued = this.#queue.length;
    if (LOG_MODE === "sync") {
      this.flushSync();
    } else if (queued % LOG_BATCH_LINES !== 0) {
      this.#flushSoon();
    } else if (this.#writing) {
      pressure.backpressure++;
    } else {
      void this.flush();
    }
  }

  /** Resolves when the queue is empty, or when the target is busy (EAGAIN). */
  flush(): Promise<void> {
    this.#writing ??= this.#writeQueued().finally(() => {
      this.#writing = undefined;
      if (this.#queue.length > 0) this.#flushSoon();
    });
    return this.#writing;
  }

  /** For commands, and for a process that is about to die. */
  flushSync(): void {
    const deadline = performance.now() + SYNC_TIMEOUT_MS;
    while (this.#queue.length > 0 && performance.now() < deadline) {
      let batch: Buffer[] = [];
      try {
        this.target.rotateIfNeededSync?.(this.#nextLineBytes);
        batch = this.#takeBatch();
        this.#recordWrite(batch, this.target.writeSync(Buffer.concat(batch)));
      } catch (error) {
        this.#fail(batch, error);
      }
    }
  }

  async #writeQueued(): Promise<void> {
    while (this.#queue.length > 0) {
      let batch: Buffer[] = [];
      try {
        if (this.target.rotateIfNeeded) await this.target.rotateIfNeeded(this.#nextLineBytes);
        batch = this.#takeBatch();
        this.#recordWrite(batch, await this.target.write(Buffer.concat(batch)));
      } catch (error) {
        this.#fail(batch, error);
        if (systemCode(error) === "EAGAIN") return;
      }
    }
  }

  #flushSoon(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      void this.flush();
    }, this.settings.LOG_FLUSH_MS).unref();
  }

  get #nextLineBytes(): number {
    return this.#queue[0]?.length ?? 0;
  }

  /** As many lines as fit the batch and the file, and at least one. */
  #takeBatch(): Buffer[] {
    // A file that is full but could not be rotated yet takes whole batches, so that the queue keeps
    // moving.
    let bytesLeft =
      this.target.bytesLeft < this.#nextLineBytes
        ? Number.POSITIVE_INFINITY
        : this.target.bytesLeft;
    let count = 0;
    for (const line of this.#queue) {
      bytesLeft -= line.length;
      if (count > 0 && (bytesLeft < 0 || count === this.settings.LOG_BATCH_LINES)) break;
      count++;
    }
    return this.#queue.splice(0, count);
  }

  /** Counts the written lines, and puts the unwritten bytes back in the queue. */
  #recordWrite(batch: readonly Buffer[], bytesWritten: number): void {
    this.pressure.queuedBytes -= bytesWritten;
    let left = bytesWritten;
    const rest = batch.flatMap((line) => {
      left -= line.length;
      return left >= 0 ? [] : line.subarray(Math.max(0, line.length + left));
    });
    this.pressure.written += batch.length - rest.length;
    this.#queue.unshift(...rest);
  }

  #fail(batch: readonly Buffer[], error: unknown): void {
    if (systemCode(error) === "EAGAIN") {
      this.#recordWrite(batch, 0);
      return;
    }
    // A full disk may stay full, so these lines are dropped and not retried.
    const lost = batch.length > 0 ? batch : this.#takeBatch();
    this.pressure.writeErrors++;
    this.pressure.dropped += lost.length;
    this.pressure.queuedBytes -= lost.reduce((bytes, line) => bytes + line.length, 0);
  }
}
