import type { Day } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import { FileError, overLimit } from "../file-error.ts";
import { LIMITS } from "../limits.ts";

/**
 * A page covers one day of this many stocks. It stores each bar's line and a 64-bit hash of its
 * values.
 */
const PAGE_STOCKS = 64;
/** A bar uses three 32-bit words: its line, and the two halves of its hash. */
const WORDS_PER_BAR = 3;
/** Enough for 32 million bars in 384 MB. */
const MAX_PAGES = 500_000;
const HASH_MULTIPLIERS = { low: 0x9e3779b1, high: 0x85ebca6b };

/** The values of the bar being hashed. The array is reused, so that no row allocates one. */
const values = new Float64Array(9);
const valueWords = new Uint32Array(values.buffer);

/** Finds rows that repeat a stock and day. It uses 12 bytes for each bar. */
export class DuplicateFinder {
  readonly #stockNumbers = new Map<string, number>();
  readonly #pagesByDay = new Map<Day, Uint32Array[]>();
  #pageCount = 0;

  /** Throws if the bar came before with other values, since it is unknown which row is right. */
  isDuplicate(bar: BarRow, line: number): boolean {
    const stock = this.#numberOf(bar.code);
    const page = this.#pageOf(bar.date, Math.floor(stock / PAGE_STOCKS));
    const offset = (stock % PAGE_STOCKS) * WORDS_PER_BAR;
    loadValues(bar);
    const low = hashValues(HASH_MULTIPLIERS.low);
    const high = hashValues(HASH_MULTIPLIERS.high);
    if (page[offset] === 0) {
      page[offset] = line;
      page[offset + 1] = low;
      page[offset + 2] = high;
      return false;
    }
    if (page[offset + 1] === low && page[offset + 2] === high) return true;
    throw new FileError(
      `Lines ${page[offset]} and ${line} give different values for ${bar.code} on ${bar.date}; keep one row for each stock and day.`,
    );
  }

  #numberOf(code: string): number {
    let number = this.#stockNumbers.get(code);
    if (number === undefined) {
      number = this.#stockNumbers.size;
      if (number >= LIMITS.codes) {
        throw overLimit(`The file has over ${LIMITS.codes} different codes.`);
      }
      this.#stockNumbers.set(code, number);
    }
    return number;
  }

  #pageOf(date: Day, index: number): Uint32Array {
    let pages = this.#pagesByDay.get(date);
    if (!pages) {
      pages = [];
      this.#pagesByDay.set(date, pages);
    }
    let page = pages[index];
    if (!page) {
      this.#pageCount++;
      if (this.#pageCount > MAX_PAGES) {
        throw overLimit("The file spans too many stocks and days; split it.");
      }
      page = new Uint32Array(PAGE_STOCKS * WORDS_PER_BAR);
      pages[index] = page;
    }
    return page;
  }
}

function loadValues(bar: BarRow): void {
  const absent = Number.MAX_VALUE;
  values[0] = bar.open ?? absent;
  values[1] = bar.high ?? absent;
  values[2] = bar.low ?? absent;
  values[3] = bar.close;
  values[4] = bar.volume;
  values[5] = bar.change ?? absent;
  values[6] = bar.tradedValue ?? absent;
  values[7] = bar.listedShares ?? absent;
  values[8] = bar.marketCap ?? absent;
}

function hashValues(multiplier: number): number {
  let hash = multiplier;
  for (let index = 0; index < valueWords.length; index++) {
    hash = Math.imul(hash ^ (valueWords[index] as number), multiplier);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}
