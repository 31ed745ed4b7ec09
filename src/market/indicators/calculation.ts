import { at, type Columns, type Indicator, type Unit } from "./indicator.ts";

/** How to compare a bar with the earlier ones: adjustment factors, and whether to restart. */
export interface BarAdjustment {
  /**
   * What earlier prices are multiplied by to compare with this bar's: 0.02 on the day of a 50-for-1
   * split.
   */
  readonly price: number;
  /** The same for earlier volumes: 50 on that day. */
  readonly volume: number;
  /** True when so many days are missing before this bar that indicators restart. */
  readonly resetsIndicators: boolean;
}

/** The adjustment of an ordinary bar. It is compared by identity. */
export const NO_ADJUSTMENT: BarAdjustment = { price: 1, volume: 1, resetsIndicators: false };

export interface InputBar {
  readonly day: number;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: number;
  readonly tradedValue: number | null;
}

const COLUMNS = ["day", "high", "low", "close", "volume", "tradedValue"] as const;
const COLUMN_UNITS: readonly Unit[] = ["none", "price", "price", "price", "volume", "none"];

/**
 * Runs indicators over one stock's bars. Each value is comparable with its own day's price, and
 * uses no later bar. At a split, the earlier values are rescaled and the calculation continues.
 */
export class Calculation {
  readonly #bars: Columns;
  readonly #lookback: number;
  readonly #states: Float64Array[];
  readonly #outputs: Float64Array[][];
  /** How many bars of a checkpoint precede the given ones. */
  readonly #offset: number;
  #restartIndex: number;
  #nextIndex: number;

  /** @param checkpoint From `checkpoint()` of the same indicators, made just before these bars. */
  constructor(
    private readonly indicators: readonly Indicator[],
    bars: readonly InputBar[],
    private readonly adjustments: readonly BarAdjustment[],
    checkpoint: Float64Array = new Float64Array(2),
  ) {
    const offset = at(checkpoint, 1);
    const length = offset + bars.length;
    // One allocation for all columns. It is not zeroed, because every element is written.
    const columnCount = COLUMNS.length + indicators.flatMap(({ outputs }) => outputs).length;
    const { buffer } = Buffer.allocUnsafeSlow(columnCount * length * 8);
    let allocated = 0;
    const newColumn = (): Float64Array =>
      new Float64Array(buffer, allocated++ * length * 8, length);
    let readPosition = 2;
    const restore = (values: Float64Array, count: number): Float64Array => {
      if (readPosition < checkpoint.length) {
        values.set(checkpoint.subarray(readPosition, readPosition + count));
      }
      readPosition += count;
      return values;
    };
    this.#offset = offset;
    this.#nextIndex = offset;
    this.#restartIndex = offset - at(checkpoint, 0);
    this.#lookback = Math.max(...indicators.map(({ lookback }) => lookback));
    this.#states = indicators.map(({ state }) =>
      restore(new Float64Array(state.length), state.length),
    );
    this.#outputs = indicators.map(({ outputs }) => outputs.map(newColumn));
    this.#bars = Object.fromEntries(
      COLUMNS.map((name) => [name, restore(newColumn(), offset)]),
    ) as Record<keyof Columns, Float64Array>;
    fillColumns(this.#bars, offset, bars);
  }

  /** Calculates the bars before `end`, an index into the constructor's `bars`. */
  advance(end: number): void {
    const last = this.#offset + end;
    while (this.#nextIndex < last) {
      const from = this.#nextIndex;
      this.#applyAdjustment(this.adjustments[from - this.#offset] ?? NO_ADJUSTMENT, from);
      let to = from + 1;
      while (
        to < last &&
        (this.adjustments[to - this.#offset] ?? NO_ADJUSTMENT) === NO_ADJUSTMENT
      ) {
        to++;
      }
      const span = { from, to, origin: this.#restartIndex };
      for (const [index, indicator] of this.indicators.entries()) {
        indicator.run(
          this.#bars,
          span,
          this.#outputs[index] as Float64Array[],
          this.#states[index] as Float64Array,
        );
      }
      this.#nextIndex = to;
    }
  }

  /**
   * The state that is needed to resume where `advance` stopped. Its layout is: the number of bars
   * since the last restart, the number of kept bars, each indicator's state, and the kept bars'
   * columns.
   */
  checkpoint(): Float64Array {
    const barsSinceRestart = this.#nextIndex - this.#restartIndex;
    const keptBars = Math.min(barsSinceRestart, this.#lookback);
    const parts = [
      ...this.#states,
      ...COLUMNS.map((name) =>
        this.#bars[name].subarray(this.#nextIndex - keptBars, this.#nextIndex),
      ),
    ];
    const checkpoint = new Float64Array(parts.reduce((length, part) => length + part.length, 2));
    checkpoint.set([barsSinceRestart, keptBars]);
    parts.reduce((written, part) => {
      checkpoint.set(part, written);
      return written + part.length;
    }, 2);
    return checkpoint;
  }

  /** Finishes, and returns each indicator's outputs in turn: a value or NaN for each bar given. */
  finish(): Float64Array[] {
    this.advance(this.#bars.day.length - this.#offset);
    return this.#outputs.flat().map((output) => output.subarray(this.#offset));
  }

  #applyAdjustment(adjustment: BarAdjustment, index: number): void {
    if (adjustment.resetsIndicators) {
      this.#restartIndex = index;
      for (const state of this.#states) state.fill(0);
    } else if (adjustment !== NO_ADJUSTMENT) {
      const rescale = (values: Float64Array, position: number, unit: Unit): void => {
        if (unit !== "none") values[position] = scale(at(values, position), adjustment[unit]);
      };
      for (const [column, name] of COLUMNS.entries()) {
        for (let past = Math.max(0, index - this.#lookback); past < index; past++) {
          rescale(this.#bars[name], past, COLUMN_UNITS[column] as Unit);
        }
      }
      for (const [indicatorIndex, { state }] of this.indicators.entries()) {
        for (const [position, unit] of state.entries()) {
          rescale(this.#states[indicatorIndex] as Float64Array, position, unit);
        }
      }
    }
  }
}

/** Multiplies, and drops the rounding error that would make an unchanged price look like a move. */
export function scale(value: number, factor: number): number {
  const product = value * factor;
  const whole = Math.round(product);
  return Math.abs(product - whole) <= Math.abs(product) * 1e-14 ? whole : product;
}

function fillColumns(
  { day, high, low, close, volume, tradedValue }: Columns,
  offset: number,
  bars: readonly InputBar[],
): void {
  for (let index = offset; index < day.length; index++) {
    const bar = bars[index - offset] as InputBar;
    day[index] = bar.day;
    high[index] = bar.high ?? (bar.volume === 0 ? bar.close : Number.NaN);
    low[index] = bar.low ?? (bar.volume === 0 ? bar.close : Number.NaN);
    close[index] = bar.close;
    volume[index] = bar.volume;
    tradedValue[index] = bar.tradedValue ?? Number.NaN;
  }
}
