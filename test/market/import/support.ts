import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import * as XLSX from "@e965/xlsx";
import { onTestFinished } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { findInputs, readInput } from "../../../src/market/import/reader.ts";

export const calendar = new TradingCalendar();

/** A folder with these files, which lasts as long as the test. */
export function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), "tickscan-files-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function readAll(input, options = {}) {
  const bars = [];
  const reading = await readInput(input, { calendar, ...options }, async (batch) => {
    bars.push(...batch);
  });
  return { ...reading, bars };
}

export async function readPath(path, options = {}) {
  const [input] = await findInputs([path]);
  return readAll(input, options);
}

export const read = (content, options = {}, name = "900001.csv") =>
  readPath(join(folderOf({ [name]: content }), name), options);

export const lines = (...rows) => `${rows.join("\n")}\n`;

export function workbook(sheets, bookType = "xlsx", properties = {}) {
  const book = { ...XLSX.utils.book_new(), Workbook: { WBProps: properties } };
  for (const [name, rows] of Object.entries(sheets)) {
    XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet(rows), name);
  }
  return XLSX.write(book, { type: "buffer", bookType });
}

/** Two days of an invented stock, and the bars that every spelling of them must give. */
export const TABLE = [
  ["일자", "시가", "고가", "저가", "종가", "거래량"],
  ["2025-03-13", 10000, 10500, 9900, 10400, 1234567],
  ["2025-03-14", 10400, 10450, 10100, 10200, 7654],
];
export const csv = (table = TABLE, separator = ",") =>
  lines(...table.map((row) => row.join(separator)));
export const BARS = TABLE.slice(1).map(([date, open, high, low, close, volume]) => ({
  code: "900001",
  date,
  open,
  high,
  low,
  close,
  volume,
}));

export function openDays(count, after = "2024-01-01") {
  let day = after;
  return Array.from({ length: count }, () => (day = calendar.nextOpenDay(day)));
}
