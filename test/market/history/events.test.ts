import fc from "fast-check";
import { expect, test } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { deriveStockData, EARLIEST_DAY_NUMBER } from "../../../src/market/history/derivation.ts";
import { isCloseRoundedUp, roundToTick, tickSize } from "../../../src/market/prices.ts";
import { dayNumber, dayOf } from "../../../src/platform/dates.ts";
import { barsOf, tradingDays } from "../../support/history.ts";

const calendar = new TradingCalendar();

function derived(rows, overrides = []) {
  const bars = rows.map(({ date, shares, basis = "RAW", ...row }) => ({
    day: dayNumber(date),
    unitDay: dayNumber(basis === "RAW" ? date : rows.at(-1).date),
    basis,
    marketCap: shares ? shares * row.close : null,
    changePercent: null,
    source: "FILE",
    final: true,
    ...row,
  }));
  return deriveStockData(
    { code: "100000", changedFrom: EARLIEST_DAY_NUMBER, bars, overrides },
    calendar,
  );
}

/** `null` in place of a close leaves that day out. */
const series = (closes, shared = {}) =>
  barsOf(
    "100000",
    "2025-06-09",
    closes.map((close) => close ?? 1),
  )
    .map((bar, index) => ({
      ...bar,
      ...shared,
      ...(typeof closes[index] === "object" && closes[index]),
    }))
    .filter((_, index) => closes[index] !== null);
const hole = (days) => Array(days).fill(null);
const halted = (close, shares) => ({ close, volume: 0, shares });
const NO_CHANGE = { change: null };
const ADJUSTED = { change: null, basis: "PRICE_ADJUSTED" };

test.each([
  [2102, 2105, "2025-06-11", true],
  [10_005, 10_010, "2025-06-11", true],
  [52_347, 52_350, "2025-06-11", true],
  [2102, 2100, "2025-06-11", false],
  [2100, 2105, "2025-06-11", false],
  [1502, 1505, "2025-06-11", false],
  [1502, 1505, "2022-06-10", true],
  [150_100, 150_500, "2022-06-10", true],
  [150_100, 150_500, "2025-06-11", false],
])(
  "a close of %d and a base price of %d on %s: rounded up is %s",
  (close, base, date, expected) => {
    expect(isCloseRoundedUp(close, base, dayNumber(date))).toBe(expected);
  },
);

test.each([
  ["a close between ticks", series([2100, 2102, { close: 2110, base: 2105 }]), []],
  ["a split after such a close", series([10_005, { close: 2000, base: 2001 }]), [["DERIVED", 0.2]]],
  [
    "a reverse split that leaves the base price",
    series([halted(2080, 29_129_000), { close: 625_000, shares: 19_419 }]),
    [["DERIVED", 1500]],
  ],
  [
    "the same with the share count changed during the halt",
    series([
      { close: 200, shares: 1e6 },
      halted(200, 1e6),
      halted(200, 1e4),
      { close: 9000, shares: 1e4 },
    ]),
    [["DERIVED", 100]],
  ],
  [
    "the same after a halt with no rows",
    series([{ close: 200, shares: 1e6 }, ...hole(9), { close: 9000, base: 200, shares: 1e4 }]),
    [["DERIVED", 100]],
  ],
  ["the same without a share count", series([halted(200), 9000]), [["SUSPECTED", 45]]],
  [
    "the same on a provisional bar",
    series([halted(200, 1e6), { close: 9000, shares: 1e4, final: false }]),
    [["SUSPECTED", 100]],
  ],
  [
    "a reverse split that a crash hides",
    series([halted(200, 1e6), { close: 210, shares: 1e5 }]),
    [["SUSPECTED", 10]],
  ],
  [
    "a share count that follows the base price late",
    series([
      halted(200, 1e6),
      { ...halted(2000, 1e6), base: 2000 },
      { close: 2100, shares: 1e6 },
      { close: 2100, shares: 1e5 },
    ]),
    [["DERIVED", 10]],
  ],
  [
    "a sell-off before a delisting, with new shares",
    series([halted(640, 1e6), { close: 75, shares: 8e6 }, 170]),
    [],
  ],
  [
    "a jump after a halt with no rows",
    series([200, ...hole(16), 6000], NO_CHANGE),
    [["SUSPECTED", 30]],
  ],
  [
    "a 2-for-1 split in a short hole",
    series([5000, ...hole(3), 2500], NO_CHANGE),
    [["SUSPECTED", 0.5]],
  ],
  [
    "a bonus issue in a hole",
    series([{ close: 6000, shares: 1e6 }, ...hole(30), { close: 4800, base: 4900, shares: 1.2e6 }]),
    [["SUSPECTED", 4900 / 6000]],
  ],
  [
    "a split after a halt with no rows, and a fall on its first day",
    series([18_550, ...hole(12), { close: 3170, base: 3710 }]),
    [["SUSPECTED", 0.2]],
  ],
  [
    "the same with only a percentage",
    series([18_550, ...hole(12), { close: 3339, changePercent: -10 }], NO_CHANGE),
    [["SUSPECTED", 0.2]],
  ],
  [
    "the same where an adjusted file follows raw bars",
    series([18_550, ...hole(12), { close: 3170, base: 3710, basis: "PRICE_ADJUSTED" }]),
    [["SUSPECTED", 0.2]],
  ],
  [
    "the same with no halt, after a provisional close",
    series([
      { close: 18_550, final: false },
      { close: 3170, base: 3710 },
    ]),
    [["SUSPECTED", 0.2]],
  ],
  ["two limit-ups, one of them missing", series([1000, null, { close: 1690, base: 1300 }]), []],
  ["a jump inside an adjusted file", series([5000, 100, 101], ADJUSTED), [["SUSPECTED", 0.02]]],
  [
    "an event that only the percentage shows",
    series([12_500, { close: 10_100, changePercent: 1 }], NO_CHANGE),
    [["SUSPECTED", 0.8]],
  ],
  [
    "rounded and unknown percentages",
    series(
      [2102, { close: 2150, changePercent: 2.1 }, { close: 2200, changePercent: 0 }],
      NO_CHANGE,
    ),
    [],
  ],
  [
    "a moved base price after a provisional close",
    series([
      { close: 5000, final: false },
      { close: 4900, base: 4800 },
    ]),
    [],
  ],
  [
    "a moved base price on a provisional bar",
    series([5000, { close: 4100, base: 4000, final: false }]),
    [["DERIVED", 0.8]],
  ],
  [
    "changes that miss the closes day after day",
    series([
      1000,
      { close: 1010, change: 500 },
      { close: 1000, change: -500 },
      1000,
      { close: 1002, change: 100 },
    ]),
    [],
  ],
  [
    "two true events in a row",
    series([8000, { close: 4000, base: 4000 }, { close: 1000, base: 1000 }]),
    [
      ["DERIVED", 0.5],
      ["DERIVED", 0.25],
    ],
  ],
])("%s", (_, rows, expected) => {
  expect(derived(rows).events.map(({ status, factor }) => [status, factor])).toEqual(
    expected.map(([status, factor]) => [status, expect.closeTo(factor, 9)]),
  );
});

test("a factor that is set inside an adjusted file applies only where the file still jumps", () => {
  const override = [{ day: dayNumber("2025-06-10"), factor: 0.02 }];
  expect(derived(series([5000, 101], ADJUSTED), override).adjustments[1]).toMatchObject({
    price: 0.02,
    volume: 50,
  });
  expect(derived(series([100, 101], ADJUSTED), override).adjustments[1].price).toBe(1);
});

const DAYS = tradingDays("2025-03-04", 200);
const roundUp = (price) => Math.ceil(price / tickSize(price)) * tickSize(price);

const episodes = fc.array(
  fc.record({
    kind: fc.constantFrom("trade", "midTick", "halt", "hole", "split", "unannouncedReverseSplit"),
    move: fc.double({ min: 0.8, max: 1.25, noNaN: true }),
    ratio: fc.constantFrom(0.1, 0.2, 0.5, 2, 5, 10),
    days: fc.integer({ min: 1, max: 8 }),
    haltHasRows: fc.boolean(),
  }),
  { minLength: 1, maxLength: 12, size: "max" },
);

/** A stock's bars as the exchange prints them, each with what a holder of one original share then owns. */
function simulate(story) {
  const rows = [];
  let [day, close, held] = [0, 50_000, 1];
  const print = (base, price, volume = 100) => {
    close = price;
    rows.push({
      date: DAYS[day++],
      close,
      change: close - base,
      volume,
      shares: 1e12 * held,
      wealth: close * held,
    });
  };
  const trade = (base, move) => print(base, roundToTick(base * move));
  const halt = ({ days, haltHasRows }) => {
    if (!haltHasRows) {
      day += days;
    } else {
      for (let count = 0; count < days; count++) print(roundUp(close), roundUp(close), 0);
    }
  };
  trade(close, 1);
  for (const episode of story) {
    const { kind, move, days } = episode;
    // Keeps prices whole and well above one tick.
    const ratio = close < 20_000 ? Math.max(episode.ratio, 1 / episode.ratio) : episode.ratio;
    if (kind === "midTick") {
      print(roundUp(close), roundUp(close) + Math.floor(tickSize(close) / 2));
    } else if (kind === "hole") {
      [day, close] = [day + days, roundToTick(close * move)];
    } else if (kind === "halt") {
      halt(episode);
    } else if (kind === "split") {
      halt({ days, haltHasRows: true });
      held /= ratio;
      trade(Math.round(close * ratio), move);
    } else if (kind === "unannouncedReverseSplit") {
      halt(episode);
      held /= 10;
      print(roundUp(close), roundToTick(close * 3 * move));
    }
    for (let count = 0; count < 3; count++) trade(roundUp(close), count === 0 ? move : 1);
  }
  return rows;
}

test("adjusted returns equal the holder's true returns over splits, halts, holes and closes between ticks", () => {
  fc.assert(
    fc.property(episodes, (story) => {
      const rows = simulate(story);
      const { adjustments, events } = derived(rows);
      const splits = story.filter(({ kind }) => /split/i.test(kind));
      expect(events.map(({ status }) => status)).toEqual(splits.map(() => "DERIVED"));
      let factor = 1;
      for (let index = rows.length - 1; index >= 0; index--) {
        const adjustedReturn = rows.at(-1).close / (rows[index].close * factor);
        expect(adjustedReturn / (rows.at(-1).wealth / rows[index].wealth)).toBeCloseTo(1, 9);
        factor *= adjustments[index].price;
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a split whose day is missing is suspected on the next stored day, and never applied", () => {
  fc.assert(
    fc.property(episodes, fc.nat(), (story, pick) => {
      const whole = simulate([...story, { kind: "split", move: 1, ratio: 5, days: 3 }]);
      const splitDays = whole.flatMap((row, index) =>
        index > 0 && row.shares !== whole[index - 1].shares ? index : [],
      );
      const lost = splitDays[pick % splitDays.length];
      const { events } = derived(whole.toSpliced(lost, 1));
      const unapplied = events
        .filter(({ status }) => status === "SUSPECTED")
        .map(({ day }) => dayOf(day));
      expect([unapplied, events.length]).toEqual([[whole[lost + 1].date], splitDays.length]);
    }),
    { seed: 2, numRuns: 200 },
  );
});

test("a suspected factor comes from an adjusted file of both days, without the day's own move", () => {
  const factorWith = (before, after) => {
    const adjusted = { basis: "PRICE_ADJUSTED", unitDay: dayNumber("2025-06-30"), final: true };
    const closes = [
      { close: 5000, adjustedBar: { ...adjusted, ...before } },
      { close: 110, adjustedBar: { ...adjusted, ...after } },
    ];
    return derived(series(closes, NO_CHANGE)).events[0].factor;
  };
  expect(factorWith({ close: 50 }, { close: 55 })).toBe(0.02);
  // The second adjusted bar is from another file, or the adjusted file has the same jump.
  expect(factorWith({ close: 50 }, { close: 55, unitDay: dayNumber("2025-07-31") })).toBe(0.022);
  expect(factorWith({ close: 5000 }, { close: 110 })).toBe(0.022);
});
