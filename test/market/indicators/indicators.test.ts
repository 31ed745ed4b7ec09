import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Calculation, NO_ADJUSTMENT } from "../../../src/market/indicators/calculation.ts";
import { INDICATOR_METRICS, STANDARD_INDICATORS } from "../../../src/market/indicators/metrics.ts";
import { dayNumber } from "../../../src/platform/dates.ts";
import { barsOf, wanderingBars } from "../../support/history.ts";
import { describeWith, sharedPath } from "../../support/requirements.ts";

const inputOf = (bars) =>
  bars.map((bar) => ({
    ...bar,
    day: dayNumber(bar.date),
    high: bar.high || null,
    low: bar.low || null,
    tradedValue: bar.close * bar.volume,
  }));

function calculate(bars, adjustments = []) {
  const outputs = new Calculation(STANDARD_INDICATORS, inputOf(bars), adjustments).finish();
  return Object.fromEntries(
    INDICATOR_METRICS.map(({ name }, index) => [name, [...outputs[index]]]),
  );
}

const isNear = (actual, expected) =>
  Math.abs(actual - expected) <= 1e-9 * Math.max(1, Math.abs(expected));

describeWith("shared", "TA-Lib's output", () => {
  /** How many bars must be flat for each of these to be undefined, and how many days that then affects. */
  const FLAT = {
    stoch_k: [14, 3],
    stoch_d: [14, 5],
    willr_14: [14, 1],
    cci_20: [20, 1],
    mfi_14: [14, 1],
  };

  test.each(["005930_samsung", "000660_sk_hynix", "440110_long_halt"])(
    "is matched in all 28 columns of %s",
    (name) => {
      const [header, ...lines] = readFileSync(sharedPath(`market/indicators/${name}.csv`), "utf8")
        .trim()
        .split(/\r?\n/)
        .map((line) => line.split(","));
      const rows = lines.map((cells) =>
        Object.fromEntries(
          header.map((column, index) => [
            column,
            index === 0 ? cells[0] : Number(cells[index] || "NaN"),
          ]),
        ),
      );
      const ours = calculate(rows);
      const isFlat = (column, index) => {
        const [length, days] = FLAT[column] ?? [0, 0];
        const windows = Array.from({ length: days }, (_, back) =>
          rows.slice(index - back - length + 1, index - back + 1),
        );
        return windows.some((window) =>
          window.every(({ high, low }) => high === low && high === window[0].high),
        );
      };
      const wrong = header.slice(6).flatMap((column) =>
        rows.flatMap((row, index) => {
          const value = ours[column.toUpperCase()][index];
          const right =
            Number.isNaN(row[column]) || isFlat(column, index)
              ? Number.isNaN(value)
              : isNear(value, row[column]);
          return right ? [] : `${column} on ${row.date}: ${value}, not ${row[column]}`;
        }),
      );
      expect(header.slice(6)).toHaveLength(28);
      expect(wrong.slice(0, 10)).toEqual([]);
    },
  );
});

test("going on from a checkpoint gives the very same values as one run", () => {
  const bars = inputOf(wanderingBars("100000", "2023-01-02", 700, [100, 450]));
  const adjustments = bars.map(() => NO_ADJUSTMENT);
  Object.assign(adjustments, {
    100: { price: 0.37, volume: 1 / 0.37 },
    130: { resetsIndicators: true },
    450: { price: 0.37, volume: 1 / 0.37 },
  });
  const whole = new Calculation(STANDARD_INDICATORS, bars, adjustments).finish();
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 699 }), (stop) => {
      const first = new Calculation(STANDARD_INDICATORS, bars.slice(0, stop), adjustments);
      first.advance(stop);
      const rest = new Calculation(
        STANDARD_INDICATORS,
        bars.slice(stop),
        adjustments.slice(stop),
        first.checkpoint(),
      ).finish();
      expect(rest.map((values) => values.join())).toEqual(
        whole.map((values) => values.subarray(stop).join()),
      );
    }),
    { seed: 1, numRuns: 40, examples: [[1], [26], [33], [100], [101], [130], [450]] },
  );
});

test("after a split the values are those of a history adjusted beforehand, and before it they are untouched", () => {
  const raw = wanderingBars("100000", "2023-01-02", 400, [300]);
  const price = (raw[300].close - raw[300].change) / raw[299].close;
  const adjusted = raw.map((bar, index) =>
    index >= 300
      ? bar
      : {
          ...bar,
          high: bar.high * price,
          low: bar.low * price,
          close: index === 299 ? raw[300].close - raw[300].change : bar.close * price,
          volume: bar.volume / price,
        },
  );
  const ours = calculate(raw, Object.assign([], { 300: { price, volume: 1 / price } }));
  const [before, after] = [calculate(raw.slice(0, 300)), calculate(adjusted)];
  for (const [name, values] of Object.entries(ours)) {
    expect(values.slice(0, 300)).toEqual(before[name]);
    expect([
      name,
      values.slice(300).filter((value, index) => !isNear(value, after[name][300 + index])),
    ]).toEqual([name, []]);
  }
});

test("averages of volume and value, and the 52-week range, equal their definitions", () => {
  const bars = wanderingBars("100000", "2023-01-02", 400);
  const ours = calculate(bars);
  for (const [index, { date }] of bars.entries()) {
    const year = bars
      .slice(0, index + 1)
      .filter((bar) => dayNumber(date) - dayNumber(bar.date) < 364);
    const mean = (read) =>
      index < 19
        ? Number.NaN
        : bars.slice(index - 19, index + 1).reduce((sum, bar) => sum + read(bar), 0) / 20;
    const extreme = (pick, name) =>
      year.length > index ? Number.NaN : pick(...year.map((bar) => bar[name] || bar.close));
    expect(
      ["HIGH_52W", "LOW_52W", "VOLUME_SMA_20", "TRADED_VALUE_SMA_20"].map(
        (name) => ours[name][index],
      ),
    ).toEqual([
      extreme(Math.max, "high"),
      extreme(Math.min, "low"),
      mean((bar) => bar.volume),
      mean((bar) => bar.volume * bar.close),
    ]);
  }
});

test("a flat window has exact means and no oscillators", () => {
  const ours = calculate(
    barsOf("100000", "2025-01-02", Array(40).fill({ close: 333.1, volume: 0 })),
  );
  const last = (names) => names.map((name) => ours[name].at(-1));
  expect(last(["SMA_20", "BB_UPPER", "BB_LOWER", "EMA_26"])).toEqual(Array(4).fill(333.1));
  expect(last(["RSI_14", "STOCH_K", "CCI_20", "MFI_14", "WILLR_14", "ADX_14"])).toEqual(
    Array(6).fill(Number.NaN),
  );
});

test("bars without a high and low give no range indicators while they are in the window", () => {
  const bars = wanderingBars("100000", "2025-01-02", 80).map((bar, index) =>
    index === 40 ? { ...bar, high: null, low: null, volume: 1 } : bar,
  );
  const ours = calculate(bars);
  expect(
    ["WILLR_14", "ATR_14", "ADX_14", "CCI_20", "MFI_14"].map((name) => ours[name][53]),
  ).toEqual(Array(5).fill(Number.NaN));
  expect([ours.WILLR_14[54], ours.SMA_20[53]]).not.toContain(Number.NaN);
});
