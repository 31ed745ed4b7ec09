import type { BarRow } from "../../bar-row.ts";

export interface VolumeFinding {
  readonly isAdjusted: boolean;
  readonly why: string;
}

/** Until this day KOSPI traded in lots of ten shares, so raw volumes were multiples too. */
const SINGLE_SHARES_SINCE = "2014-06-02";
/** Multiples prove nothing in a file whose volumes are all round. */
const MIN_OTHER_DAYS = 3;

/** Collects evidence of whether one stock's volume was adjusted along with its prices. */
export class VolumeEvidence {
  #valuedDays = 0;
  /** Of those, the days on which value ÷ volume lies in the adjusted range. */
  #fittingDays = 0;
  #countedDays = 0;
  /**
   * Nearly every split ratio is a multiple of 5 or 2. `needed` volumes that are all such multiples
   * do not occur by chance.
   */
  readonly #divisors = [
    { divisor: 5, needed: 8, multiples: 0, others: 0 },
    { divisor: 2, needed: 20, multiples: 0, others: 0 },
  ];

  /** Adds a traded day whose values show that its prices were adjusted. */
  addAdjustedDay(
    { date, close, low, high, volume, volumeRounded }: BarRow,
    tradedValue: number | null,
  ): void {
    // A traded value that was calculated as close × volume is not evidence.
    if (tradedValue && Math.abs(tradedValue - close * volume) >= 1) {
      const average = tradedValue / volume;
      this.#valuedDays++;
      if (average >= (low || close * 0.95) * 0.99 && average <= (high || close * 1.05) * 1.01) {
        this.#fittingDays++;
      }
    }
    if (volumeRounded || date < SINGLE_SHARES_SINCE) return;
    this.#countedDays++;
    for (const count of this.#divisors) if (volume % count.divisor === 0) count.multiples++;
  }

  addOtherDay(volume: number): void {
    for (const count of this.#divisors) {
      if (count.others < MIN_OTHER_DAYS && volume % count.divisor !== 0) count.others++;
    }
  }

  finding(): VolumeFinding | undefined {
    if (this.#valuedDays >= 2) {
      const isAdjusted = this.#fittingDays >= this.#valuedDays * 0.8;
      return {
        isAdjusted,
        why: `value ÷ volume ${isAdjusted ? "fits" : "does not fit"} the adjusted prices`,
      };
    }
    const found = this.#divisors.find(
      ({ needed, multiples, others }) =>
        multiples >= Math.max(needed, this.#countedDays * 0.95) && others >= MIN_OTHER_DAYS,
    );
    return (
      found && {
        isAdjusted: true,
        why: `the adjusted days' volumes are multiples of ${found.divisor}`,
      }
    );
  }
}
