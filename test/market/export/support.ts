import { parquetReadObjects } from "hyparquet";
import { exportBars } from "../../../src/market/export/export.ts";
import { parseRequest } from "../../../src/market/export/request.ts";
import { BarIntake } from "../../../src/market/history/bar-intake.ts";
import { recordFacts } from "../../../src/market/stocks/facts.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";

export const FORMATS = ["csv", "parquet"];
const TEXT_COLUMNS = [
  "financials_period_end",
  "code",
  "date",
  "name",
  "market",
  "basis",
  "source",
  "suspected_event",
];
const UNKNOWN = {
  change: null,
  tradedValue: null,
  listedShares: null,
  marketCap: null,
  market: null,
};

/** Stores bars as a source would, and leaves what is derived from them outdated. */
export function store({ platform }, bars, origin = {}) {
  return inTransaction(platform.db, async (client) => {
    const intake = await BarIntake.open(client);
    await intake.add(bars.map((bar) => ({ ...UNKNOWN, ...bar })));
    await intake.merge({
      source: "FILE",
      basis: "RAW",
      authority: 1,
      provisionalFrom: "2100-01-01",
      ...origin,
    });
  });
}

export const storeFacts = ({ platform }, facts) =>
  inTransaction(platform.db, (client) =>
    recordFacts(
      client,
      "FILE",
      facts.map((fact) => ({ asOf: null, ...fact })),
    ),
  );

/** Each stock gets a bar on each of `days` days, all with a close of 1,000 and nothing derived. */
export const storeMany = ({ platform }, stocks, days, name = "시험") =>
  platform.db.$client.query(
    `with listed as (
       insert into stocks (code, name, simulated) select 100000 + n, $3, false from generate_series(1, $1) as n returning code
     )
     insert into daily_bars (code, date, adjusted, close, volume, basis, source, authority)
     select code, date '2025-01-01' - back, false, 1000, back, 'RAW', 'FILE', 1 from listed, generate_series(1, $2) as back`,
    [stocks, days, name],
  );

export async function exportBytes(app, format, options = {}, onChunk = async () => {}) {
  const chunks = [];
  const summary = await exportBars(
    app.platform.db,
    app.market.calendar,
    parseRequest(`a.${format}`, options),
    {
      write: async (chunk) => {
        chunks.push(chunk);
        await onChunk();
      },
    },
  );
  return { bytes: Buffer.concat(chunks), chunks, summary };
}

export const exportRows = async (app, format, options?) =>
  rowsOf(format, (await exportBytes(app, format, options)).bytes);

/** The rows of either format, as like objects. */
export async function rowsOf(format, bytes) {
  if (format === "csv") return csvRows(bytes.toString().replace(/^\ufeff/, ""));
  const rows = await parquetReadObjects({ file: new Uint8Array(bytes).buffer });
  for (const row of rows) {
    for (const name in row) {
      const value = row[name];
      if (value instanceof Date) {
        row[name] = value.toISOString().slice(0, 10);
      } else if (typeof value === "bigint") row[name] = Number(value);
    }
  }
  return rows;
}

function csvRows(text) {
  const [header, ...lines] = text.slice(0, -1).split("\n");
  const names = header.split(",");
  return lines.map((line) => {
    const cells = [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^",]*)),/gy)];
    if (cells.length !== names.length) throw new Error(`A row has ${cells.length} cells: ${line}`);
    const row = {};
    for (const [index, [, quoted, bare]] of cells.entries()) {
      const cell = quoted?.replaceAll('""', '"') ?? bare;
      row[names[index]] =
        cell === "" ? null : TEXT_COLUMNS.includes(names[index]) ? cell : JSON.parse(cell);
    }
    return row;
  });
}

/** What `bars` answers for these stocks, under the names of the export's columns. */
export async function answeredBars(app, codes, args, extraFields = "") {
  const rows = [];
  for (const code of codes) {
    const { bars } = await app.ask(`{ stock(code: "${code}") { bars(first: 1000, ${args}) { nodes {
      date open high low close volume traded_value: tradedValue adjustment_factor: adjustmentFactor basis source final
      ${extraFields} } } } }`);
    for (const bar of bars.nodes) {
      for (const name of ["volume", "traded_value", "listed_shares", "market_cap"]) {
        if (bar[name]) bar[name] = Number(bar[name]);
      }
      rows.push({ code, ...bar });
    }
  }
  return rows;
}

/** How many connections hold a snapshot open while they wait. */
export async function openSnapshots({ platform }) {
  const { rows } = await platform.db.$client.query(
    "select from pg_stat_activity where datname = current_database() and state = 'idle in transaction' and backend_xmin is not null",
  );
  return rows.length;
}
