import { at, type Columns, type Indicator, skipWarmUp } from "./indicator.ts";

// Indicators with Wilder's smoothing. It starts as the simple average of the first `period` values.
// Each later value then has a weight of 1 / period.

export function rsi(period: number): Indicator {
  const weight = 1 / period;
  return {
    key: `rsi ${period}`,
    outputs: ["none"],
    state: ["price", "price"],
    lookback: 1,
    run({ close }, span, outputs, state) {
      const output = outputs[0] as Float64Array;
      const firstAt = span.origin + period;
      skipWarmUp(span, period, outputs);
      let gain = at(state, 0);
      let loss = at(state, 1);
      for (let index = Math.max(span.from, span.origin + 1); index < span.to; index++) {
        const change = at(close, index) - at(close, index - 1);
        const size = Math.abs(change);
        const keep = index > firstAt ? 1 - weight : 1;
        gain = gain * keep + (size + change) * 0.5 * weight;
        loss = loss * keep + (size - change) * 0.5 * weight;
        if (index >= firstAt) output[index] = (100 * gain) / (gain + loss);
      }
      state.set([gain, loss]);
    },
  };
}

export function atr(period: number): Indicator {
  const weight = 1 / period;
  return {
    key: `atr ${period}`,
    outputs: ["price"],
    state: ["price"],
    lookback: 1,
    run(bars, span, outputs, state) {
      const output = outputs[0] as Float64Array;
      const firstAt = span.origin + period;
      skipWarmUp(span, period, outputs);
      let average = at(state, 0);
      for (let index = Math.max(span.from, span.origin + 1); index < span.to; index++) {
        average = average * (index > firstAt ? 1 - weight : 1) + trueRange(bars, index) * weight;
        if (index >= firstAt) output[index] = average;
      }
      state[0] = average;
    },
  };
}

/**
 * Average directional index. The true range is not calculated, because it cancels out in the ratio
 * of the two directional sums.
 */
export function adx(period: number): Indicator {
  const weight = 1 / period;
  return {
    key: `adx ${period}`,
    outputs: ["none"],
    state: ["price", "price", "none"],
    lookback: 1,
    run({ high, low }, span, outputs, state) {
      const output = outputs[0] as Float64Array;
      const smoothedAt = span.origin + period;
      const firstAt = smoothedAt + period - 1;
      skipWarmUp(span, 2 * period - 1, outputs);
      let plus = at(state, 0);
      let minus = at(state, 1);
      let average = at(state, 2);
      for (let index = Math.max(span.from, span.origin + 1); index < span.to; index++) {
        const up = at(high, index) - at(high, index - 1);
        const down = at(low, index - 1) - at(low, index);
        const keep = index >= smoothedAt ? 1 - weight : 1;
        // Multiplying avoids a mispredicted branch. It also makes the sums NaN for a bar without a
        // high and a low.
        plus = plus * keep + up * (+(up > down) & +(up > 0));
        minus = minus * keep + down * (+(down > up) & +(down > 0));
        const moved = plus + minus > 0;
        if (index >= smoothedAt && moved) {
          const strength = (100 * Math.abs(plus - minus)) / (plus + minus);
          average = average * (index > firstAt ? 1 - weight : 1) + strength * weight;
        }
        if (index < firstAt) continue;
        if (moved) {
          output[index] = average;
        } else {
          output[index] = Number.NaN;
        }
      }
      state.set([plus, minus, average]);
    },
  };
}

function trueRange({ high, low, close }: Columns, index: number): number {
  const previous = at(close, index - 1);
  const range = at(high, index) - at(low, index);
  return Math.max(range, Math.abs(at(high, index) - previous), Math.abs(at(low, index) - previous));
}
