// Runs in the worker thread that imports uploaded files.
import type pg from "pg";
import type { Upload } from "../../graphql/upload.ts";
import { connectDatabase } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { serveTasks } from "../../platform/thread-tasks.ts";
import { TradingCalendar } from "../calendar/calendar.ts";
import { checkFiles, type FileReport, type ImportOptions, importFiles } from "./import.ts";
import { inputsOfUpload } from "./reader.ts";

interface UploadTask {
  readonly files: readonly Upload[];
  readonly options: ImportOptions;
  /** Null for a dry run. */
  readonly database: pg.ClientConfig | null;
  readonly calendarOverrides: ReadonlyMap<Day, boolean>;
}

async function importUpload(task: UploadTask): Promise<FileReport[]> {
  const { files, options, database, calendarOverrides } = task;
  const calendar = new TradingCalendar();
  calendar.overrides = calendarOverrides;
  const inputs = (
    await Promise.all(files.map(({ path, name }) => inputsOfUpload(path, name)))
  ).flat();
  if (!database) return checkFiles(inputs, { ...options, keepBars: false }, calendar);
  const db = connectDatabase(database, () => {});
  try {
    return await importFiles(db, inputs, options, calendar);
  } finally {
    await db.$client.end();
  }
}

const tasks = { importUpload };
export type UploadTasks = typeof tasks;
export default serveTasks(tasks);
