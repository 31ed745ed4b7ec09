import { type Day, dayNumber } from "../../platform/dates.ts";
import { Calculation, type InputBar, type Link, PLAIN_LINK } from "../indicators/calculation.ts";
import type { Indicator } from "../indicators/indicator.ts";
import type { Bar, DatedLink } from "./bar-reader.ts";

type Row = Omit<InputBar, "day" | "tradedValue"> & {
  readonly date: Day;
  readonly tradedValue: string | null;
};

/** One stock's whole stored history at one interval, for indicators of any period. */
export class Series {
  readonly #bars: InputBar[];
  readonly #links: Link[];
  readonly #positions: Map<Day, number>;
  readonly #results = new Map<string, Float64Array[]>();

  /** Both oldest first. */
  constructor(rows: readonly Row[], dailyLinks: readonly DatedLink[]) {
    this.#positions = new Map(rows.map(({ date }, index) => [date, index]));
    this.#bars = rows.map(({ date, high, low, close, volume, tradedValue }) => ({
      day: dayNumber(date),
      high,
      low,
      close,
      volume,
      tradedValue: tradedValue === null ? null : Number(tradedValue),
    }));
    const pending = dailyLinks.toReversed();
    this.#links = rows.map(({ date }) => {
      let link = PLAIN_LINK;
      for (let next = pending.at(-1); next && next.date <= date; next = pending.at(-1)) {
        link = {
          price: link.price * next.price,
          volume: link.volume * next.volume,
          restart: link.restart || next.restart,
        };
        pending.pop();
      }
      return link;
    });
  }

  /** The indicator's outputs on this bar, in the bar's own units. Null where it has no value. */
  valuesAt(bar: Bar, indicator: Indicator): (number | null)[] {
    let outputs = this.#results.get(indicator.key);
    if (!outputs) {
      outputs = new Calculation([indicator], this.#bars, this.#links).finish();
      this.#results.set(indicator.key, outputs);
    }
    const position = this.#positions.get(bar.date) ?? -1;
    return indicator.outputs.map((unit, index) => {
      const value = outputs[index]?.[position] ?? Number.NaN;
      return Number.isFinite(value) ? value * (unit === "none" ? 1 : bar.factors[unit]) : null;
    });
  }
}
