import { on } from "node:events";
import { Worker } from "node:worker_threads";
import type pg from "pg";
import { markAsDatabaseError } from "../../platform/database/failures.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError, toError } from "../../platform/errors.ts";
import { packagePath } from "../../platform/package.ts";
import type { ExportRequest } from "./request.ts";

export interface ExportTask {
  readonly request: ExportRequest;
  readonly database: pg.ClientConfig;
  readonly calendarOverrides: ReadonlyMap<Day, boolean>;
}

/**
 * The bytes of an export, made in a thread so that live prices never wait for it. The thread stays
 * one chunk ahead of the reader. Ending it closes its database connections, and with them its
 * snapshot.
 */
export async function* exportInThread(
  task: ExportTask,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  signal.throwIfAborted();
  const worker = new Worker(packagePath("dist/market/export/worker.js"), {
    workerData: task,
    execArgv: [],
  });
  // A failure that comes while the thread is being ended has no other listener.
  worker.on("error", () => {});
  try {
    for await (const [chunk] of on(worker, "message", { signal })) {
      if (chunk === null) return;
      yield chunk;
      worker.postMessage("more");
    }
  } catch (error) {
    throw restored(toError(error));
  } finally {
    await worker.terminate();
  }
}

/** An error keeps its fields on its way out of a thread, but not its class. */
function restored(error: Error & { fromDatabase?: boolean }): Error {
  if (error.name !== "PublicError") return error.fromDatabase ? markAsDatabaseError(error) : error;
  const { code, message, details } = error as PublicError;
  return new PublicError(code, message, details);
}
