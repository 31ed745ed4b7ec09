import { setTimeout as sleep } from "node:timers/promises";
import { Lifetime } from "../src/platform/lifetime.ts";
import { heaviestRequests } from "./stalls/heaviest.ts";
import { fillLists } from "./stalls/seed.ts";
import { shippedOperations } from "./stalls/shipped.ts";
import { specialRequests } from "./stalls/special.ts";
import { openTenYearMarket } from "./support/market.ts";
import { megabytes, printTable } from "./support/report.ts";
import { startServer, withLifetime } from "./support/servers.ts";

/** A regular expression for the rows to run. */
const WANTED = new RegExp(process.env.BENCH_ROWS ?? "");

const MAX_RESTING_BYTES = 250e6;

const sizeOf = (bytes) => (bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : megabytes(bytes));

async function startRestartable(lifetime, dataDir) {
  let running = new Lifetime();
  lifetime.defer(() => running.close());
  const environment = {
    DATA_DIR: dataDir,
    KIS_APP_KEY: "",
    KIS_APP_SECRET: "",
    // Quotes and order books for every stock, with no rate limit to wait for.
    MARKET_SOURCE: "simulated",
  };
  const server = {
    async restart() {
      await running.close();
      running = new Lifetime();
      return Object.assign(server, await startServer(running, "tickscan", [], environment));
    },
  };
  return server.restart();
}

async function measure(server, { name, prepare, send }) {
  // The allocator keeps memory that was freed, which would count against this row.
  if ((await server.ask("collect")).rss > MAX_RESTING_BYTES) await server.restart();
  const params = await prepare?.();
  await server.ask("watch");
  const start = performance.now();
  const bytes = await send(params).catch((error) => {
    console.error(`${name} failed. ${error.message}`);
    process.exitCode = 1;
  });
  const seconds = (performance.now() - start) / 1000;
  // A stall is noted in the turn after it.
  await sleep(10);
  const { longestStallMs, watchedRss } = await server.ask();
  return {
    Request: name,
    "Longest stall": `${longestStallMs.toFixed(0)} ms`,
    "Peak memory": megabytes(watchedRss),
    Answer: bytes === undefined ? "failed" : sizeOf(bytes),
    Time: `${seconds.toFixed(1)} s`,
  };
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    const server = await startRestartable(lifetime, dataDir);
    const samples = await fillLists(lifetime, server, db);
    const tables = {
      "Requests that are hard in other ways": specialRequests(server),
      "The heaviest request of each list field": heaviestRequests(server, samples),
      "Every shipped operation, 50 times": shippedOperations(server, samples),
    };
    for (const [title, requests] of Object.entries(tables)) {
      const rows = [];
      for (const request of requests.filter(({ name }) => WANTED.test(`${title}: ${name}`))) {
        rows.push(await measure(server, request));
        // The whole run takes minutes, so each row is also shown as it ends.
        console.error(Object.values(rows.at(-1)).join(", "));
      }
      if (rows.length > 0) printTable(title, rows);
    }
  });
