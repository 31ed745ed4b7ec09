import { onTestFinished } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { dartPipelines } from "../../../src/market/financials/fetching/pipelines.ts";
import { readMarketSettings } from "../../../src/market/settings.ts";
import { DartClient } from "../../../src/market/sources/dart/client.ts";
import { DartHttp } from "../../../src/market/sources/dart/http.ts";
import { seoulDay } from "../../../src/platform/dates.ts";
import { startPlatform } from "../app.ts";
import { DartStandIn } from "./stand-in.ts";

/** The real client of one process, pointed at a stand-in. */
export function openClient(dart, db, environment = {}, options = {}) {
  const settings = readMarketSettings({ ...dart.environment, ...environment }).dart;
  const http = new DartHttp(settings, db, options);
  onTestFinished(() => http.close());
  return { http, client: new DartClient(http) };
}

/** A stand-in and a database. `run` runs a pipeline's tasks without the queue, and returns the log. */
export async function startFetching(environment = {}) {
  const dart = await DartStandIn.start();
  const { db, DATABASE_URL } = await startPlatform();
  const calendar = new TradingCalendar();
  const { client } = openClient(dart, db, environment);
  const pipelines = dartPipelines({ db, calendar, dart: client });
  const run = async (name = "dart_ingestion", date = seoulDay(Date.now()), lastDate = date) => {
    const lines = [];
    const { signal } = new AbortController();
    const context = { date, lastDate, signal, log: (line) => lines.push(line) };
    for (const task of Object.values(pipelines.find((pipeline) => pipeline.name === name).tasks)) {
      await task.run(context);
    }
    return lines;
  };
  const rows = async (sql) => (await db.$client.query({ text: sql, rowMode: "array" })).rows;
  return { dart, db, DATABASE_URL, calendar, run, rows };
}
