import { expect, test } from "vitest";
import { TradingCalendar } from "../../src/market/calendar/calendar.ts";
import { startApp } from "../support/app.ts";
import { seoul } from "../support/clock.ts";

const calendar = new TradingCalendar();

test.each([
  ["2026-03-10 08:29", "2026-03-09", false, "2026-03-10 08:30"],
  ["2026-03-10 08:30", "2026-03-10", true, "2026-03-11 08:30"],
  ["2026-03-10 19:00", "2026-03-10", false, "2026-03-11 08:30"],
  ["2026-09-15 19:00", "2026-09-15", true, "2026-09-16 08:30"],
  ["2026-09-26 12:00", "2026-09-23", false, "2026-09-28 08:30"],
  ["2026-12-31 12:00", "2026-12-30", false, "2027-01-04 08:30"],
])("at %s the trading day is %s", (time, day, trading, nextStart) => {
  const now = seoul(time).getTime();
  expect(calendar.tradingDayAt(now)).toBe(day);
  expect(calendar.isTrading(now)).toBe(trading);
  expect(new Date(calendar.nextSessionStart(now))).toEqual(seoul(nextStart));
});

test("a weekday of a year without a list counts as open, and says that it is a guess", () => {
  expect(calendar.day("2031-03-04")).toMatchObject({ open: true, confirmed: false });
});

test("an override reaches every server, and can be taken back", async () => {
  const first = await startApp();
  const second = await startApp({ DATABASE_URL: first.DATABASE_URL });
  const seen = async () =>
    (await second.query('{ marketDay(date: "2026-03-10") { open overridden } }')).data.marketDay;
  await first.query(
    'mutation { calendarOverride(date: "2026-03-10", open: false) { day { open } } }',
  );
  await expect.poll(seen).toEqual({ open: false, overridden: true });
  await first.query('mutation { calendarOverride(date: "2026-03-10") { day { open } } }');
  await expect.poll(seen).toEqual({ open: true, overridden: false });
});
