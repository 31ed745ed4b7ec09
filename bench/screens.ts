import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { dateValue } from "@duckdb/node-api";
import { Client } from "undici";
import { FINANCIAL_METRICS } from "../dist/market/financials/metrics.js";
import { dayNumber } from "../dist/platform/dates.js";
import { openDuckDb } from "./duckdb.ts";
import { MARKET_CODES, MARKET_DAYS, openTenYearMarket, STORED_DAYS } from "./support/market.ts";
import { megabytes, printTable, quantile } from "./support/report.ts";
import { startServer, until, withLifetime } from "./support/servers.ts";

/** The screens of each kind in each stage, in the order of the stages. */
const SCREENS = { uncached: 150, early: 250, warmUp: 750, warm: 300 };
/** With shorter turns, DuckDB loses its processor caches and takes twice as long. */
const SCREENS_PER_TURN = 50;
const FOUR_CONDITIONS = `{ where: { metric: CLOSE, op: GT, other: SMA_20 } }, { where: { metric: RSI_14, op: LT, value: 70 } },
  { where: { metric: VOLUME, op: GT, other: VOLUME_SMA_20, times: 0.5 } }, { where: { metric: MARKET_CAP, op: GT, value: 1e11 } }`;
const RISING = "{ where: { metric: ROC_20, op: GT, value: 0 } }";
const screenWith = (more, order = "orderBy: { metric: TRADED_VALUE }") => `query ($asOf: Date) {
  screen(asOf: $asOf, ${order}, first: 50, filter: { all: [${FOUR_CONDITIONS}, ${more}] }) {
    totalCount nodes { stock { code name } value(metric: CLOSE) } } }`;
const QUERIES = {
  "Tickscan over HTTP": screenWith(RISING),
  "One condition a crossing": screenWith(
    "{ where: { metric: SMA_5, op: CROSSES_ABOVE, other: SMA_20 } }",
  ),
  "With PER, PBR and ROE too":
    screenWith(`${RISING}, { where: { metric: PER, op: LT, value: 100 } },
    { where: { metric: PBR, op: LT, value: 20 } }, { where: { metric: ROE, op: GT, value: 2 } }`),
  "A percentile, and two ranks": screenWith(
    "{ where: { metric: MARKET_CAP, op: LTE, value: 80, percentile: true } }",
    "rankBy: [{ metric: MARKET_CAP, direction: ASC }, { metric: ROC_20, direction: DESC }]",
  ),
};
const COLUMNS = "close sma_20 rsi_14 volume volume_sma_20 market_cap roc_20 traded_value".split(
  " ",
);
const SQL = `select code, close, count(*) over ()::int as total from daily_metrics
  where date = $1 and close > sma_20 and rsi_14 < 70 and volume > volume_sma_20 * 0.5 and market_cap > 1e11 and roc_20 > 0
  order by traded_value desc limit 50`;

/** Figures that change every quarter, for every company. They are removed at the end. */
async function inventFigures(lifetime, db) {
  const empty = () => db.$client.query("truncate financial_spans, financial_revisions");
  await empty();
  lifetime.defer(empty);
  const values = FINANCIAL_METRICS.map(({ unit }) => `random() * ${unit === "won" ? 2e11 : 30}`);
  await db.$client.query(
    `select setseed(0);
     insert into financial_spans (code, from_date, until_date, period_end, estimated,
       ${FINANCIAL_METRICS.map(({ name }) => name)})
     select code, start, start + 91, start - 45, false, ${values}
     from stocks, generate_series(0, 41) as quarter,
       lateral (select date '${MARKET_DAYS[0]}' + quarter * 91 as start) as span
     where not simulated;
     insert into financial_revisions select code, 1 from stocks where not simulated`,
  );
}

/** The contenders take turns, so that a slow moment of the machine does not hit only one of them. */
async function timeInTurns(contenders, count, nextDay) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let done = 0; done < count; done += SCREENS_PER_TURN) {
    for (const [name, screen] of Object.entries(contenders)) {
      for (let index = 0; index < SCREENS_PER_TURN; index++) {
        const day = nextDay(name);
        const start = performance.now();
        const total = await screen(day);
        times[name].push(performance.now() - start);
        assert.ok(total > 0, `${name} found nothing on ${day}`);
      }
    }
  }
  return times;
}

/** DuckDB's times come first. */
function printTimes(title, times) {
  const [duckTimes] = Object.values(times);
  const figures = (list, share) => [
    `${quantile(list, share).toFixed(1)} ms`,
    (quantile(list, share) / quantile(duckTimes, share)).toFixed(2),
  ];
  const rows = Object.entries(times).map(([name, list]) => {
    const [[p50, ratio50], [p95, ratio95]] = [figures(list, 0.5), figures(list, 0.95)];
    return { Screen: name, p50, "p50 / DuckDB": ratio50, p95, "p95 / DuckDB": ratio95 };
  });
  printTable(title, rows);
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    const scalar = async (query) => Object.values((await db.$client.query(query)).rows[0])[0];
    // Reading the rows for DuckDB also brings them into the system's file cache.
    const duck = await (await openDuckDb(lifetime, db, COLUMNS)).prepare(SQL);
    await inventFigures(lifetime, db);
    await db.$client.query("truncate metric_columns");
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
    const ours = Object.fromEntries(
      Object.entries(QUERIES).map(([name, query]) => [name, viaGraphql(query)]),
    );
    const peers = {
      "DuckDB, in process": async (day) => {
        duck.bindDate(1, dateValue(dayNumber(day)));
        return (await duck.runAndReadAll()).getRowObjects()[0].total;
      },
      "PostgreSQL, bare SQL": async (day) => (await db.$client.query(SQL, [day])).rows[0].total,
    };

    // The server is never asked for a day twice. The peers have days of their own.
    const asked = { ours: 0, peers: 0 };
    const nextDay = (name) =>
      MARKET_DAYS[100 + ((asked[name in peers ? "peers" : "ours"]++ * 997) % (STORED_DAYS - 100))];

    // The first screen finds no column cached, and makes the server cache them for all days.
    const [[plainName, plain]] = Object.entries(ours);
    const start = performance.now();
    const uncached = await timeInTurns({ [plainName]: plain }, SCREENS.uncached, nextDay);
    const untilCached = (column) =>
      until(async () => {
        await sleep(500);
        const days = await scalar(
          `select count(*)::int from metric_columns where name = '${column}'`,
        );
        return days === STORED_DAYS;
      }, `the column ${column}`);
    await untilCached("traded_value");
    const fillSeconds = (performance.now() - start) / 1000;
    const cacheBytes = await scalar("select pg_total_relation_size('metric_columns')::float8");
    for (const screen of Object.values(ours)) await screen(MARKET_DAYS[30]);
    await untilCached("price_link");
    for (const peer of Object.values(peers)) {
      assert.equal(await plain(MARKET_DAYS[31]), await peer(MARKET_DAYS[31]));
    }

    const contenders = { ...peers, ...ours };
    const early = await timeInTurns(contenders, SCREENS.early, nextDay);
    // V8 optimises the server's code during its first few thousand requests. These days are not timed.
    let warmUps = 0;
    await timeInTurns(contenders, SCREENS.warmUp, () => MARKET_DAYS[40 + (warmUps++ % 60)]);
    const warm = await timeInTurns(contenders, SCREENS.warm, nextDay);
    assert.ok(asked.ours <= STORED_DAYS - 100);
    printTimes(
      `Five conditions on a random day of ten years of ${MARKET_CODES.length} stocks`,
      warm,
    );
    printTimes("The same in the server's first 1,000 screens", {
      ...early,
      "Before the columns are cached": uncached[plainName],
    });
    console.log(
      `\nThe ${COLUMNS.length} metrics were cached for all days in ${fillSeconds.toFixed(0)} s, in ${megabytes(cacheBytes)}.`,
    );
  });
