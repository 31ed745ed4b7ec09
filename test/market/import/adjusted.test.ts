import { describe, expect, test } from "vitest";
import { lines, openDays, read } from "./support.ts";

/** Sixty days as traded, with a 50-for-1 split after the fortieth, and the same days adjusted. */
const RAW = openDays(60).map((date, index) => {
  const close = (index < 40 ? 50 : 1) * 50_000 + (index < 40 ? 1000 : 100) * ((index * 7) % 11);
  return { date, close, volume: 10_001 + index * 37, scale: index < 40 ? 50 : 1 };
});
const DAYS = RAW.map(({ date, close, volume, scale }, index) => {
  const previous = RAW[index - 1] ?? RAW[0];
  const change = close - (previous.close * scale) / previous.scale;
  const value = Math.round(close * volume * 1.001);
  return { date, raw: close, close: close / scale, volume, scaled: volume * scale, change, value };
});
const fileOf = (titles, cells, days = DAYS) =>
  lines(`일자,${titles}`, ...days.map((day) => [day.date, ...cells(day)]));
const changesOf = ({ bars }) =>
  bars.toSorted((a, b) => a.date.localeCompare(b.date)).map(({ change }) => change);

describe("a change that misses the closes day after day", () => {
  test.each([
    ["oldest first", DAYS],
    ["newest first", DAYS.toReversed()],
  ])("is left out beside adjusted prices, %s", async (_, days) => {
    const reading = await read(
      fileOf("종가,거래량,대비", (day) => [day.close, day.volume, day.change], days),
    );
    expect(changesOf(reading)).toEqual(
      DAYS.map(({ change }, index) => (index < 40 ? null : change)),
    );
    expect(reading.basis).toBe("PRICE_ADJUSTED");
    expect(reading.warnings.join()).toMatch(/does not fit the closes, day after day \(40 rows/);
  });

  test("is left out where it is all zeros, which shows no adjustment", async () => {
    const reading = await read(fileOf("종가,거래량,대비", (day) => [day.raw, day.volume, 0]));
    expect([new Set(changesOf(reading)), reading.basis]).toEqual([new Set([null]), "RAW"]);
  });

  test("a split and a rights issue the day after keep theirs", async () => {
    const days = DAYS.map((day, index) => (index === 41 ? { ...day, change: 2000 } : day));
    const reading = await read(
      fileOf("종가,거래량,대비", (day) => [day.raw, day.volume, day.change], days),
    );
    expect(changesOf(reading)).toEqual(days.map(({ change }) => change));
  });
});

describe("volume beside adjusted prices", () => {
  const millions = (day) => Math.round(day.value / 1e6);
  test.each([
    ["ADJUSTED", "종가,거래량,거래대금", (day) => [day.close, day.scaled + 1, day.value]],
    ["ADJUSTED", "현재가,거래량,거래대금", (day) => [day.close, day.scaled + 1, millions(day)]],
    ["ADJUSTED", "종가,거래량", (day) => [day.close, day.scaled]],
    ["PRICE_ADJUSTED", "종가,거래량,거래대금", (day) => [day.close, day.volume, day.value]],
    ["PRICE_ADJUSTED", "현재가,거래량,거래대금", (day) => [day.close, day.volume, millions(day)]],
    [
      "PRICE_ADJUSTED",
      "종가,거래량,Amount",
      (day) => [day.close, day.volume, day.close * day.volume],
    ],
    ["PRICE_ADJUSTED", "종가,거래량", (day) => [day.close, day.volume]],
  ])("is found to be %s in %s", async (basis, titles, cells) => {
    expect((await read(fileOf(titles, cells))).basis).toBe(basis);
  });

  test("is adjusted if the flag says so, unless the file proves otherwise", async () => {
    const bare = fileOf("종가,거래량", (day) => [day.close, day.volume]);
    expect((await read(bare, { basis: "adjusted" })).basis).toBe("ADJUSTED");
    expect((await read(bare, { basis: "price-adjusted" })).basis).toBe("PRICE_ADJUSTED");
    const valued = fileOf("종가,거래량,거래대금", (day) => [day.close, day.volume, day.value]);
    expect(await read(valued, { basis: "adjusted" })).toMatchObject({
      basis: "PRICE_ADJUSTED",
      warnings: expect.arrayContaining([
        expect.stringContaining("volume is taken as raw, because value ÷ volume"),
      ]),
    });
  });
});

test.each([
  ["RAW", "2025-06-01", 2100, 2102],
  ["RAW", "2025-06-01", 30_000, 30_025],
  ["RAW", "2025-06-01", 30_005, 30_007],
  ["PRICE_ADJUSTED", "2024-06-01", 2100, 2102],
  ["PRICE_ADJUSTED", "2025-06-01", 2101, 2102],
])("prices are %s after %s where %d closes at %d", async (basis, start, open, close) => {
  const rows = openDays(5, start).map((date) => `${date},${open},${close},1`);
  expect((await read(lines("Date,Open,Close,Volume", ...rows))).basis).toBe(basis);
});

test("a close up to 2% outside its range is taken only among adjusted prices", async () => {
  const outcome = async (high, close, options?) => {
    const rows = openDays(4).map(
      (date, index) => `${date},${high},1000,${index === 1 ? close : high},1`,
    );
    const { bars, rejections } = await read(lines("Date,High,Low,Close,Volume", ...rows), options);
    return rejections[0]?.reason ?? bars.find((bar) => bar.close === close).high;
  };
  expect(await outcome(30_013, 30_600)).toBe(30_600);
  expect(await outcome(1500, 1525, { basis: "price-adjusted" })).toBe(1525);
  expect(await outcome(30_013, 30_700)).toMatch(/above the high/);
  expect(await outcome(30_000, 30_300)).toMatch(/above the high/);
});

describe("the percentage of a file without amounts", () => {
  const percents = async (...values) => {
    const rows = [1000, 1010, 990, 1000, 1020].map(
      (close, index) => `${openDays(5)[index]},${close},1,${values[index]}`,
    );
    return (await read(lines("Date,Close,Volume,등락률", ...rows))).bars.map(
      ({ changePercent }) => changePercent,
    );
  };
  const NONE = Array(5).fill(undefined);

  test("is passed on, from percentages or fractions", async () => {
    expect(await percents("5%", "1%", "-1.98%", "1.01%", "2%")).toEqual([5, 1, -1.98, 1.01, 2]);
    expect(await percents(0.05, 0.01, -0.0198, 0.0101, 0.02)).toEqual([5, 1, -1.98, 1.01, 2]);
  });

  test("is left out if it lacks signs, misses the closes, or passes the price limit", async () => {
    expect(await percents(5, 1, 1.98, 1.01, 2)).toEqual(NONE);
    expect(await percents(5, 3, -4, 7, -2)).toEqual(NONE);
    expect(await percents(-98, 1, -1.98, 1.01, 2)).toEqual([undefined, 1, -1.98, 1.01, 2]);
  });
});
