import type { BarRow } from "../../bar-row.ts";

export interface VolumeFinding {
  readonly isAdjusted: boolean;
  readonly why: string;
}

/** Until this day KOSPI traded in lots of ten shares, so raw volumes were multiples too. */
const SINGLE_SHARES_SINCE = "2014-06-02";
/**
 * How many unadjusted days must have a volume that is not a multiple. Multiples prove nothing in a
 * file whose volumes are all round numbers.
 */
const MIN_OTHER_DAYS = 3;
/** The range that is assumed around the close when a bar has no high or low. */
const ASSUMED_RANGE = 0.05;
/** How far outside the range the average price may be, because adjusted prices are rounded. */
const RANGE_TOLERANCE = 0.01;
/** The fraction of days on which the average price must be in the range. */
const MIN_IN_RANGE_FRACTION = 0.8;
/** The fraction of volumes that must be multiples of a split's ratio. */
const MIN_MULTIPLES_FRACTION = 0.95;

/** Collects evidence of whether one stock's volume was adjusted along with its prices. */
export class VolumeEvidence {
  /** Adjusted days that have a traded value. */
  #daysWithValue = 0;
  /** Of those, the days on which value ÷ volume is in the adjusted range. */
  #daysInRange = 0;
  /** Adjusted days whose volume is tested for multiples. */
  #testedDays = 0;
  /**
   * Nearly every split ratio is a multiple of 5 or 2. If the volumes of `minDays` adjusted days are
   * all such multiples, that is not chance. `counterexamples` counts the unadjusted days whose
   * volume is not a multiple.
   */
  readonly #divisors = [
    { divisor: 5, minDays: 8, multiples: 0, counterexamples: 0 },
    { divisor: 2, minDays: 20, multiples: 0, counterexamples: 0 },
  ];

  /** Adds a traded day whose values show that its prices were adjusted. */
  addAdjustedDay(
    { date, close, low, high, volume, volumeRounded }: BarRow,
    tradedValue: number | null,
  ): void {
    // A traded value that was calculated as close × volume is not evidence.
    if (tradedValue && Math.abs(tradedValue - close * volume) >= 1) {
      const average = tradedValue / volume;
      this.#daysWithValue++;
      const lowest = (low || close * (1 - ASSUMED_RANGE)) * (1 - RANGE_TOLERANCE);
      const highest = (high || close * (1 + ASSUMED_RANGE)) * (1 + RANGE_TOLERANCE);
      if (average >= lowest && average <= highest) {
        this.#daysInRange++;
      }
    }
    if (volumeRounded || date < SINGLE_SHARES_SINCE) return;
    this.#testedDays++;
    for (const count of this.#divisors) if (volume % count.divisor === 0) count.multiples++;
  }

  /** Adds a day that does not look adjusted. It shows whether all volumes are round anyway. */
  addOtherDay(volume: number): void {
    for (const count of this.#divisors) {
      if (count.counterexamples < MIN_OTHER_DAYS && volume % count.divisor !== 0) {
        count.counterexamples++;
      }
    }
  }

  finding(): VolumeFinding | undefined {
    if (this.#daysWithValue >= 2) {
      const isAdjusted = this.#daysInRange >= this.#daysWithValue * MIN_IN_RANGE_FRACTION;
      return {
        isAdjusted,
        why: `value ÷ volume ${isAdjusted ? "fits" : "does not fit"} the adjusted prices`,
      };
    }
    const found = this.#divisors.find(
      ({ minDays, multiples, counterexamples }) =>
        multiples >= Math.max(minDays, this.#testedDays * MIN_MULTIPLES_FRACTION) &&
        counterexamples >= MIN_OTHER_DAYS,
    );
    return (
      found && {
        isAdjusted: true,
        why: `the adjusted days' volumes are multiples of ${found.divisor}`,
      }
    );
  }
}
