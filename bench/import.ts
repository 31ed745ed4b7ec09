import assert from "node:assert/strict";
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { from as copyFrom, to as copyTo } from "pg-copy-streams";
import { chunks } from "../src/platform/lists.ts";
import { REAL_DAYS } from "../test/support/real-days.ts";
import { inventBars, MARKET_CODES, openCluster } from "./support/market.ts";
import { megabytes, printTable } from "./support/report.ts";
import { runCommand, scratchFolder, withLifetime } from "./support/servers.ts";

const TABLES = [
  "daily_bars",
  "daily_metrics",
  "period_bars",
  "indicator_checkpoints",
  "bar_links",
  "adjustment_events",
  "stocks",
  "stock_facts",
];

/** Loads what the import stored into empty tables with the same keys. */
async function bareCopySeconds(db, format) {
  const client = await db.$client.connect();
  let seconds = 0;
  for (const table of TABLES) {
    const rows = await buffer(client.query(copyTo(`copy ${table} to stdout (format ${format})`)));
    await client.query(`create table copied (like ${table} including all)`);
    const start = performance.now();
    await pipeline([rows], client.query(copyFrom(`copy copied from stdin (format ${format})`)));
    seconds += (performance.now() - start) / 1000;
    await client.query("drop table copied");
  }
  client.release();
  return seconds;
}

async function timeImport(lifetime, paths, expectedRows) {
  const { dataDir, db } = await openCluster(lifetime);
  const figures = await runCommand(["import", ...paths, "--basis", "raw", "--data-dir", dataDir]);
  assert.equal(
    (await db.$client.query("select count(*)::int from daily_metrics")).rows[0].count,
    expectedRows,
  );
  return { db, ...figures };
}

const realDays = () =>
  withLifetime(async (lifetime) => {
    const { db, seconds } = await timeImport(
      lifetime,
      [`${REAL_DAYS}/2025`, `${REAL_DAYS}/2026/marcap-2026.parquet`],
      217_316,
    );
    const rows = {
      "`tickscan import`": seconds,
      "Bare `COPY`, text": await bareCopySeconds(db, "text"),
      "Bare `COPY`, binary": await bareCopySeconds(db, "binary"),
    };
    printTable(
      "The 77 real days, from 89 files to a screenable database",
      Object.entries(rows).map(([Load, time]) => ({
        Load,
        Time: `${time.toFixed(1)} s`,
        "The import takes": `${(seconds / time).toFixed(1)} times this`,
      })),
    );
  });

const generated = (days) =>
  withLifetime(async (lifetime) => {
    const path = join(await scratchFolder(lifetime), "market.csv");
    const columns = ["code", "date", "open", "high", "low", "close", "volume", "change"];
    writeFileSync(path, `${columns.with(-1, "대비")}\n`);
    for (const codes of chunks(MARKET_CODES, 100)) {
      appendFileSync(
        path,
        codes
          .flatMap((code) =>
            inventBars(code, days).map((bar) => `${columns.map((column) => bar[column])}\n`),
          )
          .join(""),
      );
    }
    const rows = days * MARKET_CODES.length;
    const { seconds, peakRss } = await timeImport(lifetime, [path], rows);
    return {
      Rows: rows.toLocaleString("en"),
      Time: `${seconds.toFixed(1)} s`,
      "For each row": `${((seconds * 1e6) / rows).toFixed(0)} µs`,
      "Peak RSS": megabytes(peakRss),
    };
  });

export async function run() {
  // A child inherits its parent's peak memory, so these run before the real days are loaded.
  printTable("One generated CSV, and one ten times its size", [
    await generated(75),
    await generated(750),
  ]);
  if (existsSync(REAL_DAYS)) {
    await realDays();
  } else {
    console.log("\nThe real days are left out: the reference data in ../shared is absent.");
  }
}
