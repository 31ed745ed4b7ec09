import type { Upload } from "../../graphql/upload.ts";
import { connectionConfigOf, type Database } from "../../platform/database/database.ts";
import { ThreadPool } from "../../platform/threads.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { FileReport, ImportOptions } from "./import.ts";
import type { UploadTasks } from "./upload-worker.ts";

/** The thread ends soon after an import, so that its memory is freed. */
const pool = new ThreadPool<UploadTasks>({
  file: "dist/market/import/upload-worker.js",
  idleMs: 1000,
});

/**
 * Imports in a worker thread, one upload at a time, so that reading a workbook never delays live
 * prices.
 */
export function importUploads(
  files: readonly Upload[],
  options: ImportOptions,
  db: Database | null,
  calendar: TradingCalendar,
): Promise<FileReport[]> {
  return pool.run("importUpload", {
    files,
    options,
    database: db && connectionConfigOf(db),
    calendarOverrides: calendar.overrides,
  });
}
