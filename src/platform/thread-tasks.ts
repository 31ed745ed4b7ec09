// The side of a `ThreadPool` that runs inside the worker thread.

import { once } from "node:events";
import type { MessagePort } from "node:worker_threads";
import { describeDatabaseFailure, unwrapQueryError } from "./database-failures.ts";
import { asDiskFull, toError } from "./errors.ts";

/** Sends a chunk to `ThreadPool.stream`. Resolves when the reader asks for the next one. */
export type SendChunk<Chunk> = (chunk: Chunk, transfer?: readonly ArrayBuffer[]) => Promise<void>;

/** The functions that a thread offers, by name. Only a streamed task may call `send`. */
export type TaskTable = Record<string, (input: never, send: SendChunk<unknown>) => unknown>;

export interface TaskRequest {
  readonly name: string;
  readonly input: unknown;
  readonly port?: MessagePort;
}

/** An error as plain data, because an error loses its class and its fields between threads. */
export interface SerializedError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly code?: string;
  readonly fields: Readonly<Record<string, unknown>>;
  readonly isFromDatabase: boolean;
}

export type TaskReply = { readonly value: unknown } | { readonly error: SerializedError };

/** Builds the default export of a worker module: `export default serveTasks({ render })`. */
export function serveTasks(tasks: TaskTable): (request: TaskRequest) => Promise<TaskReply> {
  return async ({ name, input, port }) => {
    const send: SendChunk<unknown> = async (chunk, transfer) => {
      if (!port) throw new Error(`The task ${name} sends chunks, so it must be streamed.`);
      port.postMessage(chunk, transfer);
      await once(port, "message");
    };
    try {
      // `ThreadPool` has checked the type of the input against the task's name.
      const task = tasks[name] as (input: unknown, send: SendChunk<unknown>) => unknown;
      return { value: await task(input, send) };
    } catch (thrown) {
      return { error: serializeError(thrown) };
    } finally {
      port?.close();
    }
  };
}

function serializeError(thrown: unknown): SerializedError {
  // A full disk may show only in an error's cause, which is not sent.
  const error: Error & { code?: string } = asDiskFull(thrown) ?? toError(unwrapQueryError(thrown));
  const { name, message, stack, code } = error;
  // Other objects, such as a driver's connection, cannot be copied to another thread.
  const fields = Object.entries(error).filter(
    ([key, value]) => key === "details" || isPrimitive(value),
  );
  return {
    name,
    message,
    stack,
    code,
    fields: Object.fromEntries(fields),
    isFromDatabase: describeDatabaseFailure(thrown) !== undefined,
  };
}

function isPrimitive(value: unknown): boolean {
  return Object(value) !== value;
}
