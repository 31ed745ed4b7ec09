import { once } from "node:events";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { connectDatabase } from "../../platform/database/database.ts";
import { describeDatabaseFailure } from "../../platform/database/failures.ts";
import { toError } from "../../platform/errors.ts";
import { TradingCalendar } from "../calendar/calendar.ts";
import { exportBars } from "./export.ts";
import type { ExportTask } from "./thread.ts";

const { request, database, calendarOverrides } = workerData as ExportTask;
const port = parentPort as MessagePort;
const calendar = new TradingCalendar();
calendar.overrides = calendarOverrides;
const db = connectDatabase(database, () => {});

async function write(chunk: Uint8Array<ArrayBuffer>): Promise<void> {
  port.postMessage(chunk, [chunk.buffer]);
  await once(port, "message");
}

try {
  await exportBars(db, calendar, request, { write });
} catch (error) {
  throw Object.assign(toError(error), {
    fromDatabase: describeDatabaseFailure(error) !== undefined,
  });
}
await db.$client.end();
port.postMessage(null);
