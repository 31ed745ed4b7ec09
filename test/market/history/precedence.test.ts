import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AUTHORITY } from "../../../src/market/history/stored-bar.ts";
import { startApp } from "../../support/app.ts";
import { runSql } from "../../support/database.ts";
import {
  barsOf,
  csvOf,
  dumpHistory,
  importPaths,
  importRows,
  storeBars,
  wanderingBars,
  withoutChange,
} from "../../support/history.ts";
import { testCodes } from "../../support/kis/stand-in.ts";
import { runCli, temporaryFolder } from "../../support/process.ts";

const { provisional, final, krx, correction } = AUTHORITY;

function fileOf(rows) {
  const path = join(temporaryFolder(), "prices.csv");
  writeFileSync(path, csvOf(rows));
  return path;
}

const errorOf = async (app, rows, options) =>
  (await importPaths(app, [fileOf(rows)], options))[0].error;
const anotherStocks = (count) =>
  wanderingBars("200000", "2025-01-02", count).map((bar) => ({
    ...bar,
    code: "100000",
    volume: bar.volume * 1000,
  }));

test("which of two bars for one day is kept", async () => {
  const app = await startApp();
  const rounded = { volume: 9000, volumeRounded: true };
  const facts = { listedShares: 7, market: "KOSPI" };
  const cases = [
    [["FILE", final, { volume: 200 }], ["FILE", final, { volume: 100 }], { volume: 200 }],
    [["FILE", final, { volume: 200 }], ["KIS", final, { volume: 100 }], { volume: 200 }],
    [["KIS", final, { volume: 200 }], ["KIS", final, { volume: 100 }], { volume: 100 }],
    [["KIS", provisional, { volume: 200 }], ["KIS", provisional, { volume: 100 }], { volume: 100 }],
    [["KIS", final, { change: 5 }], ["KIS", final, { change: 3 }], { change: 3 }],
    [["KIS", final, { volume: 100 }], ["KIS", provisional, { volume: 200 }], { volume: 100 }],
    [["KRX", krx, { volume: 100 }], ["KIS", final, { volume: 200 }], { volume: 100 }],
    [
      ["KIS", provisional, facts],
      ["KIS", final, { volume: 50 }],
      { volume: 50, shares: 7, market: "KOSPI" },
    ],
    [
      ["FILE", final, facts],
      ["KRX", krx, { volume: 50 }],
      { volume: 50, shares: null, market: null },
    ],
    [["FILE", final, {}], ["FILE", final, rounded], { volume: 100, rounded: false }],
    [["FILE", final, {}], ["FILE", correction, rounded], { volume: 100, rounded: false }],
    [["FILE", correction, rounded], ["FILE", final, {}], { volume: 100, rounded: false }],
    [["KIS", provisional, {}], ["FILE", final, rounded], { volume: 9000, rounded: true }],
    [["FILE", final, { volume: 50 }], ["FILE", final, { provisional: true }], { volume: 50 }],
    [["FILE", final, { volume: 50 }], ["FILE", final, { basis: "ADJUSTED" }], { volume: 50 }],
  ];
  const codes = testCodes(cases.length);
  for (const [index, [first, second]] of cases.entries()) {
    for (const [source, authority, fields] of [first, second]) {
      await storeBars(app, barsOf(codes[index], "2025-06-09", [{ close: 100, ...fields }]), {
        source,
        authority,
      });
    }
  }
  expect(
    await runSql(
      app.DATABASE_URL,
      `select volume::int, volume_rounded as rounded, change, listed_shares::int as shares, market from daily_bars
       where not adjusted order by code`,
    ),
  ).toMatchObject(cases.map(([, , kept]) => kept));
});

test("another stock's file is refused with examples and a non-zero exit, raw or adjusted", async () => {
  const app = await startApp();
  const [right, wrong] = [wanderingBars("100000", "2025-01-02", 60), anotherStocks(70)];
  await importRows(app, right);
  const before = await dumpHistory(app);
  const { code, stderr } = await runCli(["import", fileOf(wrong), "--basis", "raw"], {
    env: { DATABASE_URL: app.DATABASE_URL },
  });
  expect(code).toBe(1);
  expect(stderr).toContain(
    `100000 on 2025-01-02 (close ${wrong[0].close} here, ${right[0].close} stored)`,
  );
  expect(stderr).toContain("--replace");
  expect(await errorOf(app, withoutChange(wrong), { basis: "adjusted" })).toMatch(
    /contradicts.*barsDelete/,
  );
  expect(await dumpHistory(app)).toEqual(before);
});

test("a few corrected days pass with a warning, but the market under a wrong date does not", async () => {
  const app = await startApp();
  const bars = barsOf("100000", "2025-06-09", [101, 102, 103, 104, 105, 106]);
  const market = (close) => testCodes(20).flatMap((code) => barsOf(code, "2025-05-07", [close]));
  await importRows(app, [...bars, ...market(100)]);
  const corrected = barsOf("100000", "2025-06-09", [101, 103, 104, 105, 105, 106]);
  expect((await importRows(app, corrected)).warnings).toEqual([
    expect.stringMatching(/^3 of its bars differ/),
  ]);
  expect(await errorOf(app, market(101))).toMatch(/contradicts 20 stored bars/);
});

test.each(["raw", "adjusted"])(
  "the right %s file mends a wrong one's bars, with --replace",
  async (basis) => {
    const right = withoutChange(wanderingBars("100000", "2025-01-02", 60));
    const [clean, mended] = [await startApp(), await startApp()];
    await importRows(clean, right, { basis, replace: true });
    await importRows(mended, anotherStocks(60), { basis });
    expect(await errorOf(mended, right, { basis })).toContain("--replace");
    await importRows(mended, right, { basis, replace: true });
    expect(await dumpHistory(mended)).toEqual(await dumpHistory(clean));
  },
);

test("in one import of many files, each is judged against those before it, and a refused one leaves nothing", async () => {
  const app = await startApp();
  const bars = wanderingBars("100000", "2025-01-02", 40).map((bar, index) => ({
    ...bar,
    name: `이름${index}`,
  }));
  const wrong = anotherStocks(45).map((bar) => ({ ...bar, name: "다른이름" }));
  const paths = bars.map((bar) => fileOf([bar])).toSpliced(10, 0, fileOf(wrong));
  const reports = await importPaths(app, paths, { basis: "raw" });
  expect(reports.map(({ stored }) => stored)).toEqual(Array(40).fill(1).toSpliced(10, 0, null));
  expect(await app.ask('{ stock(code: "100000") { name bars { totalCount } } }')).toEqual({
    name: "이름39",
    bars: { totalCount: 40 },
  });
});
