import assert from "node:assert/strict";
import { once } from "node:events";
import { createReadStream, createWriteStream } from "node:fs";
import { rm, stat } from "node:fs/promises";
import { get } from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { asyncBufferFromFile, parquetMetadataAsync } from "hyparquet";
import { to as copyTo } from "pg-copy-streams";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { MARKET_CODES, openTenYearMarket } from "./support/market.ts";
import { megabytes, printTable, quantile } from "./support/report.ts";
import { runCommand, scratchFolder, startServer, until, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";

const TICK_MS = 10;
const TENTH = MARKET_CODES.slice(0, MARKET_CODES.length / 10);
const METRICS = ["sma_20", "rsi_14", "macd", "obv"];

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function rowsIn(path) {
  if (path.endsWith(".parquet")) {
    return Number((await parquetMetadataAsync(await asyncBufferFromFile(path))).num_rows);
  }
  let lines = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) {
    for (let at = chunk.indexOf(10); at !== -1; at = chunk.indexOf(10, at + 1)) lines++;
  }
  return lines - 1;
}

/** Runs `write`, checks that its file has every row, and deletes the file. */
async function measure(path, rows, write) {
  let figures;
  const seconds = await secondsOf(async () => (figures = await write(path)));
  assert.equal(await rowsIn(path), rows);
  const { size } = await stat(path);
  await rm(path);
  return { ...figures, seconds, size, rows };
}

async function bareCopy(db, source, path) {
  const client = await db.$client.connect();
  await pipeline(
    client.query(copyTo(`copy ${source} to stdout (format csv, header)`)),
    createWriteStream(path),
  );
  client.release();
}

async function download(url, path) {
  const [response] = await once(get(url), "response");
  assert.equal(response.statusCode, 200);
  await pipeline(response, createWriteStream(path));
}

/** Returns a function that sends trades while its work runs, and says how long they took to arrive. */
async function startTicks(lifetime, { kis, url }) {
  const [code] = MARKET_CODES;
  const sentAt = [];
  const delays = [];
  const onTrade = (message) =>
    delays.push(performance.now() - sentAt[JSON.parse(message).payload.data.trades.volume - 1]);
  await subscribeMany(
    lifetime,
    url,
    1,
    () => `subscription { trades(codes: ["${code}"]) { volume } }`,
    onTrade,
  );
  await until(() => [...kis.socket.registered].length > 0, "the subscription to reach KIS");
  return async (work) => {
    const first = sentAt.length;
    const timer = setInterval(() => {
      sentAt.push(performance.now());
      kis.socket.send(tradeFrame([{ code, price: 10_100, volume: sentAt.length }]));
    }, TICK_MS);
    await work().finally(() => clearInterval(timer));
    await until(() => delays.length === sentAt.length, "every trade to arrive");
    const delay = (share) => `${quantile(delays.slice(first), share).toFixed(1)} ms`;
    return { "Tick p50": delay(0.5), p99: delay(0.99), Longest: delay(1) };
  };
}

const described = ({ rows, seconds, size, peakRss }, baseline) => ({
  Rows: rows.toLocaleString("en"),
  Time: `${seconds.toFixed(1)} s`,
  "Times `COPY`": baseline ? (seconds / baseline.seconds).toFixed(2) : "",
  Size: megabytes(size),
  "Peak RSS": peakRss ? megabytes(peakRss) : "",
});

async function intoFiles({ command, bare, rowsOfTenth }) {
  const tenth = ["--code", `${TENTH}`];
  return {
    "Bare `COPY TO`, CSV": described(bare),
    CSV: described(await command("csv"), bare),
    Parquet: described(await command("parquet"), bare),
    "CSV, a tenth of the stocks": described(await command("csv", tenth, rowsOfTenth)),
    "Parquet, a tenth of the stocks": described(await command("parquet", tenth, rowsOfTenth)),
  };
}

async function withMetrics({ copy, command }) {
  const joined = await copy(
    `(select daily_bars.*, ${METRICS} from daily_bars left join daily_metrics using (code, date))`,
  );
  return {
    "Bare `COPY TO` of the join, CSV": described(joined),
    CSV: described(await command("csv", ["--adjusted", "--metric", `${METRICS}`]), joined),
  };
}

const asDownloads = ({ dataDir, folder, rows, bare }) =>
  withLifetime(async (lifetime) => {
    const server = await startServer(lifetime, "tickscan", MARKET_CODES, {
      DATA_DIR: dataDir,
      WORKER: "off",
    });
    const whileTicking = await startTicks(lifetime, server);
    const row = async (ticks, seconds?) => ({
      Time: seconds ? `${seconds.toFixed(1)} s` : "",
      "Times `COPY`": seconds ? (seconds / bare.seconds).toFixed(2) : "",
      ...ticks,
      "Server's peak RSS": megabytes((await server.ask()).peakRss),
    });
    const results = { None: await row(await whileTicking(() => sleep(3000))) };
    for (const name of ["CSV", "Parquet"]) {
      const file = `bars.${name.toLowerCase()}`;
      const { seconds, ticks } = await measure(join(folder, file), rows, async (path) => ({
        ticks: await whileTicking(() => download(new URL(`/export/${file}`, server.url), path)),
      }));
      results[name] = await row(ticks, seconds);
    }
    return results;
  });

const print = (title, results) =>
  printTable(
    title,
    Object.entries(results).map(([Export, figures]) => ({ Export, ...figures })),
  );

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    const folder = await scratchFolder(lifetime);
    // Counting also brings the table into the cache, for whichever side runs first.
    const count = async (codes) =>
      (
        await db.$client.query("select count(close)::int from daily_bars where code = any($1)", [
          codes,
        ])
      ).rows[0].count;
    const [rows, rowsOfTenth] = [await count(MARKET_CODES), await count(TENTH)];
    const copy = (source) =>
      measure(join(folder, "copy.csv"), rows, (path) => bareCopy(db, source, path));
    const command = (format, flags = [], expected = rows) =>
      measure(join(folder, `bars.${format}`), expected, (path) =>
        runCommand(["export", path, ...flags, "--data-dir", dataDir]),
      );

    const bare = await copy("daily_bars");
    print("Ten years of the market into a file", await intoFiles({ command, bare, rowsOfTenth }));
    print(
      `The same as a download, while a subscriber gets ${1000 / TICK_MS} trades a second`,
      await asDownloads({ dataDir, folder, rows, bare }),
    );
    print(
      `Into a file, adjusted and with ${METRICS.length} metrics`,
      await withMetrics({ copy, command }),
    );
  });
