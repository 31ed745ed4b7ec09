// Runs in the thread that `exportInThread` starts.

import type pg from "pg";
import { connectDatabase } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { type SendChunk, serveTasks } from "../../platform/thread-tasks.ts";
import { TradingCalendar } from "../calendar/calendar.ts";
import { exportBars } from "./export.ts";
import type { ExportRequest } from "./request.ts";

export interface ExportTask {
  readonly request: ExportRequest;
  readonly database: pg.ClientConfig;
  readonly calendarOverrides: ReadonlyMap<Day, boolean>;
}

async function runExport(
  { request, database, calendarOverrides }: ExportTask,
  send: SendChunk<Uint8Array>,
): Promise<void> {
  const calendar = new TradingCalendar();
  calendar.overrides = calendarOverrides;
  const db = connectDatabase(database, () => {});
  await exportBars(db, calendar, request, { write: (chunk) => send(chunk, [chunk.buffer]) });
  // After a failure, the connections close when the thread is ended.
  await db.$client.end();
}

export const tasks = { runExport };

export default serveTasks(tasks);
