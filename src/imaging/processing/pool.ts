import { definedPrivateTags } from "../../dicom/dictionary/private.ts";
import { DicomError, type DicomErrorCode } from "../../dicom/errors.ts";
import { PublicError } from "../../platform/errors.ts";
import { ThreadPool } from "../../platform/threads.ts";
import { LIMITS } from "../limits.ts";
import type { Tasks, ThreadOptions } from "./worker.ts";

export interface PoolOptions extends ThreadOptions {
  readonly threads: number;
  /** Use more than one for tasks that mostly wait for the disk. */
  readonly tasksPerThread: number;
  readonly timeoutMs: number;
}

/** Runs imaging tasks on worker threads, with a limit on their time and on how many may wait. */
export class ImagingPool {
  readonly #pool: ThreadPool<Tasks>;

  constructor({ threads, tasksPerThread, timeoutMs, ...threadOptions }: PoolOptions) {
    this.#pool = new ThreadPool({
      file: "dist/imaging/processing/worker.js",
      threads,
      tasksPerThread,
      workerData: {
        ...threadOptions,
        // A getter, so that each new thread gets the tags that are defined when it starts.
        get privateTags() {
          return definedPrivateTags();
        },
      },
      timeout: {
        ms: timeoutMs,
        error: () => new PublicError("LIMIT_EXCEEDED", `The file took over ${timeoutMs / 1000} s.`),
      },
      closedError: () => new PublicError("OVERLOADED", "The archive is stopping."),
      reviveError: ({ name, code, message }) =>
        name === "DicomError" ? new DicomError(code as DicomErrorCode, message) : undefined,
    });
  }

  run<Name extends keyof Tasks>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    transfer: readonly ArrayBuffer[] = [],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    if (this.#pool.waiting >= LIMITS.waitingTasks) {
      return Promise.reject(
        new PublicError("OVERLOADED", "The archive is too busy. Try again shortly."),
      );
    }
    return this.#pool.run(name, input, { transfer });
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
