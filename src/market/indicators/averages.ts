// Indicators that are based on moving averages. See `Indicator` for the meaning of their fields. A
// `span` is the range of bars to calculate, and its `origin` is where the indicator last started.
import {
  at,
  type Indicator,
  meanOf,
  skipWarmUp,
  slidingMeans,
  type Triple,
  type Unit,
} from "./indicator.ts";

const UNITS: Readonly<Record<"close" | "volume" | "tradedValue", Unit>> = {
  close: "price",
  volume: "volume",
  tradedValue: "none",
};

export function sma(period: number, column: keyof typeof UNITS = "close"): Indicator {
  return {
    key: `sma ${period} ${column}`,
    outputs: [UNITS[column]],
    state: [],
    lookback: period,
    run(bars, span, outputs) {
      slidingMeans(
        bars[column],
        skipWarmUp(span, period - 1, outputs),
        span.to,
        period,
        outputs[0] as Float64Array,
      );
    },
  };
}

/** Exponential moving average. It starts from the simple average of the first `period` closes. */
export function ema(period: number): Indicator {
  const weight = 2 / (period + 1);
  return {
    key: `ema ${period}`,
    outputs: ["price"],
    state: ["price"],
    lookback: period,
    run({ close }, span, outputs, state) {
      const output = outputs[0] as Float64Array;
      const firstAverageAt = span.origin + period - 1;
      let average = at(state, 0);
      for (let index = skipWarmUp(span, period - 1, outputs); index < span.to; index++) {
        average =
          index === firstAverageAt
            ? meanOf(close, index, period)
            : average + (at(close, index) - average) * weight;
        output[index] = average;
      }
      state[0] = average;
    },
  };
}

/**
 * The line, its signal and their difference. As in TA-Lib, both averages start on the slow one's
 * first bar.
 */
export function macd(fastPeriod: number, slowPeriod: number, signalPeriod: number): Indicator {
  const [fastWeight, slowWeight, signalWeight] = [
    2 / (fastPeriod + 1),
    2 / (slowPeriod + 1),
    2 / (signalPeriod + 1),
  ];
  return {
    key: `macd ${fastPeriod} ${slowPeriod} ${signalPeriod}`,
    outputs: ["price", "price", "price"],
    state: ["price", "price", "price"],
    lookback: slowPeriod,
    run({ close }, span, outputs, state) {
      const [lines, signals, histogram] = outputs as Triple;
      const firstAverageAt = span.origin + slowPeriod - 1;
      const firstSignalAt = firstAverageAt + signalPeriod - 1;
      skipWarmUp(span, firstSignalAt - span.origin, outputs);
      let fast = at(state, 0);
      let slow = at(state, 1);
      let signal = at(state, 2);
      for (let index = Math.max(span.from, firstAverageAt); index < span.to; index++) {
        const price = at(close, index);
        fast =
          index === firstAverageAt
            ? meanOf(close, index, fastPeriod)
            : fast + (price - fast) * fastWeight;
        slow =
          index === firstAverageAt
            ? meanOf(close, index, slowPeriod)
            : slow + (price - slow) * slowWeight;
        const line = fast - slow;
        signal += index <= firstSignalAt ? line / signalPeriod : (line - signal) * signalWeight;
        if (index < firstSignalAt) continue;
        lines[index] = line;
        signals[index] = signal;
        histogram[index] = line - signal;
      }
      state.set([fast, slow, signal]);
    },
  };
}

/** The upper, middle and lower Bollinger band, using the population standard deviation. */
export function bollinger(period: number, deviations: number): Indicator {
  return {
    key: `bollinger ${period} ${deviations}`,
    outputs: ["price", "price", "price"],
    state: [],
    lookback: period,
    run({ close }, span, outputs) {
      const [upper, middle, lower] = outputs as Triple;
      const first = skipWarmUp(span, period - 1, outputs);
      slidingMeans(close, first, span.to, period, middle);
      for (let index = first; index < span.to; index++) {
        const mean = at(middle, index);
        let sumOfSquares = 0;
        for (let past = index - period + 1; past <= index; past++) {
          sumOfSquares += (at(close, past) - mean) * (at(close, past) - mean);
        }
        const width = deviations * Math.sqrt(sumOfSquares / period);
        upper[index] = mean + width;
        lower[index] = mean - width;
      }
    },
  };
}
