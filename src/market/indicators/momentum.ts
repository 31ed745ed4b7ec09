// Momentum and volume indicators. See `Indicator` for the meaning of their fields.
import {
  at,
  type Columns,
  direction,
  type Indicator,
  scratchColumn,
  skipWarmUp,
  slidingMeans,
} from "./indicator.ts";

/** Rate of change, in percent. */
export function roc(period: number): Indicator {
  return {
    key: `roc ${period}`,
    outputs: ["none"],
    state: [],
    lookback: period,
    run({ close }, span, outputs) {
      const output = outputs[0] as Float64Array;
      for (let index = skipWarmUp(span, period, outputs); index < span.to; index++) {
        // In this order a rise of exactly 10% gives exactly 10.
        const past = at(close, index - period);
        output[index] = ((at(close, index) - past) * 100) / past;
      }
    },
  };
}

/** On-balance volume. It starts at the first bar's volume. */
export function obv(): Indicator {
  return {
    key: "obv",
    outputs: ["volume"],
    state: ["volume"],
    lookback: 1,
    run({ close, volume }, { from, to, origin }, outputs, state) {
      const output = outputs[0] as Float64Array;
      let balance = at(state, 0);
      for (let index = from; index < to; index++) {
        balance +=
          at(volume, index) *
          (index === origin ? 1 : direction(at(close, index) - at(close, index - 1)));
        output[index] = balance;
      }
      state[0] = balance;
    },
  };
}

/** Commodity channel index. */
export function cci(period: number): Indicator {
  return {
    key: `cci ${period}`,
    outputs: ["none"],
    state: [],
    lookback: period,
    run(bars, span, outputs) {
      const output = outputs[0] as Float64Array;
      const first = skipWarmUp(span, period - 1, outputs);
      if (first === span.to) return;
      const start = first - period + 1;
      const typical = tripledTypicalPrices(bars, start, span.to);
      const means = scratchColumn(1, typical.length);
      slidingMeans(typical, period - 1, typical.length, period, means);
      for (let end = period - 1; end < typical.length; end++) {
        const mean = at(means, end);
        let sumOfDeviations = 0;
        for (let past = end - period + 1; past <= end; past++) {
          sumOfDeviations += Math.abs(at(typical, past) - mean);
        }
        output[start + end] = ((at(typical, end) - mean) * period) / (0.015 * sumOfDeviations);
      }
    },
  };
}

/** Money flow index. A bar whose typical price is unchanged counts on neither side. */
export function mfi(period: number): Indicator {
  return {
    key: `mfi ${period}`,
    outputs: ["none"],
    state: [],
    lookback: period,
    run(bars, span, outputs) {
      const output = outputs[0] as Float64Array;
      const first = skipWarmUp(span, period, outputs);
      if (first === span.to) return;
      const start = first - period;
      const flows = tripledTypicalPrices(bars, start, span.to);
      const { length } = flows;
      const [absoluteFlows, net, total] = [
        scratchColumn(1, length),
        scratchColumn(2, length),
        scratchColumn(3, length),
      ];
      // Replaces each price with its signed money flow. The loop runs backwards, so that the
      // previous element is still a price.
      for (let step = length - 1; step > 0; step--) {
        const price = at(flows, step);
        const change = price - at(flows, step - 1);
        // `0 * change` is NaN after a missing price, which makes this flow unknown too.
        flows[step] = (direction(change) + 0 * change) * price * at(bars.volume, start + step);
        absoluteFlows[step] = Math.abs(at(flows, step));
      }
      slidingMeans(flows, period, length, period, net);
      slidingMeans(absoluteFlows, period, length, period, total);
      for (let end = period; end < length; end++) {
        output[start + end] = 50 + (50 * at(net, end)) / at(total, end);
      }
    },
  };
}

/**
 * High + low + close. CCI and MFI use only ratios, so the division by 3 is left out and integers
 * stay exact.
 */
function tripledTypicalPrices(
  { high, low, close }: Columns,
  from: number,
  to: number,
): Float64Array {
  const prices = scratchColumn(0, to - from);
  for (let index = from; index < to; index++) {
    prices[index - from] = at(high, index) + at(low, index) + at(close, index);
  }
  return prices;
}
