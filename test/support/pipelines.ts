import { expect, onTestFinished } from "vitest";
import { Jobs } from "../../src/jobs/jobs.ts";
import { readJobSettings } from "../../src/jobs/settings.ts";
import { Lifetime } from "../../src/platform/lifetime.ts";
import { startPlatform } from "./app.ts";
import { barsOf } from "./history.ts";
import { testCodes } from "./kis/stand-in.ts";
import { KrxStandIn } from "./krx.ts";

/** One process's jobs, with whatever `define` adds to them. */
export async function startJobs(
  define,
  { DATABASE_URL = undefined, work = true, schedule = false, environment = {} } = {},
) {
  const platform = await startPlatform({ DATABASE_URL });
  const jobs = new Jobs(platform, readJobSettings(environment), "http://tickscan.example");
  const lifetime = new Lifetime();
  onTestFinished(() => lifetime.close());
  define(jobs);
  await jobs.start(lifetime, { runsJobs: work, runsSchedules: schedule });
  return Object.assign(jobs, {
    db: platform.db,
    DATABASE_URL: platform.DATABASE_URL,
    stop: () => lifetime.close(),
  });
}

export async function startKrx(bars) {
  const krx = await KrxStandIn.start(bars);
  onTestFinished(() => krx.close());
  return krx;
}

/** Forty stocks, half on each main market, on the week from Monday 2025-06-09. */
export const weekOfBars = () =>
  testCodes(40).flatMap((code, index) =>
    barsOf(code, "2025-06-09", [1000, 1010, 1020, 1030, 1040]).map((bar) => ({
      ...bar,
      market: index < 20 ? "KOSPI" : "KOSDAQ",
    })),
  );

/** The same bars as the KIS stand-in takes them, with `date`'s as the current quote. */
export function asKisStocks(bars, date?) {
  const stocks = new Map();
  for (const bar of bars) {
    const { code, name = `시험${code}`, market } = bar;
    if (!stocks.has(code)) stocks.set(code, { code, name, market: market.split(" ")[0], bars: [] });
    stocks.get(code).bars.push(bar);
    if (bar.date === date) {
      Object.assign(stocks.get(code), {
        ...bar,
        market: stocks.get(code).market,
        price: bar.close,
        base: bar.close - bar.change,
      });
    }
  }
  return [...stocks.values()];
}

const RUN =
  "id status message tasks { name status error { code } attempts { error { code } } } triggered { id }";

/** Waits for a run and those it triggers, and returns it. */
export async function finished(app, id) {
  const read = () => app.ask(`{ run(id: "${id}") { ${RUN} } }`);
  await expect
    .poll(async () => (await read()).status, { timeout: 120_000, interval: 100 })
    .not.toBe("RUNNING");
  const run = await read();
  return {
    ...run,
    triggered: await Promise.all(run.triggered.map((child) => finished(app, child.id))),
  };
}

export async function startRun(app, date, pipeline = "daily_price_ingestion") {
  return (
    await app.ask(`mutation { runStart(pipeline: "${pipeline}", date: "${date}") { run { id } } }`)
  ).run.id;
}

export const runPipeline = async (app, date, pipeline?) =>
  finished(app, await startRun(app, date, pipeline));

/** Fires the schedules that are due, and waits until no run is under way. */
export async function settle(app) {
  await app.jobs.scheduler.fireDue();
  const running = async () =>
    (await app.platform.db.$client.query("select from runs where status = 'RUNNING'")).rowCount;
  await expect.poll(running, { timeout: 120_000 }).toBe(0);
}
