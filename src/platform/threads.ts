import { on } from "node:events";
import { MessageChannel, type ResourceLimits, type Worker } from "node:worker_threads";
import { Piscina } from "piscina";
import { limitConcurrency } from "./async.ts";
import { markAsDatabaseError } from "./database-failures.ts";
import { type ErrorCode, PublicError, SetupError } from "./errors.ts";
import { packagePath } from "./package.ts";
import type {
  SendChunk,
  SerializedError,
  TaskReply,
  TaskRequest,
  TaskTable,
} from "./thread-tasks.ts";

export interface ThreadPoolOptions {
  /** A built module, such as `dist/a/worker.js`, whose default export comes from `serveTasks`. */
  readonly file: string;
  /** Default: 1. */
  readonly threads?: number;
  /** Default: 1. Use more for tasks that mostly wait for the disk. */
  readonly tasksPerThread?: number;
  /** How long an unused thread stays. Default: until `close`. It never keeps the process alive. */
  readonly idleMs?: number;
  /** The thread reads it as `workerData` of `node:worker_threads`. */
  readonly workerData?: unknown;
  readonly resourceLimits?: ResourceLimits;
  /**
   * A task that runs longer fails with `error()`, and its thread ends. Time in the queue is not
   * counted.
   */
  readonly timeout?: { readonly ms: number; error(): Error };
  /** What unfinished and later tasks fail with after `close`. Default: `OVERLOADED`. */
  readonly closedError?: () => Error;
  /** Rebuilds an error of the caller's own class. Returns undefined for any other error. */
  readonly reviveError?: (error: SerializedError) => Error | undefined;
}

export interface RunOptions {
  /** Aborting rejects with the signal's reason. It ends the task's thread, with all tasks in it. */
  readonly signal?: AbortSignal;
  /** Buffers of the input that are moved to the thread instead of copied. */
  readonly transfer?: readonly ArrayBuffer[];
}

type ChunkOf<Task> = Task extends (input: never, send: SendChunk<infer Chunk>) => unknown
  ? Chunk
  : never;

/**
 * Runs tasks in worker threads, with the Piscina library. A thread starts when it is needed, and a
 * dead one is replaced.
 */
export class ThreadPool<Tasks extends TaskTable> {
  readonly #runLimited: ReturnType<typeof limitConcurrency>;
  readonly #running = new Set<AbortController>();
  /** Piscina does not wait for a thread that it ends on an abort, so `close` waits for these. */
  readonly #threadsAtAbort = new Set<Worker>();
  #piscina: Piscina<TaskRequest, TaskReply> | undefined;
  #unfinished = 0;
  #closedError: Error | undefined;

  constructor(private readonly options: ThreadPoolOptions) {
    this.#runLimited = limitConcurrency((options.threads ?? 1) * (options.tasksPerThread ?? 1));
  }

  /** The number of tasks that wait for a thread. */
  get waiting(): number {
    return this.#unfinished - this.#running.size;
  }

  run<Name extends keyof Tasks & string>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    options: RunOptions = {},
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    return this.#enqueue({ name, input }, options) as Promise<Awaited<ReturnType<Tasks[Name]>>>;
  }

  /** Yields the chunks that a task sends. Leaving the loop early ends the task's thread. */
  async *stream<Name extends keyof Tasks & string>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    { signal, transfer }: RunOptions = {},
  ): AsyncGenerator<ChunkOf<Tasks[Name]>> {
    signal?.throwIfAborted();
    const { port1: reader, port2: port } = new MessageChannel();
    const stop = new AbortController();
    const forwardAbort = (): void => stop.abort(signal?.reason);
    signal?.addEventListener("abort", forwardAbort);
    const messages = on(reader, "message", { signal: stop.signal });
    const task = this.#enqueue({ name, input, port }, { signal: stop.signal, transfer });
    // A task waits for each chunk to be read, so none is left when the task ends.
    const endMessages = (): void => stop.abort();
    task.then(endMessages, endMessages);
    try {
      for await (const [chunk] of messages) {
        yield chunk;
        reader.postMessage("next");
      }
    } catch (error) {
      if (!stop.signal.aborted) throw error;
      await task;
    } finally {
      signal?.removeEventListener("abort", forwardAbort);
      stop.abort();
      reader.close();
    }
  }

  /** Fails the unfinished tasks, and resolves when every thread has ended. */
  async close(): Promise<void> {
    this.#closedError ??=
      this.options.closedError?.() ?? new PublicError("OVERLOADED", "The server is stopping.");
    for (const task of this.#running) this.#abort(task, this.#closedError);
    await this.#piscina?.destroy();
    await Promise.all([...this.#threadsAtAbort].map((thread) => thread.terminate()));
  }

  /** Tasks wait here and not in piscina, so that a timeout counts only the time in a thread. */
  async #enqueue(request: TaskRequest, options: RunOptions): Promise<unknown> {
    this.#unfinished += 1;
    try {
      return await this.#runLimited(() => this.#execute(request, options));
    } finally {
      this.#unfinished -= 1;
    }
  }

  async #execute(request: TaskRequest, { signal, transfer = [] }: RunOptions): Promise<unknown> {
    if (this.#closedError) throw this.#closedError;
    signal?.throwIfAborted();
    const { file, timeout, reviveError } = this.options;
    const task = new AbortController();
    const forwardAbort = (): void => this.#abort(task, signal?.reason);
    signal?.addEventListener("abort", forwardAbort);
    const timer = timeout && setTimeout(() => this.#abort(task, timeout.error()), timeout.ms);
    this.#running.add(task);
    try {
      this.#piscina ??= startPiscina(this.options);
      // The file is named for each task, so that a module that cannot load fails that task.
      const reply = await this.#piscina.run(request, {
        filename: packagePath(file),
        signal: task.signal,
        transferList: request.port ? [...transfer, request.port] : [...transfer],
      });
      if ("value" in reply) return reply.value;
      throw reviveError?.(reply.error) ?? deserializeError(reply.error);
    } catch (error) {
      task.signal.throwIfAborted();
      throw error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", forwardAbort);
      this.#running.delete(task);
    }
  }

  #abort(task: AbortController, reason: unknown): void {
    for (const thread of this.#piscina?.threads ?? []) {
      if (this.#threadsAtAbort.has(thread)) continue;
      this.#threadsAtAbort.add(thread);
      thread.once("exit", () => this.#threadsAtAbort.delete(thread));
    }
    task.abort(reason);
  }
}

function startPiscina(options: ThreadPoolOptions): Piscina<TaskRequest, TaskReply> {
  const { threads = 1, tasksPerThread = 1, idleMs = Infinity } = options;
  const piscina = new Piscina<TaskRequest, TaskReply>({
    minThreads: 0,
    maxThreads: threads,
    concurrentTasksPerWorker: tasksPerThread,
    idleTimeout: idleMs,
    workerData: options.workerData,
    resourceLimits: options.resourceLimits,
    execArgv: [],
    // With atomics, an idle thread blocks its event loop, and so its sockets and timers.
    atomics: "disabled",
    recordTiming: false,
    stricterFIFO: true,
    // The default balancer gives each task that has a signal a whole thread.
    loadBalancer: (_task, workers) => {
      const loads = workers.map(({ currentUsage }) => taskCount(currentUsage));
      const lowestLoad = Math.min(...loads);
      // Threads are shared only once all have started. Null makes piscina start another.
      const limit = workers.length < threads ? 1 : tasksPerThread;
      return lowestLoad < limit ? (workers[loads.indexOf(lowestLoad)] ?? null) : null;
    },
  });
  // This event means that an idle thread failed. No task is lost, and the next one gets a new
  // thread.
  piscina.on("error", () => {});
  return piscina;
}

/** Piscina reports an infinite usage for a thread whose only task has a signal. */
function taskCount(usage: number): number {
  return usage === Infinity ? 1 : usage;
}

function deserializeError(serialized: SerializedError): Error {
  const { name, message, stack, code, fields, isFromDatabase } = serialized;
  if (name === "PublicError") {
    return Object.assign(new PublicError(code as ErrorCode, message), fields);
  }
  if (name === "SetupError") return new SetupError(message);
  const error = Object.assign(new Error(message), fields, { name, stack });
  return isFromDatabase ? markAsDatabaseError(error) : error;
}
