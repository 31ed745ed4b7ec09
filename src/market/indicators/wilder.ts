import { at, type Columns, type Indicator, skipWarmUp } from "./indicator.ts";

// Indicators with Wilder's smoothing. It starts as the simple average of the first `period` values.
// Each later value then has a weight of 1 / period.
//
// `outputs` and `state` list each number's unit: a split rescales "price", and leaves "none" alone.
// `span` is the range of bars to calculate, and its `origin` is the bar where warm-up began.

export function rsi(period: number): Indicator {
  const weight = 1 / period;
  return {
    key: `rsi ${period}`,
    outputs: ["none"],
    state: ["price", "price"],
    lookback: 1,
    run({ close }, span, outputs, state) {
      const output = outputs[0] as Float64Array;
      const firstOutputAt = span.origin + period;
      skipWarmUp(span, period, outputs);
      let gain = at(state, 0);
      let loss = at(state, 1);
      for (let index = Math.max(span.from, span.origin + 1); index < span.to; index++) {
        const change = at(close, index) - at(close, index - 1);
        const size = Math.abs(change);
        const previousWeight = index > firstOutputAt ? 1 - weight : 1;
        gain = gain * previousWeight + (size + change) * 0.5 * weight;
        loss = loss * previousWeight + (size - change) * 0.5 * weight;
        if (index >= firstOutputAt) output[index] = (100 * gain) / (gain + loss);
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
      const firstOutputAt = span.origin + period;
      skipWarmUp(span, period, outputs);
      let average = at(state, 0);
      for (let index = Math.max(span.from, span.origin + 1); index < span.to; index++) {
        average =
          average * (index > firstOutputAt ? 1 - weight : 1) + trueRange(bars, index) * weight;
        if (index >= firstOutputAt) output[index] = average;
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
      const firstOutputAt = smoothedAt + period - 1;
      skipWarmUp(span, 2 * period - 1, outputs);
      // The smoothed directional movements, +DM and -DM.
      let plusDm = at(state, 0);
      let minusDm = at(state, 1);
      let average = at(state, 2);
      for (let index = Math.max(span.from, span.origin + 1); index < span.to; index++) {
        const up = at(high, index) - at(high, index - 1);
        const down = at(low, index - 1) - at(low, index);
        const previousWeight = index >= smoothedAt ? 1 - weight : 1;
        // Multiplying avoids a mispredicted branch. It also makes the sums NaN for a bar without a
        // high and a low.
        plusDm = plusDm * previousWeight + up * (+(up > down) & +(up > 0));
        minusDm = minusDm * previousWeight + down * (+(down > up) & +(down > 0));
        const hasMovement = plusDm + minusDm > 0;
        if (index >= smoothedAt && hasMovement) {
          const dx = (100 * Math.abs(plusDm - minusDm)) / (plusDm + minusDm);
          average = average * (index > firstOutputAt ? 1 - weight : 1) + dx * weight;
        }
        if (index < firstOutputAt) continue;
        if (hasMovement) {
          output[index] = average;
        } else {
          output[index] = Number.NaN;
        }
      }
      state.set([plusDm, minusDm, average]);
    },
  };
}

function trueRange({ high, low, close }: Columns, index: number): number {
  const previous = at(close, index - 1);
  const range = at(high, index) - at(low, index);
  return Math.max(range, Math.abs(at(high, index) - previous), Math.abs(at(low, index) - previous));
}
