import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { importFiles } from "../../../src/market/import/import.ts";
import { findInputs } from "../../../src/market/import/reader.ts";
import { startApp, startPlatform } from "../../support/app.ts";
import { runSql } from "../../support/database.ts";
import { calendar } from "./support.ts";

/** Invented files, each with one kind of fault. Their expected results are model-labelled. */
const FOLDER = join(import.meta.dirname, "cases");
const EXPECTED = JSON.parse(readFileSync(join(FOLDER, "expected.json"), "utf8"));
const CASES = Object.entries(EXPECTED).map(([file, expected]) => ({ file, ...expected }));

/** expected.json says in prose what a message must name. These are the words that do. */
const MESSAGES = {
  "991010_주봉.csv": /bars are weekly.*not daily/,
  "991020.KS.csv": /bars are monthly.*not daily/,
  "period_20250331.csv": /rows cover a period \(변동폭.*no high or low\), not a day/,
  "991040.csv": /change is left out where it does not fit the closes/,
  "991050.csv": /change is left out/,
  "index_rows.csv": /index levels \(지수명\), not .*a stock/,
  "991140.SZ.csv": /\.SZ is not a Korean market/,
  "investing_991160.csv": /Volumes are rounded/,
  "no_header_991240.csv": /no header row; add .*날짜,시가,고가,저가,종가,거래량/,
  "wide_closes.csv": /dates are column titles \(a wide sheet\).*no volume/,
  "minutes_991280.csv": /bars are intraday \(시간/,
  "kiwoom_minutes_991290.csv": /bars are intraday \(체결시간/,
  "us_ticker.csv": /ABCD is not a Korean stock code/,
};

async function importCase(db, file) {
  const [, basis] = EXPECTED[file].flags;
  const [report] = await importFiles(
    db,
    await findInputs([join(FOLDER, file)]),
    { basis },
    calendar,
  );
  return report;
}

const storedBars = ({ DATABASE_URL }) =>
  runSql(
    DATABASE_URL,
    `select code, to_char(date, 'YYYY-MM-DD') as date, open, high, low, close, volume::float8
     from daily_bars where code not like 'SIM%' order by 1, 2`,
  );
const inOrder = (bars) => bars.toSorted((a, b) => (a.code + a.date).localeCompare(b.code + b.date));

test.each(CASES.filter(({ refusalMustName }) => refusalMustName))(
  "$file is refused: $refusalMustName",
  async ({ file }) => {
    const platform = await startPlatform();
    expect(await importCase(platform.db, file)).toMatchObject({
      kind: "failed",
      error: expect.stringMatching(MESSAGES[file]),
    });
    expect(await storedBars(platform)).toEqual([]);
  },
);

test.each(CASES.filter(({ bars }) => bars))(
  "$file is stored",
  async ({ file, bars, basis, mustWarn }) => {
    const platform = await startPlatform();
    const report = await importCase(platform.db, file);
    expect(report).toMatchObject({
      error: null,
      rejected: 0,
      accepted: bars.length,
      ...(basis && { basis }),
    });
    if (mustWarn) expect(report.warnings).toContainEqual(expect.stringMatching(MESSAGES[file]));
    expect(await storedBars(platform)).toEqual(inOrder(bars));
  },
);

test.each(CASES.filter(({ afterImport }) => afterImport))(
  "$file gives the right history",
  async ({ file, bars, afterImport: expected }) => {
    const app = await startApp();
    for (const name of [file, ...(expected.with ?? [])]) await importCase(app.platform.db, name);
    await app.market.stocks.clearCacheIfChanged();
    const [{ code }] = bars;
    const { data, extensions } = await app.query(
      `{ stock(code: "${code}") { bars(first: 99) { nodes { date close volume } } }
         adjustments(code: "${code}") { nodes { date factor status } } }`,
    );
    const byDate = (field) =>
      Object.fromEntries(data.stock.bars.nodes.map((bar) => [bar.date, Number(bar[field])]));
    const [latest] = await runSql(
      app.DATABASE_URL,
      `select change_percent from daily_metrics where code = '${code}' order by date desc limit 1`,
    );
    const checks = {
      with: () => {},
      note: () => {},
      bars: async () => expect(await storedBars(app)).toEqual(inOrder(bars)),
      adjustments: (events) =>
        expect(data.adjustments.nodes).toEqual(
          events.map(({ date, factor, status }) => ({
            date,
            factor: factor ? expect.closeTo(factor, 3) : expect.any(Number),
            status: status.endsWith("at least")
              ? expect.stringMatching(/SUSPECTED|DERIVED/)
              : status,
          })),
        ),
      adjustedCloses: (closes) => expect(byDate("close")).toEqual(closes),
      adjustedVolumes: (volumes) => expect(byDate("volume")).toMatchObject(volumes),
      trueChangePercent: (percent) => expect(latest.change_percent).toBeCloseTo(percent, 2),
      CHANGE_PERCENT: (percent) => expect(latest.change_percent).toBeCloseTo(percent, 2),
      warning: () =>
        expect(extensions.warnings).toContainEqual(
          expect.objectContaining({ code: "SUSPECTED_EVENT" }),
        ),
    };
    for (const [name, value] of Object.entries(expected)) await checks[name](value);
  },
);
