import { parentPort, workerData } from "node:worker_threads";
import { connectDatabase } from "../../platform/database/database.ts";
import { TradingCalendar } from "../calendar/calendar.ts";
import { checkFiles, importFiles } from "./import.ts";
import { inputsOfUpload } from "./reader.ts";
import type { UploadTask } from "./upload.ts";

const { files, options, database, calendarOverrides } = workerData as UploadTask;
const calendar = new TradingCalendar();
calendar.overrides = calendarOverrides;
const inputs = (
  await Promise.all(files.map(({ path, name }) => inputsOfUpload(path, name)))
).flat();
const db = database && connectDatabase(database, () => {});
const reports = db
  ? await importFiles(db, inputs, options, calendar)
  : await checkFiles(inputs, { ...options, keepBars: false }, calendar);
await db?.$client.end();
parentPort?.postMessage(reports);
