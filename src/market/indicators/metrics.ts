// The metrics that are stored for each stock and day. A metric is a number that a screen can use.
import { bollinger, ema, macd, sma } from "./averages.ts";
import type { Indicator, Unit } from "./indicator.ts";
import { cci, mfi, obv, roc } from "./momentum.ts";
import { stochastic, williamsR, yearRange } from "./ranges.ts";
import { adx, atr, rsi } from "./wilder.ts";

export interface Metric {
  /** The GraphQL enum value. In lower case, it is the database column's name. */
  readonly name: string;
  /** Which adjustment factor applies to it when a stock splits. */
  readonly unit: Unit;
  readonly description: string;
}

/** An indicator, and the name and description of each of its outputs. */
type IndicatorDefinition = readonly [Indicator, Readonly<Record<string, string>>];

const forPeriods = (
  periods: readonly number[],
  make: (period: number) => IndicatorDefinition,
): IndicatorDefinition[] => periods.map(make);

/** The 28 columns that are checked against TA-Lib. */
const CLASSIC: readonly IndicatorDefinition[] = [
  ...forPeriods([5, 20, 60, 120, 200], (days) => [
    sma(days),
    { [`SMA_${days}`]: `Simple moving average of the close over ${days} days, in won.` },
  ]),
  ...forPeriods([12, 26], (days) => [
    ema(days),
    { [`EMA_${days}`]: `Exponential moving average of the close over ${days} days, in won.` },
  ]),
  [rsi(14), { RSI_14: "Wilder's relative strength index, 0 to 100." }],
  [
    macd(12, 26, 9),
    {
      MACD: "The 12-day minus the 26-day exponential moving average, in won.",
      MACD_SIGNAL: "The 9-day exponential moving average of `MACD`.",
      MACD_HIST: "`MACD` minus `MACD_SIGNAL`.",
    },
  ],
  [
    bollinger(20, 2),
    {
      BB_UPPER: "The 20-day moving average plus two standard deviations, in won.",
      BB_MIDDLE: "The 20-day moving average of the close, in won.",
      BB_LOWER: "The 20-day moving average minus two standard deviations, in won.",
    },
  ],
  [atr(14), { ATR_14: "Average true range, in won." }],
  [
    stochastic(14, 3, 3),
    {
      STOCH_K: "Slow stochastic %K (14, 3), 0 to 100.",
      STOCH_D: "The 3-day moving average of `STOCH_K`.",
    },
  ],
  [adx(14), { ADX_14: "Average directional index, 0 to 100." }],
  [obv(), { OBV: "On-balance volume since the first stored bar, in shares." }],
  [cci(20), { CCI_20: "Commodity channel index." }],
  [mfi(14), { MFI_14: "Money flow index, 0 to 100." }],
  [williamsR(14), { WILLR_14: "Williams %R, -100 to 0." }],
  ...forPeriods([1, 5, 20, 60, 120, 240], (days) => [
    roc(days),
    { [`ROC_${days}`]: `Change of the close over ${days} trading days, in percent.` },
  ]),
];

const STANDARD: readonly IndicatorDefinition[] = [
  ...CLASSIC,
  ...forPeriods([5, 20, 60], (days) => [
    sma(days, "volume"),
    { [`VOLUME_SMA_${days}`]: `Average volume over ${days} days, in shares.` },
  ]),
  ...forPeriods([5, 20], (days) => [
    sma(days, "tradedValue"),
    { [`TRADED_VALUE_SMA_${days}`]: `Average traded value over ${days} days, in won.` },
  ]),
  [
    yearRange(),
    {
      HIGH_52W: "The highest price of 52 weeks, this day included.",
      LOW_52W: "The lowest price of 52 weeks, this day included.",
    },
  ],
];

export const CLASSIC_INDICATORS: readonly Indicator[] = CLASSIC.map(([indicator]) => indicator);
export const STANDARD_INDICATORS: readonly Indicator[] = STANDARD.map(([indicator]) => indicator);

/** In the order of the outputs of `STANDARD_INDICATORS`. */
export const INDICATOR_METRICS: readonly Metric[] = STANDARD.flatMap(([{ outputs }, names]) =>
  Object.entries(names).map(([name, description], index) => ({
    name,
    description,
    unit: outputs[index] as Unit,
  })),
);

export const BAR_METRICS: readonly Metric[] = [
  {
    name: "OPEN",
    unit: "price",
    description: "The first price, in won. Null on a day without trades.",
  },
  {
    name: "HIGH",
    unit: "price",
    description: "The highest price, in won. Null on a day without trades.",
  },
  {
    name: "LOW",
    unit: "price",
    description: "The lowest price, in won. Null on a day without trades.",
  },
  { name: "CLOSE", unit: "price", description: "The closing price, in won." },
  { name: "VOLUME", unit: "volume", description: "Shares traded." },
  { name: "TRADED_VALUE", unit: "none", description: "Won traded." },
  { name: "MARKET_CAP", unit: "none", description: "Listed shares times the close, in won." },
  {
    name: "CHANGE_PERCENT",
    unit: "none",
    description: "The close against the day's base price, in percent.",
  },
];

/** Everything that is stored for each stock and day. */
export const METRICS: readonly Metric[] = [...BAR_METRICS, ...INDICATOR_METRICS];
