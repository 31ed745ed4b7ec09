import { expect, test } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { barValidator } from "../../../src/market/history/validator.ts";

const ROW = {
  code: "9000A1",
  date: "2025-03-14",
  open: 1000,
  high: 1100,
  low: 900,
  close: 1050,
  volume: 10,
};
const judge = (changes) =>
  barValidator(new TradingCalendar(), "2025-03-14")({ ...ROW, ...changes });

test("an accepted row has null for what was not given", () => {
  expect(judge({ open: undefined })).toEqual({
    outcome: "accept",
    bar: {
      ...ROW,
      open: null,
      change: null,
      tradedValue: null,
      listedShares: null,
      marketCap: null,
      market: null,
    },
  });
});

test.each([
  ["a move beyond 30%", { change: 800 }],
  ["a close rounded to just above the high", { close: 1105 }],
  ["an open rounded to just below the low", { open: 899 }],
  ["no range at all", { open: null, high: null, low: null }],
  ["a halt", { open: 0, high: 0, low: 0, volume: 0 }],
  ["trades outside the session only", { open: 0, high: 0, low: 0 }],
])("accepts %s as it is", (_, changes) => {
  expect(judge(changes)).toMatchObject({ outcome: "accept", bar: changes });
});

test("a flat bar without volume is a day without trades", () => {
  const flat = { open: 1050, high: 1050, low: 1050 };
  expect(judge({ ...flat, volume: 0 }).bar).toMatchObject({
    open: 0,
    high: 0,
    low: 0,
    close: 1050,
  });
  expect(judge(flat).bar).toMatchObject(flat);
});

test.each([
  [{ code: undefined }, "the code is missing"],
  [{ code: "5930" }, "5930 is not a stock code"],
  [{ date: null }, "the date is missing"],
  [{ date: "2025-02-30" }, "2025-02-30 is not a date"],
  [{ date: "2025-03-15" }, "2025-03-15 is in the future"],
  [{ date: "1900-01-02" }, "1900-01-02 is before the exchange opened"],
  [{ close: null }, "the close is missing"],
  [{ close: 0 }, "the close 0 is not above 0"],
  [{ close: Number.NaN }, "the close NaN is not above 0"],
  [{ volume: undefined }, "the volume is missing"],
  [{ volume: -1 }, "the volume -1 is negative"],
  [{ volume: 1.5 }, "the volume 1.5 is not a whole number"],
  [{ volume: 2 ** 49 }, "the volume 562949953421312 is too large"],
  [{ marketCap: 2 ** 53 }, "the market cap 9007199254740992 is too large"],
  [{ close: 1106 }, "the close 1106 is above the high 1100"],
  [{ open: 894 }, "the open 894 is below the low 900"],
  [{ open: 50, high: 50, low: 50, close: 53 }, "the close 53 is above the high 50"],
  [{ low: 1200 }, "the low 1200 is above the high 1100"],
  [{ low: 0 }, "the low 0 is not above 0"],
  [{ change: 1050 }, "the change 1050 leaves no base price for the close 1050"],
  [{ marketCap: -5 }, "the market cap -5 is negative"],
])("rejects %j", (changes, reason) => {
  expect(judge(changes)).toEqual({ outcome: "reject", reason });
});

test("skips rows without prices, and days that are known to be closed", () => {
  expect(judge({ open: null, high: null, low: null, close: null, volume: null }).outcome).toBe(
    "skip",
  );
  expect(judge({ date: "2025-03-03", close: 0 })).toEqual({
    outcome: "skip",
    reason: "the market was closed that day",
  });
  const unsure = { day: () => ({ open: false, confirmed: false }) };
  expect(barValidator(unsure)(ROW).outcome).toBe("accept");
});
