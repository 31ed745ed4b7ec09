import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkFiles, importFiles } from "../../../src/market/import/import.ts";
import { findInputs } from "../../../src/market/import/reader.ts";
import { readIndexBars } from "../../../src/market/indices/read-bars.ts";
import { startPlatform } from "../../support/app.ts";
import { inventIndexBar } from "../../support/kis/indices.ts";
import { describeWith, sharedPath } from "../../support/requirements.ts";
import { calendar, folderOf, lines, openDays, workbook } from "../import/support.ts";

const inputsOf = (name, content) => findInputs([join(folderOf({ [name]: content }), name)]);
const checkInputs = async (inputs, options) =>
  (await checkFiles(await inputs, { index: "KOSPI", keepBars: true, ...options }, calendar))[0];
const check = (content, options = {}, name = "levels.csv") =>
  checkInputs(inputsOf(name, content), options);

const BAR = { date: "2025-03-04", open: 2510.11, high: 2540.52, low: 2500.35, close: 2530.44 };
const LEVELS = "2510.11,2540.52,2500.35,2530.44";

test.for([
  [
    "pykrx",
    lines("날짜,시가,고가,저가,종가,거래량", `2025-03-04,${LEVELS},400000001`),
    400_000_001,
  ],
  [
    "KRX's site, whose volume is in thousands",
    lines(
      "일자,종가,대비,시가,고가,저가,거래량",
      '2025/03/04,"2,530.44",1.5,"2,510.11","2,540.52","2,500.35","400,000"',
    ),
    null,
  ],
  [
    "a unit in the title",
    lines("일자,시가지수,고가지수,저가지수,종가지수,거래량(천주)", `20250304,${LEVELS},400000`),
    4e8,
  ],
  [
    "yfinance",
    lines(
      "Price,Close,High,Low,Open,Volume",
      "Ticker,^KS11,^KS11,^KS11,^KS11,^KS11",
      "Date,,,,,",
      "2025-03-04,2530.43994140625,2540.52001953125,2500.35009765625,2510.110107421875,400000",
    ),
    null,
  ],
  ["Investing.com", lines("Date,Open,High,Low,Price,Vol.", `2025-03-04,${LEVELS},400.12M`), null],
  [
    "decimal commas",
    lines("Date;Open;High;Low;Close", "2025-03-04;2.510,11;2.540,52;2.500,35;2.530,44"),
    null,
  ],
  [
    "several indices",
    lines(
      "날짜,지수명,시가,고가,저가,종가",
      "2025-03-04,코스피 (외국주포함),-,-,-,-",
      "2025-03-04,코스피 200,330.1,335.2,329.3,334.4",
      `2025-03-04,코스피,${LEVELS}`,
    ),
    null,
  ],
])("the layout of %s gives exact levels", async ([, content, volume]) => {
  expect(await check(content)).toMatchObject({
    kind: "index",
    error: null,
    accepted: 1,
    rejected: 0,
    bars: [{ ...BAR, code: "KOSPI", volume }],
  });
});

test("closes alone are enough, and a workbook's sheets of other indices are passed over", async () => {
  const sheet = (close) => [
    ["날짜", "체결가", "전일비"],
    ["2025.03.04", close, 1.5],
  ];
  const book = workbook({ 코스닥: sheet(737.9), 코스피: sheet(2530.44) });
  expect(await check(book, {}, "a.xlsx")).toMatchObject({
    bars: [{ date: "2025-03-04", open: null, close: 2530.44 }],
    warnings: [expect.stringContaining("코스닥 is passed over")],
  });
});

test("a wrong row is rejected with its line, and both of two rows that differ", async () => {
  const good = openDays(6, "2025-04-01").map((day) => `${day},${LEVELS}`);
  const report = await check(
    lines(
      "Date,Open,High,Low,Close",
      "2025-03-04,2510.11,2520.52,2500.35,2530.44",
      "2025-03-05,2510.11,2540.52,2500.35,abc",
      `2025-03-06,${LEVELS}`,
      "2025-03-06,2510.11,2540.52,2500.35,2530.45",
      `2025-03-08,${LEVELS}`,
      ...good,
      good[0],
    ),
  );
  expect(report).toMatchObject({ accepted: 6, rejected: 4, skipped: 1, duplicates: 1 });
  expect(report.rejections.map(({ line, reason }) => `${line} ${reason}`)).toEqual([
    "2 the close 2530.44 is above the high 2520.52",
    '3 "abc" in Close is not a number',
    "4 lines 4 and 5 differ on 2025-03-06",
    "5 lines 4 and 5 differ on 2025-03-06",
  ]);
});

const PLAIN = lines("Date,Open,High,Low,Close,Volume", `2025-03-04,${LEVELS},400000000`);
const fridays = Array.from({ length: 30 }, (_, week) =>
  new Date(Date.UTC(2019, 0, 4 + 7 * week)).toISOString().slice(0, 10),
);

test.for([
  ["kosdaq.csv", PLAIN, {}, /name says KOSDAQ, but --index says KOSPI/],
  ["KOSPI_200.csv", PLAIN, {}, /says KOSPI200/],
  ["코스닥 150.csv", PLAIN, { index: "KOSDAQ" }, /says KOSDAQ 150/],
  ["kospi_2001.csv", PLAIN, { index: "KOSPI200" }, /says KOSPI,/],
  ["a.csv", lines("Date,Name,Close", "2025-03-04,코스닥,737.9"), {}, /No row is of KOSPI.*코스닥/],
  ["a.csv", lines("Date,Code,Close", "2025-03-04,900001,2500"), {}, /No row is of KOSPI.*900001/],
  ["900001.csv", lines("Date,Close", "2025-03-04,2500"), {}, /not an index's levels/],
  ["a.csv", lines("Date,Close", "2025-03-04,253044"), {}, /not an index's levels/],
  ["a.csv", lines("Date,Close", ...fridays.map((day) => `${day},2530.44`)), {}, /weekly/],
  ["a.csv", lines("지수명,종가", "코스피,2530.44"), {}, /pass --date/],
  ["a.csv", PLAIN, { code: "900001" }, /cannot be used with --index/],
  ["kospi.csv", PLAIN, { index: undefined }, /index levels.*--index KOSPI/],
])("refusal %#: %s", async ([name, content, options, message]) => {
  expect((await check(content, options, name)).error).toMatch(message);
});

const ALL = { from: "1980-01-01", to: "2999-01-01", simulated: false };

test("stored bars show that a file is of another index, and --replace corrects them", async () => {
  const { db } = await startPlatform();
  const days = openDays(20);
  const load = async (
    index,
    levelsOf,
    someDays,
    { replace = false, columns = ["open", "close"], edit = (text) => text } = {},
  ) => {
    const rows = someDays.map((day) => [
      day,
      ...columns.map((column) => inventIndexBar(levelsOf, day)[column]),
    ]);
    const inputs = await inputsOf("a.csv", edit(lines(`Date,${columns}`, ...rows)));
    return (await importFiles(db, inputs, { index, replace }, calendar))[0];
  };
  const stored = () => readIndexBars(db, { code: "KOSPI", ...ALL });
  const [early, late] = [days.slice(0, 10), days.slice(10)];

  expect(await load("KOSPI", "KOSPI", early)).toMatchObject({ stored: 10 });
  expect(await load("KOSPI", "KOSPI", early, { columns: ["close"] })).toMatchObject({ stored: 0 });
  expect((await load("KOSDAQ", "KOSPI", days)).error).toMatch(/those stored for KOSPI, not/);
  expect((await load("KOSPI", "KOSDAQ", days)).error).toMatch(/contradicts 10 stored closes/);
  expect((await load("KOSPI", "KOSDAQ", late)).error).toMatch(/but KOSPI closed at/);
  expect(await stored()).toHaveLength(10);

  const { open, close } = inventIndexBar("KOSPI", days[0]);
  const edit = (text) => text.replace(`,${close}\n`, ",2499.99\n");
  expect(await load("KOSPI", "KOSPI", days, { edit })).toMatchObject({
    stored: 10,
    warnings: [expect.stringContaining(`${days[0]} differ, and are kept`)],
  });
  expect((await stored())[0]).toMatchObject({ open, close });
  await load("KOSPI", "KOSPI", days, { edit, replace: true });
  expect((await stored())[0]).toMatchObject({ close: 2499.99 });
});

describeWith("shared", "real files of indices", () => {
  const wire = (path) => findInputs([sharedPath(`market/wire/${path}`)]);

  test("eleven years of each index are stored whole, and agree with KRX's and KIS's answers", async () => {
    const manifest = JSON.parse(readFileSync(sharedPath("market/wire/manifest-more.json"), "utf8"));
    const { db } = await startPlatform();
    const load = async (path, index) =>
      (await importFiles(db, await wire(path), { index }, calendar))[0];
    for (const code of ["KOSPI", "KOSDAQ", "KOSPI200"]) {
      const path = `index/${code.toLowerCase()}-2015-2026.csv.gz`;
      const { rows, sumClose } = manifest.find(({ file }) => file === path);
      expect(await load(path, code)).toMatchObject({
        accepted: rows,
        stored: rows,
        rejections: [],
        warnings: [],
      });
      const bars = await readIndexBars(db, { code, ...ALL });
      expect(bars.reduce((sum, { close }) => sum + Math.round(close * 100), 0)).toBe(
        Math.round(sumClose * 100),
      );
      const family = code === "KOSDAQ" ? "kosdaq" : "kospi";
      expect(await load(`krx-api/${family}_dd_trd-20240105.recorded.json`, code)).toMatchObject({
        accepted: 1,
        stored: 0,
        warnings: [],
      });
    }
    // Its newest row was recorded during the session.
    expect(await load("kis-rest/index-daily-0001.recorded.json", "KOSPI")).toMatchObject({
      accepted: 100,
      stored: 0,
      warnings: [expect.stringContaining("The stored bars of 2025-09-29 differ")],
    });
  });
});
