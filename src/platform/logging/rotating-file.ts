import fs, { type Stats } from "node:fs";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { systemCode } from "../errors.ts";
import type { Target } from "./targets.ts";

/** A rotation takes milliseconds, so an older lock belongs to a process that was killed. */
const STALE_LOCK_MS = 10_000;

type Call = "open" | "close" | "stat" | "fstat" | "rename" | "truncate" | "unlink";
/**
 * A generator that yields its `fs` calls, so that the same code can run synchronously or
 * asynchronously.
 */
type Steps<Result> = Generator<[Call, ...unknown[]], Result, unknown>;

/**
 * A log file that rotates by size. `app.log` is the newest, then `app.log.1` and so on, `fileCount`
 * files in all. Processes may share it: each looks up the file at the path before it writes, and a
 * lock file lets only one of them rotate.
 */
export class RotatingFile implements Target {
  #descriptor: number;
  #stats: Stats;
  readonly #lock: string;

  constructor(
    private readonly path: string,
    private readonly maxBytes: number,
    private readonly fileCount: number,
  ) {
    fs.mkdirSync(dirname(path), { recursive: true });
    this.#descriptor = fs.openSync(path, "a", 0o600);
    this.#stats = fs.fstatSync(this.#descriptor);
    this.#lock = `${path}.lock`;
  }

  get bytesLeft(): number {
    return this.#stats.isFile() ? this.maxBytes - this.#stats.size : Number.POSITIVE_INFINITY;
  }

  async write(bytes: Buffer): Promise<number> {
    return (await promisify(fs.write)(this.#descriptor, bytes)).bytesWritten;
  }

  writeSync(bytes: Buffer): number {
    return fs.writeSync(this.#descriptor, bytes);
  }

  async rotateIfNeeded(bytes: number): Promise<void> {
    const steps = this.#rotateIfNeeded(bytes);
    for (let step = steps.next(); !step.done; ) {
      const [name, ...args] = step.value;
      step = await Reflect.apply(promisify(fs[name]), fs, args).then(
        (result: unknown) => steps.next(result),
        (error: unknown) => steps.throw(error),
      );
    }
  }

  rotateIfNeededSync(bytes: number): void {
    const steps = this.#rotateIfNeeded(bytes);
    for (let step = steps.next(); !step.done; ) {
      const [name, ...args] = step.value;
      try {
        step = steps.next(Reflect.apply(fs[`${name}Sync`], fs, args));
      } catch (error) {
        step = steps.throw(error);
      }
    }
  }

  *#rotateIfNeeded(bytes: number): Steps<void> {
    // A device or a pipe is never renamed.
    if (!this.#stats.isFile()) return;
    try {
      yield* this.#reopenIfReplaced();
      if (this.#fits(bytes)) return;
      const isLocked = yield* this.#tryLock();
      if (!isLocked) return;
      try {
        // Another process may have rotated just before we took the lock.
        yield* this.#reopenIfReplaced();
        if (!this.#fits(bytes)) yield* this.#rotate();
      } finally {
        yield ["unlink", this.#lock];
      }
    } catch {
      // A file that grows too large is better than lost lines. The next write tries again.
    }
  }

  #fits(bytes: number): boolean {
    return bytes <= this.bytesLeft || this.#stats.size === 0;
  }

  /** Opens the file that is at the path now, if that is another one. */
  *#reopenIfReplaced(): Steps<void> {
    const found = (yield* ignoringError("ENOENT", "stat", this.path)) as Stats | undefined;
    if (found?.ino === this.#stats.ino) {
      this.#stats = found;
      return;
    }
    const descriptor = (yield ["open", this.path, "a", 0o600]) as number;
    this.#stats = (yield ["fstat", descriptor]) as Stats;
    const old = this.#descriptor;
    this.#descriptor = descriptor;
    yield ["close", old];
  }

  /** Never waits: while another process rotates, lines are written to the open file. */
  *#tryLock(): Steps<boolean> {
    const descriptor = yield* ignoringError("EEXIST", "open", this.#lock, "wx", 0o600);
    if (descriptor !== undefined) {
      yield ["close", descriptor];
      return true;
    }
    const { mtimeMs } = (yield ["stat", this.#lock]) as Stats;
    if (Date.now() - mtimeMs < STALE_LOCK_MS) return false;
    yield ["unlink", this.#lock];
    return yield* this.#tryLock();
  }

  *#rotate(): Steps<void> {
    const name = (age: number): string => (age === 0 ? this.path : `${this.path}.${age}`);
    if (this.fileCount === 1) yield ["truncate", this.path];
    for (let age = this.fileCount - 1; age > 0; age--) {
      yield* ignoringError("ENOENT", "rename", name(age - 1), name(age));
    }
    yield* this.#reopenIfReplaced();
  }
}

/** Makes an `fs` call, and returns undefined if it fails with `code`. */
function* ignoringError(code: string, ...call: [Call, ...unknown[]]): Steps<unknown> {
  try {
    return yield call;
  } catch (error) {
    if (systemCode(error) !== code) throw error;
    return undefined;
  }
}
