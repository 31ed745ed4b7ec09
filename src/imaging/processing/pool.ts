import { Worker } from "node:worker_threads";
import { definedPrivateTags } from "../../dicom/dictionary/private.ts";
import { DicomError, type DicomErrorCode } from "../../dicom/errors.ts";
import { type ErrorCode, PublicError } from "../../platform/errors.ts";
import { packagePath } from "../../platform/package.ts";
import { LIMITS } from "../limits.ts";
import type { Reply, Request, Tasks, ThreadOptions } from "./worker.ts";

interface Call {
  readonly request: Request;
  readonly transfer: readonly ArrayBuffer[];
  resolve(value: never): void;
  reject(error: Error): void;
}

interface Thread {
  readonly worker: Worker;
  readonly calls: Map<number, Call>;
}

export interface PoolOptions extends ThreadOptions {
  readonly threads: number;
  /** More than one suits tasks that mostly wait for the disk. */
  readonly tasksPerThread: number;
  readonly timeoutMs: number;
}

/**
 * Runs the codec off the main thread. Threads start when first needed, and one that dies is
 * replaced.
 */
export class ThreadPool {
  readonly #threads = new Set<Thread>();
  readonly #waiting: Call[] = [];
  #lastId = 0;
  #closed = false;

  constructor(private readonly options: PoolOptions) {}

  run<Name extends keyof Tasks>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    transfer: readonly ArrayBuffer[] = [],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.#closed || this.#waiting.length >= LIMITS.waitingTasks) {
        throw new PublicError(
          "OVERLOADED",
          "The archive is too busy or is stopping. Try again shortly.",
        );
      }
      this.#waiting.push({
        request: { id: ++this.#lastId, name, input },
        transfer,
        resolve,
        reject,
      });
      this.#dispatch();
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    const error = new PublicError("OVERLOADED", "The archive is stopping.");
    for (const call of this.#waiting.splice(0)) call.reject(error);
    await Promise.all([...this.#threads].map((thread) => this.#stop(thread, error)));
  }

  #dispatch(): void {
    while (this.#waiting.length > 0) {
      const thread = this.#threadWithRoom();
      if (!thread) return;
      const call = this.#waiting.shift() as Call;
      thread.calls.set(call.request.id, this.#withDeadline(call, thread));
      thread.worker.postMessage(call.request, call.transfer);
    }
  }

  #threadWithRoom(): Thread | undefined {
    const { threads, tasksPerThread } = this.options;
    const free = [...this.#threads].find(({ calls }) => calls.size < tasksPerThread);
    return free ?? (this.#threads.size < threads ? this.#start() : undefined);
  }

  /** A decoder that loops cannot be interrupted, so its thread is ended. */
  #withDeadline(call: Call, thread: Thread): Call {
    const { timeoutMs } = this.options;
    const timer = setTimeout(() => {
      void this.#stop(
        thread,
        new PublicError("LIMIT_EXCEEDED", `The file took over ${timeoutMs / 1000} s.`),
      );
    }, timeoutMs);
    const ending =
      <Value>(settle: (value: Value) => void) =>
      (value: Value): void => {
        clearTimeout(timer);
        settle(value);
      };
    return { ...call, resolve: ending(call.resolve), reject: ending(call.reject) };
  }

  #start(): Thread {
    const workerData: ThreadOptions = { ...this.options, privateTags: definedPrivateTags() };
    const worker = new Worker(packagePath("dist/imaging/processing/worker.js"), {
      workerData,
      execArgv: [],
    });
    const thread: Thread = { worker, calls: new Map() };
    worker.on("message", ({ id, value, failure }: Reply) => {
      const call = thread.calls.get(id);
      thread.calls.delete(id);
      if (failure) {
        call?.reject(revive(failure));
      } else {
        call?.resolve(value as never);
      }
      this.#dispatch();
    });
    worker.on("error", (error) => this.#stop(thread, error));
    worker.on("exit", () => this.#stop(thread, new Error("An imaging thread ended")));
    this.#threads.add(thread);
    return thread;
  }

  async #stop(thread: Thread, error: Error): Promise<void> {
    if (!this.#threads.has(thread)) return;
    this.#threads.delete(thread);
    await thread.worker.terminate();
    for (const call of thread.calls.values()) call.reject(error);
    this.#dispatch();
  }
}

/** An error loses its class on the way between threads. */
function revive({ name, code, message, stack }: NonNullable<Reply["failure"]>): Error {
  if (name === "PublicError") return new PublicError(code as ErrorCode, message);
  if (name === "DicomError") return new DicomError(code as DicomErrorCode, message);
  return Object.assign(new Error(message), { code, stack });
}
