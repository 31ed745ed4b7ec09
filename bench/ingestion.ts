import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { KisStandIn } from "../test/support/kis/stand-in.ts";
import { KrxStandIn } from "../test/support/krx.ts";
import {
  inventBars,
  MARKET_CODES,
  MARKET_DAYS,
  openTenYearMarket,
  STORED_DAYS,
} from "./support/market.ts";
import { printTable, quantile } from "./support/report.ts";
import { startServer, until, withLifetime } from "./support/servers.ts";

const KIS_LIMIT = 18;
const KRX_DAYS = 3;

async function ask(url, query) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query }),
  });
  return Object.values((await response.json()).data)[0];
}

/** Seconds from the start of a day's ingestion to the end of its indicators. */
async function ingest(url, date) {
  const { run } = await ask(
    url,
    `mutation { runStart(pipeline: "daily_price_ingestion", date: "${date}") { run { id } } }`,
  );
  const read = () =>
    ask(url, `{ run(id: "${run.id}") { status startedAt triggered { status finishedAt } } }`);
  let state;
  do {
    await sleep(500);
    state = await read();
    assert.notEqual(state.status, "FAILED");
  } while (!state.triggered[0]?.finishedAt);
  assert.equal(state.triggered[0].status, "SUCCEEDED");
  return (Date.parse(state.triggered[0].finishedAt) - Date.parse(state.startedAt)) / 1000;
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    const {
      rows: [{ stored }],
    } = await db.$client.query(
      "select count(*)::int as stored from metric_days where not simulated and stocks > 0",
    );
    assert.ok(stored >= STORED_DAYS && stored + KRX_DAYS < MARKET_DAYS.length);
    const days = MARKET_DAYS.slice(stored, stored + KRX_DAYS + 1);
    const stocks = MARKET_CODES.map((code, index) => {
      const market = index < 950 ? "KOSPI" : "KOSDAQ";
      const bars = inventBars(code, stored + days.length)
        .slice(stored)
        .map((bar) => ({ ...bar, market, shares: bar.listedShares }));
      return { code, market, bars };
    });

    const rows = await withLifetime(async (part) => {
      const krx = part.own(await KrxStandIn.start(stocks.flatMap(({ bars }) => bars)));
      const { url } = await startServer(part, "tickscan", ["100000"], {
        DATA_DIR: dataDir,
        KIS_APP_KEY: "",
        KIS_APP_SECRET: "",
        ...krx.environment,
      });
      const results = [];
      for (const Day of days.slice(0, KRX_DAYS)) {
        results.push({ Day, Time: `${(await ingest(url, Day)).toFixed(1)} s` });
      }
      return results;
    });
    printTable(
      `A day of ${MARKET_CODES.length} stocks from KRX through indicators, on ten years of history`,
      rows,
    );

    const kis = lifetime.own(await KisStandIn.start({ stocks }));
    await db.$client.query("delete from stock_list_refreshes where source = 'KIS'");
    const environment = {
      DATA_DIR: dataDir,
      ...kis.environment,
      CACHE_PRICE_CLOSED_SECONDS: "0",
      CACHE_PRICE_OPEN_SECONDS: "0",
    };
    const { url } = await startServer(lifetime, "tickscan", ["100000"], environment);
    await until(
      async () => (await ask(url, '{ stock(code: "999990") { name } }'))?.name,
      "the stock list",
    );
    const latencies = [];
    let done = false;
    const ingesting = ingest(url, days.at(-1)).finally(() => (done = true));
    while (!done) {
      const start = performance.now();
      assert.equal((await ask(url, '{ quote(code: "100000") { stale } }')).stale, false);
      latencies.push(performance.now() - start);
      await sleep(2000);
    }
    const total = await ingesting;
    const least = kis.calls.length / KIS_LIMIT;
    printTable("A past day from KIS at its real limit, with an uncached quote every two seconds", [
      {
        Calls: kis.calls.length,
        "Least time": `${least.toFixed(0)} s`,
        "Through indicators": `${total.toFixed(0)} s (${(total / least).toFixed(2)} times)`,
        Throttled: kis.throttledCount,
        "Quote p50": `${quantile(latencies, 0.5).toFixed(0)} ms`,
        "Quote p99": `${quantile(latencies, 0.99).toFixed(0)} ms`,
      },
    ]);
  });
