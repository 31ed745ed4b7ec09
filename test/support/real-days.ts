import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";

export const REAL_DAYS = fileURLToPath(
  new URL("../../../shared/market/prices/market", import.meta.url),
);

function readCsv(path) {
  const [header, ...lines] = gunzipSync(readFileSync(`${REAL_DAYS}/${path}`))
    .toString()
    .trim()
    .split(/\r?\n/);
  const cellsOf = (line) =>
    line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((cell) => cell.replaceAll('"', ""));
  const columns = cellsOf(header);
  return lines.map((line) =>
    Object.fromEntries(
      (line.includes('"') ? cellsOf(line) : line.split(",")).map((cell, index) => [
        columns[index],
        cell,
      ]),
    ),
  );
}

const FIGURES = [
  "open",
  "high",
  "low",
  "close",
  "change",
  "volume",
  "value",
  "marketCap",
  "shares",
];
const figures = (row, columns) =>
  Object.fromEntries(
    columns.split(" ").map((column, index) => [FIGURES[index], Number(row[column])]),
  );

/** The 77 consecutive real days, oldest first, read without any of the product's code. */
export function readRealDays() {
  const of2025 = readdirSync(`${REAL_DAYS}/2025`).flatMap((name) => {
    const [, market, year, month, day] = /(\w+)_(\d{4})(\d\d)(\d\d)/.exec(name);
    return readCsv(`2025/${name}`).map((row) => ({
      code: row.단축코드,
      name: row.종목명,
      market,
      date: `${year}-${month}-${day}`,
      ...figures(row, "시가 고가 저가 종가 대비 거래량 거래대금 시가총액 상장주식수"),
    }));
  });
  const of2026 = readCsv("2026/marcap-2026.converted.csv.gz").map((row) => ({
    code: row.Code,
    name: row.Name,
    market: row.Market,
    date: row.Date.slice(0, 10),
    ...figures(row, "Open High Low Close Changes Volume Amount Marcap Stocks"),
  }));
  return [...of2025, ...of2026].sort((a, b) => (a.date < b.date ? -1 : Number(a.date > b.date)));
}
