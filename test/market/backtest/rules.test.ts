import { describe, expect, test } from "vitest";
import { tradesCsv, tradesCsvParts } from "../../../src/market/backtest/csv.ts";
import {
  limitAtOpen,
  salesTax,
  settlementDay,
} from "../../../src/market/backtest/exchange-rules.ts";
import { measurePerformance, turnoverPercent } from "../../../src/market/backtest/performance.ts";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { dayNumber } from "../../../src/platform/dates.ts";

describe("the sales tax", () => {
  test.each([
    ["2019-05-29", "KOSPI", 3000],
    ["2019-05-29", "KONEX", 3000],
    ["2019-05-30", "KOSDAQ", 2500],
    ["2019-05-30", "KONEX", 1000],
    ["2020-12-28", "KOSPI", 2500],
    ["2020-12-29", "KOSPI", 2300],
    ["2022-12-27", "KOSDAQ", 2300],
    ["2022-12-28", "KOSDAQ", 2000],
    ["2023-12-27", "KOSPI", 1800],
    ["2024-12-26", "KOSPI", 1800],
    ["2024-12-27", "KOSPI", 1500],
    ["2025-12-26", "KOSDAQ", 1500],
    ["2025-12-29", "KOSDAQ", 2000],
    ["2025-12-29", "FUND", 0],
  ])("on a million won sold on %s on %s is %d", (day, board, tax) => {
    expect(salesTax(1_000_099, board, settlementDay(new TradingCalendar(), day))).toBe(tax);
  });
});

describe("an open", () => {
  test.each([
    ["2025-11-13", "KOSDAQ", 7930, { open: 10_300 }, "UPPER_LIMIT"],
    ["2025-11-13", "KOSDAQ", 7930, { open: 10_290 }, undefined],
    ["2025-11-13", "KOSDAQ", 7930, { open: 5560, high: 7000 }, "LOWER_LIMIT"],
    ["2025-11-13", "KOSDAQ", 7930, { open: 5560, low: 3000 }, undefined],
    ["2025-11-13", "KOSDAQ", 7930, { open: 800 }, undefined],
    ["2025-11-13", "KONEX", 1000, { open: 1150 }, "UPPER_LIMIT"],
    ["2025-11-13", "FUND", 30_015, { open: 39_015 }, "UPPER_LIMIT"],
    ["2015-06-12", "KOSPI", 10_000, { open: 11_500 }, "UPPER_LIMIT"],
    ["2015-06-15", "KOSPI", 10_000, { open: 11_500 }, undefined],
    ["2022-06-15", "KOSPI", 101_000, { open: 131_000 }, "UPPER_LIMIT"],
    ["2022-06-15", "KOSDAQ", 101_000, { open: 131_300 }, "UPPER_LIMIT"],
    ["2023-06-15", "KOSPI", 101_000, { open: 131_300 }, "UPPER_LIMIT"],
    ["2025-11-13", "KOSPI", 2, { open: 2 }, undefined],
    ["2025-11-13", "KOSPI", 158.6, { open: 206, adjusted: true }, "UPPER_LIMIT"],
    ["2025-11-13", "KOSPI", 158.6, { open: 205, high: 206, adjusted: true }, undefined],
    ["2025-11-13", "KOSPI", 158.6, { open: 111.2, adjusted: true }, "LOWER_LIMIT"],
  ])("on %s on %s from %d at %j is on %s", (day, board, base, prices, limit) => {
    const bar = { base, high: prices.open, low: prices.open, adjusted: false, ...prices };
    expect(limitAtOpen(bar, board, dayNumber(day))).toBe(limit);
  });
});

describe("the figures", () => {
  const values = [
    { date: "2024-12-30", value: 110 },
    { date: "2025-01-02", value: 88 },
    { date: "2025-01-31", value: 110 },
    { date: "2025-12-30", value: 121 },
  ];

  test("follow their definitions", () => {
    // The daily returns are 10, -20, 25 and 10 percent.
    const volatility = Math.sqrt(((3.75 ** 2 * 2 + 26.25 ** 2 + 18.75 ** 2) / 3) * 252);
    expect(measurePerformance(100, values, 3)).toEqual({
      finalValue: 121,
      returnPercent: 21,
      cagrPercent: expect.closeTo((1.21 ** (365.25 / 366) - 1) * 100),
      maxDrawdownPercent: 20,
      volatilityPercent: expect.closeTo(volatility),
      sharpeRatio: expect.closeTo((6.25 * 252 - 3) / volatility, 6),
      years: [
        { period: "2024", returnPercent: 10 },
        { period: "2025", returnPercent: 10 },
      ],
      months: [
        { period: "2024-12", returnPercent: 10 },
        { period: "2025-01", returnPercent: 0 },
        { period: "2025-12", returnPercent: 10 },
      ],
    });
    expect(turnoverPercent(429, values)).toBeCloseTo((200 * 365.25) / 366);
  });

  test("are null where they have no meaning, and a first day's loss is a drawdown", () => {
    expect(measurePerformance(1, [{ date: "2025-01-02", value: 100 }], 0)).toMatchObject({
      cagrPercent: null,
      volatilityPercent: null,
      sharpeRatio: null,
    });
    expect(measurePerformance(200, values.slice(0, 1), 0).maxDrawdownPercent).toBe(45);
    const flat = values.map(({ date }) => ({ date, value: 100 }));
    expect(measurePerformance(100, flat, 3)).toMatchObject({
      volatilityPercent: 0,
      sharpeRatio: null,
    });
  });
});

test("a long file of trades is whole, and one that is too long for the API is refused", async () => {
  const withTrades = (length) => ({
    trades: Array.from({ length }, (_, shares) => ({ code: "000010", shares })),
    names: { nameOn: () => null },
  });
  const lines = (await tradesCsv(withTrades(2500))).split("\r\n").slice(1, -1);
  expect(lines.map((line) => Number(line.split(",")[4]))).toEqual([...Array(2500).keys()]);
  await expect(tradesCsv(withTrades(200_001))).rejects.toThrow("use `tickscan backtest --trades`");
  expect(tradesCsvParts(withTrades(200_001)).next().value).toContain("DATE,CODE");
});
