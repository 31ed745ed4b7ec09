import assert from "node:assert/strict";
import { Client } from "undici";
import { openDuckDb } from "./duckdb.ts";
import { MARKET_CODES, MARKET_DAYS, openTenYearMarket, STORED_DAYS } from "./support/market.ts";
import { median, megabytes, printTable } from "./support/report.ts";
import { startServer, withLifetime } from "./support/servers.ts";

const HOLD = 20;
/** The first days are left out, because ROC_60 has no value on them. */
const DAYS = MARKET_DAYS.slice(60, STORED_DAYS);
const ROUNDS = { MONTH: 7, DAY: 3 };

const QUERY = `query ($input: BacktestInput!) { backtest(input: $input) {
  returnPercent cagrPercent maxDrawdownPercent sharpeRatio equity { date value cash }
  trades { totalCount nodes { date code side shares price } } } }`;
const PICKS = `query ($input: BacktestInput!) { backtest(input: $input) {
  rebalances(first: 10000) { nodes { picks } } } }`;

const inputOf = (rebalance) => ({
  rankBy: [
    { metric: "MARKET_CAP", direction: "ASC" },
    { metric: "ROC_60", direction: "DESC" },
  ],
  hold: HOLD,
  rebalance,
  from: DAYS[1],
  to: DAYS.at(-1),
  // Daily costs would use up a smaller capital, and a backtest without cash has less to do.
  capital: "1000000000000",
});

/** The days whose screen is traded on the next day. */
const screenDays = (rebalance) =>
  DAYS.slice(0, -1).filter(
    (day, index) =>
      rebalance === "DAY" || index === 0 || day.slice(0, 7) !== DAYS[index + 1].slice(0, 7),
  );

/** With `exact`, equal values share their average rank, as in a screen. That is slower, so it is not timed. */
function picksSql(days, exact = false) {
  const rank = (column, direction) =>
    `rank() over (partition by date order by ${column} ${direction})` +
    (exact ? ` + (count(*) over (partition by date, ${column}) - 1) / 2` : "");
  const chosen =
    days.length === DAYS.length - 1
      ? `date between '${days[0]}' and '${days.at(-1)}'`
      : `date in (${days.map((day) => `'${day}'`)})`;
  return `select code from (
      select date, code, ${rank("market_cap", "asc")} + ${rank("roc_60", "desc")} as score
      from daily_metrics where ${chosen} and market_cap is not null and roc_60 is not null
    ) qualify row_number() over (partition by date order by score, code) <= ${HOLD}
    order by date, score, code`;
}

async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    await db.$client.query("truncate metric_columns");
    const server = await startServer(lifetime, "tickscan", ["100000"], {
      DATA_DIR: dataDir,
      KIS_APP_KEY: "",
      KIS_APP_SECRET: "",
    });
    // A child inherits the peak memory of its parent, so DuckDB is loaded after the server starts.
    const duckDb = await openDuckDb(lifetime, db, ["market_cap", "roc_60"]);
    const client = lifetime.own(new Client(new URL(server.url).origin));
    const ask = async (query, rebalance) => {
      const { body } = await client.request({
        path: "/graphql",
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ query, variables: { input: inputOf(rebalance) } }),
      });
      const { data, errors } = await body.json();
      assert.equal(errors, undefined);
      return data.backtest;
    };

    const rows = [];
    for (const [rebalance, rounds] of Object.entries(ROUNDS)) {
      const days = screenDays(rebalance);
      await server.ask("watch");
      // The first run also stores the two metrics as columns. No run reuses an earlier result.
      const first = await seconds(() => ask(QUERY, rebalance));
      const [ours, theirs] = [[], []];
      let trades;
      for (let round = 0; round < rounds; round++) {
        theirs.push(await seconds(() => duckDb.runAndReadAll(picksSql(days))));
        ours.push(await seconds(async () => ({ trades } = await ask(QUERY, rebalance))));
      }
      const { longestStallMs, peakRss } = await server.ask();
      assert.deepEqual(
        (await ask(PICKS, rebalance)).rebalances.nodes.flatMap(({ picks }) => picks),
        (await duckDb.runAndReadAll(picksSql(days, true))).getRows().flat(),
      );
      rows.push({
        Rebalance: `${rebalance}, ${days.length} times`,
        Trades: trades.totalCount,
        "DuckDB's picks": `${median(theirs).toFixed(2)} s`,
        "The whole backtest": `${median(ours).toFixed(2)} s`,
        Ratio: (median(ours) / median(theirs)).toFixed(1),
        "The first run": `${first.toFixed(1)} s`,
        "Peak memory": megabytes(peakRss),
        "Longest stall": `${longestStallMs.toFixed(0)} ms`,
      });
    }
    printTable(`${HOLD} of ${MARKET_CODES.length} stocks by two ranks, over ten years`, rows);
  });
