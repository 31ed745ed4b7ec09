import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { TradingCalendar } from "../../src/market/calendar/calendar.ts";
import { BarIntake } from "../../src/market/history/bar-intake.ts";
import { importFiles } from "../../src/market/import/import.ts";
import { findInputs } from "../../src/market/import/reader.ts";
import { Random } from "../../src/market/sources/simulated/random.ts";
import { inTransaction } from "../../src/platform/database/transaction.ts";
import { runSql } from "./database.ts";
import { temporaryFolder } from "./process.ts";

const calendar = new TradingCalendar();

export function tradingDays(first, count) {
  const days = [first];
  while (days.length < count) days.push(calendar.nextOpenDay(days.at(-1)));
  return days;
}

/** A bar for each close, on consecutive trading days. An object in place of a close sets other fields too. */
export function barsOf(code, first, closes) {
  let previous;
  return tradingDays(first, closes.length).map((date, index) => {
    const {
      close,
      base = previous ?? close,
      ...fields
    } = typeof closes[index] === "number" ? { close: closes[index] } : closes[index];
    previous = close;
    return {
      code,
      date,
      open: close,
      high: close,
      low: close,
      close,
      volume: 100,
      change: close - base,
      ...fields,
    };
  });
}

/** A seeded walk with halts, and a split on each index in `splits`. */
export function wanderingBars(code, first, count, splits = []) {
  const random = new Random(code);
  let previous = 50_000;
  const closes = Array.from({ length: count }, (_, index) => {
    const base = splits.includes(index) ? Math.round(previous * 0.37) : previous;
    if (random.next() < 0.04) {
      return { close: (previous = base), base, open: 0, high: 0, low: 0, volume: 0 };
    }
    const close = (previous = Math.round(base * (1 + random.normal() / 50)));
    const range = { high: Math.max(base, close) + 30, low: Math.min(base, close) - 20 };
    return { close, base, open: base, ...range, volume: Math.ceil(random.between(1, 9000)) };
  });
  return barsOf(code, first, closes);
}

export function csvOf(rows) {
  const columns = Object.keys(rows[0]);
  const header = columns.map((column) => (column === "change" ? "대비" : column));
  return [header, ...rows.map((row) => columns.map((column) => row[column]))]
    .map((cells) => cells.join(","))
    .join("\n");
}

export const withoutChange = (bars) => bars.map(({ change: _, ...bar }) => bar);

export async function importPaths(app, paths, options = {}) {
  const reports = await importFiles(
    app.platform.db,
    await findInputs(paths),
    options,
    app.market.calendar,
  );
  await app.market.stocks.clearCacheIfChanged();
  return reports;
}

/** Imports rows as one CSV file that must be taken whole, and returns its report. */
export async function importRows(app, rows, options = { basis: "raw" }) {
  const path = join(temporaryFolder(), "prices.csv");
  writeFileSync(path, csvOf(rows));
  const [report] = await importPaths(app, [path], options);
  expect(report).toMatchObject({ error: null, rejections: [], accepted: rows.length });
  return report;
}

/** Stores bars as they are, past the file reader and its checks. Nothing is derived yet. */
export async function storeBars(app, bars, origin = {}) {
  const unknown = { tradedValue: null, listedShares: null, marketCap: null, market: null };
  await inTransaction(app.platform.db, async (client) => {
    const intake = await BarIntake.open(client);
    await intake.add(bars.map((bar) => ({ ...unknown, ...bar })));
    await intake.merge({
      source: "FILE",
      basis: "RAW",
      authority: 1,
      provisionalFrom: "2999-01-01",
      ...origin,
    });
  });
  await app.market.stocks.clearCacheIfChanged();
}

/** Every stored and derived row of real stocks, for comparing two databases. */
export async function dumpHistory({ DATABASE_URL }) {
  const tables = [
    "stocks",
    "daily_bars",
    "daily_metrics",
    "period_bars",
    "bar_links",
    "adjustment_events",
    "stale_history",
  ];
  const selects = [
    ...tables.map((table) => `${table} row where code not like 'SIM%'`),
    "metric_days row where stocks > 0 and not simulated",
  ];
  const rows = await runSql(
    DATABASE_URL,
    `${selects.map((from) => `select row::text from ${from}`).join(" union all ")} order by 1`,
  );
  return rows.map(({ row }) => row);
}
