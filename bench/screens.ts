import assert from "node:assert/strict";
import { Client } from "undici";
import { MARKET_CODES, MARKET_DAYS, openTenYearMarket, STORED_DAYS } from "./support/market.ts";
import { printTable, quantile } from "./support/report.ts";
import { startServer, withLifetime } from "./support/servers.ts";

/** Each contender runs two rounds. In the first, its connection still faults in the pages of the shared buffers. */
const SCREENS = 300;
const FOUR_CONDITIONS = `{ where: { metric: CLOSE, op: GT, other: SMA_20 } }, { where: { metric: RSI_14, op: LT, value: 70 } },
  { where: { metric: VOLUME, op: GT, other: VOLUME_SMA_20, times: 0.5 } }, { where: { metric: MARKET_CAP, op: GT, value: 1e11 } }`;
const screenWith = (fifth) => `query ($asOf: Date) {
  screen(asOf: $asOf, orderBy: { metric: TRADED_VALUE }, first: 50, filter: { all: [${FOUR_CONDITIONS}, { where: ${fifth} }] }) {
    totalCount nodes { stock { code name } value(metric: CLOSE) } } }`;
const BARE_SQL = `select code, close, count(*) over ()::int as total from daily_metrics
  where date = $1 and close > sma_20 and rsi_14 < 70 and volume > volume_sma_20 * 0.5 and market_cap > 1e11 and roc_20 > 0
  order by traded_value desc limit 50`;

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    // The table is ten times PostgreSQL's own buffers. This brings it into the system's file cache.
    await db.$client.query("select count(close) from daily_metrics");
    const server = await startServer(lifetime, "tickscan", ["100000"], {
      DATA_DIR: dataDir,
      KIS_APP_KEY: "",
      KIS_APP_SECRET: "",
    });
    const client = lifetime.own(new Client(new URL(server.url).origin));
    const viaGraphql = (query) => async (asOf) => {
      const request = {
        path: "/graphql",
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ query, variables: { asOf } }),
      };
      return (await (await client.request(request)).body.json()).data.screen.totalCount;
    };
    const contenders = {
      "The bare SQL statement": async (day) =>
        (await db.$client.query(BARE_SQL, [day])).rows[0].total,
      "Tickscan over HTTP": viaGraphql(screenWith("{ metric: ROC_20, op: GT, value: 0 }")),
      "The same, one condition a crossing": viaGraphql(
        screenWith("{ metric: SMA_5, op: CROSSES_ABOVE, other: SMA_20 }"),
      ),
    };
    const [bare, ours] = Object.values(contenders);
    assert.equal(await ours(MARKET_DAYS[30]), await bare(MARKET_DAYS[30]));

    // No day is asked for twice, by any contender.
    let asked = 0;
    const nextDay = () => MARKET_DAYS[100 + ((asked++ * 997) % (STORED_DAYS - 100))];
    const rows = [];
    for (const [name, screen] of Object.entries(contenders)) {
      const times = [];
      for (let count = 0; count < 2 * SCREENS; count++) {
        const start = performance.now();
        assert.ok((await screen(nextDay())) > 0);
        times.push(performance.now() - start);
      }
      rows.push({
        Screen: name,
        "p95 of the first 300": `${quantile(times.slice(0, SCREENS), 0.95).toFixed(1)} ms`,
        "Then p50": `${quantile(times.slice(SCREENS), 0.5).toFixed(1)} ms`,
        "Then p95": `${quantile(times.slice(SCREENS), 0.95).toFixed(1)} ms`,
      });
    }
    printTable(
      `Five conditions on a random day of ten years of ${MARKET_CODES.length} stocks`,
      rows,
    );
  });
