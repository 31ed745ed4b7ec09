import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../../support/app.ts";
import { runSql } from "../../support/database.ts";
import { csvOf, importPaths, importRows, tradingDays } from "../../support/history.ts";
import { temporaryFolder } from "../../support/process.ts";

const DAYS = tradingDays("2025-03-10", 20).map((date, index) => ({
  code: "100000",
  date,
  open: 10_000 + index * 100,
  high: 10_200 + index * 100,
  low: 9900 + index * 100,
  close: 10_100 + index * 100,
  volume: 1000 + index * 7,
}));

const sumOf = (days, date) => ({
  ...days[0],
  date,
  high: days.at(-1).high,
  close: days.at(-1).close,
  volume: days.reduce((sum, { volume }) => sum + volume, 0),
});
const ofAnotherStock = (bar) => ({
  ...bar,
  open: bar.open * 2,
  high: bar.high * 2,
  low: bar.low * 2,
  close: bar.close * 2,
  volume: bar.volume * 2,
});

function fileOf(rows) {
  const path = join(temporaryFolder(), "prices.csv");
  writeFileSync(path, csvOf(rows));
  return path;
}

const tryImport = async (app, rows, options = {}) =>
  (await importPaths(app, [fileOf(rows)], { basis: "raw", ...options }))[0];

const storedBars = (app) =>
  runSql(
    app.DATABASE_URL,
    `select code, date::text, open, high, low, close, volume::float8 from daily_bars
     where code = '100000' order by date`,
  );

test("files that are not the stored stock's daily bars are refused", async () => {
  const app = await startApp();
  await importRows(app, DAYS);
  const week = DAYS.slice(5, 10);
  for (const [rows, cause, options] of [
    [[sumOf(week, week[0].date)], /sum of several stored days/],
    [[sumOf(week, week[4].date)], /sum of several stored days/],
    [[sumOf(week, week[4].date)], /sum of several stored days/, { replace: true }],
    [
      DAYS.map((bar) => ({ ...bar, volume: bar.volume * bar.close })),
      /20 stored bars.*volume 10100000 here, 1000 stored/,
    ],
    [DAYS.slice(-3).map(ofAnotherStock), /3 stored bars.*are kept/],
  ]) {
    expect((await tryImport(app, rows, options)).error).toMatch(cause);
  }
  expect(await storedBars(app)).toEqual(DAYS);
});

test("one clearly different bar is named, and stored only with --replace", async () => {
  const app = await startApp();
  await importRows(app, DAYS.slice(0, -1));
  const rows = DAYS.with(3, ofAnotherStock(DAYS[3]));
  expect(await tryImport(app, rows)).toMatchObject({
    stored: 1,
    warnings: [expect.stringContaining("stored bars are kept for 100000 on 2025-03-13")],
  });
  expect(await storedBars(app)).toEqual(DAYS);
  await tryImport(app, rows, { replace: true });
  expect(await storedBars(app)).toEqual(rows);
});

test("a bar saved during the session, or with a little less volume, loses in either order", async () => {
  const lesser = DAYS.map((bar) => ({ ...bar, volume: bar.volume - 50 }))
    .with(18, { ...DAYS[18], high: 11_850, low: 11_800, close: 11_850, volume: 90 })
    .with(19, { ...DAYS[19], open: 0, high: 0, low: 0, close: DAYS[18].close, volume: 0 });
  for (const files of [
    [lesser, DAYS],
    [DAYS, lesser],
  ]) {
    const app = await startApp();
    for (const rows of files) await importRows(app, rows);
    expect(await storedBars(app)).toEqual(DAYS);
  }
});

test("a market's day under the date before or after is refused", async () => {
  const app = await startApp();
  const market = (date, extraVolume = 0) =>
    DAYS.map((bar, index) => ({
      ...bar,
      code: String(100_000 + index * 10),
      date,
      volume: bar.volume + extraVolume,
    }));
  await importRows(app, market("2025-03-14"));
  for (const date of ["2025-03-13", "2025-03-17"]) {
    expect((await tryImport(app, market(date))).error).toMatch(/repeat .* stored for 2025-03-14/);
  }
  expect((await tryImport(app, market("2025-03-14"))).error).toBeNull();
  const inOneImport = [market("2025-03-17", 1), market("2025-03-18", 1), market("2025-03-18", 2)];
  expect(await importPaths(app, inOneImport.map(fileOf))).toMatchObject([
    { stored: 20 },
    { error: expect.stringContaining("stored for 2025-03-17") },
    { stored: 20 },
  ]);
});
