import { ThreadPool } from "../../platform/threads.ts";
import type { ExportTask, tasks } from "./worker.ts";

/**
 * The bytes of an export, made in a thread so that live prices never wait for it. The thread stays
 * one chunk ahead of the reader. Each export has its own thread, because ending the thread frees
 * its memory and closes its database connections, and with them its snapshot.
 */
export async function* exportInThread(
  task: ExportTask,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  const pool = new ThreadPool<typeof tasks>({ file: "dist/market/export/worker.js" });
  try {
    yield* pool.stream("runExport", task, { signal });
  } finally {
    await pool.close();
  }
}
