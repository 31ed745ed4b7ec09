// DuckDB as a peer: the same rows of `daily_metrics`, in memory, in the benchmark's own process.

import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { DuckDBInstance } from "@duckdb/node-api";
import { to as copyTo } from "pg-copy-streams";
import { scratchFolder } from "./support/servers.ts";

/**
 * Returns a connection whose table `daily_metrics` has `code`, `date` and these columns for every
 * row. The rows are sorted by date, which is the best order for DuckDB to find a day.
 */
export async function openDuckDb(lifetime, db, columns) {
  const file = join(await scratchFolder(lifetime), "daily_metrics.csv");
  const client = await db.$client.connect();
  try {
    const rows = client.query(copyTo(`copy daily_metrics (code, date, ${columns}) to stdout csv`));
    await pipeline(rows, createWriteStream(file));
  } finally {
    client.release();
  }
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  lifetime.defer(() => {
    connection.closeSync();
    instance.closeSync();
  });
  const types = ["code: 'varchar'", "date: 'date'", ...columns.map((name) => `${name}: 'double'`)];
  await connection.run(`create table daily_metrics as
    select * from read_csv('${file}', header = false, columns = {${types}}) order by date, code`);
  await rm(file);
  return connection;
}
