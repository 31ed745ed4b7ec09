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
import { recheckHistory } from "../dist/market/history/recheck.js";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { calendar, MARKET_CODES, openTenYearMarket } from "./support/market.ts";
import { megabytes, printTable, quantile } from "./support/report.ts";
import { runCommand, scratchFolder, startServer, until, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";

const TICK_MS = 10;
const METRICS = ["sma_20", "rsi_14", "macd", "obv"];

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function rowsIn(path) {
  if (path.endsWith(".parquet"))
    return Number((await parquetMetadataAsync(await asyncBufferFromFile(path))).num_rows);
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

export const run = () =>
  withLifetime(async (lifetime) => {
    const { dataDir, db } = await openTenYearMarket(lifetime);
    await recheckHistory(db, calendar);
    const folder = await scratchFolder(lifetime);
    // Counting also brings the table into the cache, for whichever side runs first.
    const count = async (codes) =>
      (await db.$client.query("select count(close)::int from daily_bars where code = any($1)", [codes]))
        .rows[0].count;
    const tenth = MARKET_CODES.slice(0, MARKET_CODES.length / 10);
    const [rows, rowsOfTenth] = [await count(MARKET_CODES), await count(tenth)];
    const copy = (source) => measure(join(folder, "copy.csv"), rows, (path) => bareCopy(db, source, path));
    const command = (format, flags = [], expected = rows) =>
      measure(join(folder, `bars.${format}`), expected, (path) =>
        runCommand(["export", path, ...flags, "--data-dir", dataDir]),
      );

    const bare = await copy("daily_bars");
    const results = {
      "Bare `COPY TO`, CSV": described(bare),
      CSV: described(await command("csv"), bare),
      Parquet: described(await command("parquet"), bare),
      "CSV, a tenth of the stocks": described(await command("csv", ["--code", `${tenth}`], rowsOfTenth)),
      "Parquet, a tenth of the stocks": described(
        await command("parquet", ["--code", `${tenth}`], rowsOfTenth),
      ),
    };
    const joined = await copy(
      `(select daily_bars.*, ${METRICS} from daily_bars left join daily_metrics using (code, date))`,
    );
    const withMetrics = ["--adjusted", "--metric", `${METRICS}`];
    results["Bare `COPY TO`, joined to 4 metrics"] = described(joined);
    results["CSV, adjusted, 4 metrics"] = described(await command("csv", withMetrics), joined);
    results["Parquet, adjusted, 4 metrics"] = described(await command("parquet", withMetrics), joined);
    printTable(
      "Ten years of the market into a file, by `tickscan export`",
      Object.entries(results).map(([Export, figures]) => ({ Export, ...figures })),
    );

    const server = await startServer(lifetime, "tickscan", MARKET_CODES, {
      DATA_DIR: dataDir,
      WORKER: "off",
    });
    const whileTicking = await startTicks(lifetime, server);
    const idle = await whileTicking(() => sleep(3000));
    const row = async (Download, seconds, ticks) => ({
      Download,
      Time: seconds ? `${seconds.toFixed(1)} s` : "",
      "Times `COPY`": seconds ? (seconds / bare.seconds).toFixed(2) : "",
      ...ticks,
      "Server's peak RSS": megabytes((await server.ask()).peakRss),
    });
    const downloads = [await row("None", undefined, idle)];
    for (const [name, format] of Object.entries({ CSV: "csv", Parquet: "parquet" })) {
      const { seconds, ticks } = await measure(join(folder, `bars.${format}`), rows, async (path) => ({
        ticks: await whileTicking(() => download(new URL(`/export/bars.${format}`, server.url), path)),
      }));
      downloads.push(await row(name, seconds, ticks));
    }
    printTable(
      `The same as a download, while a subscriber gets ${1000 / TICK_MS} trades a second`,
      downloads,
    );
  });
