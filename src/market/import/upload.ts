import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type pg from "pg";
import type { Upload } from "../../graphql/upload.ts";
import { addressOf, type Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { packagePath } from "../../platform/package.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { FileReport, ImportOptions } from "./import.ts";

export interface UploadTask {
  readonly files: readonly Upload[];
  readonly options: ImportOptions;
  /** Null for a dry run. */
  readonly database: pg.ClientConfig | null;
  readonly calendarOverrides: ReadonlyMap<Day, boolean>;
}

let lastImport: Promise<unknown> = Promise.resolve();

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
  const workerData: UploadTask = {
    files,
    options,
    database: db && addressOf(db),
    calendarOverrides: calendar.overrides,
  };
  const run = async (): Promise<FileReport[]> => {
    const worker = new Worker(packagePath("dist/market/import/upload-worker.js"), {
      workerData,
      execArgv: [],
    });
    try {
      return (await once(worker, "message"))[0];
    } finally {
      await worker.terminate();
    }
  };
  const result = lastImport.then(run, run);
  lastImport = result;
  return result;
}
