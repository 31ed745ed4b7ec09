import type { Day } from "../../../../platform/dates.ts";
import type { BarRow, Basis } from "../../../history/bar-row.ts";
import { tickSize } from "../../../prices.ts";
import type { ReadOptions } from "../types.ts";

/** What no price looks like as the exchange printed it. */
const SIGNS = {
  marketCap: "market cap is not close × shares",
  averagePrice: "value ÷ volume lies far outside the day's range",
  fraction: "prices have fractions of a won",
  rounding: "closes lie just outside the day's range",
  offTick: "closes lie between the exchange's ticks",
} as const;
type Sign = keyof typeof SIGNS;

const WHOLE_MARKET_STOCKS = 500;
/** ETFs and ETNs move in steps of 5 won at any price. */
const FUND_TICK = 5;
/** KOSDAQ's ticks stopped at 100 won until 2023; otherwise today's are the finest there have been. */
const LARGEST_COMMON_TICK = 100;

interface Evidence extends Record<Sign, number> {
  last: BarRow;
  tradedDays: number;
  /** Closes that a fund could have but a share could not, and those of them that end in 5. */
  onFundTick: number;
  endsInFive: number;
  /** Days on which market cap or traded value fit the price. */
  corroborated: number;
  /** Days whose base price is not the previous close, or whose close is beyond any price limit. */
  events: number;
}

export interface Finding {
  readonly basis: Basis;
  readonly warning?: string;
}

/** Weighs whether a file's prices are as traded or were adjusted later, which no source marks. */
export class BasisJudge {
  /** Set where the layout is that of a source which always adjusts. */
  source: "Yahoo" | "FinanceDataReader" | undefined;
  readonly #byCode = new Map<string, Evidence>();
  #spansDays = false;

  constructor(private readonly previousOpenDay: (date: Day) => Day) {}

  /** The value and cap come apart from the bar because rounded ones are evidence too. */
  observe(bar: BarRow, tradedValue: number | null, marketCap: number | null): void {
    const evidence = this.#evidenceOf(bar);
    const { last } = evidence;
    evidence.last = bar;
    if (last !== bar) {
      this.#spansDays = true;
      if (last.date < bar.date ? this.#isEvent(last, bar) : this.#isEvent(bar, last)) evidence.events++;
    }
    const { close, volume, listedShares } = bar;
    if (volume === 0) return;
    evidence.tradedDays++;
    const low = bar.low || close;
    const high = bar.high || close;
    if (marketCap && listedShares) {
      if (Math.abs(marketCap / (close * listedShares) - 1) > 0.01) evidence.marketCap++;
      else evidence.corroborated++;
    } else if (tradedValue) {
      // Block and after-hours trades move the average somewhat outside the range.
      const average = tradedValue / volume;
      if (average < low * 0.8 || average > high * 1.25) evidence.averagePrice++;
      else evidence.corroborated++;
    }
    if (!Number.isInteger(close)) evidence.fraction++;
    else if (close > high || close < low) evidence.rounding++;
    else if (close % Math.min(tickSize(close), LARGEST_COMMON_TICK) !== 0) {
      if (close % FUND_TICK !== 0) evidence.offTick++;
      else evidence.onFundTick++;
      if (close % 10 === FUND_TICK) evidence.endsInFive++;
    }
  }

  decide(flag: ReadOptions["basis"]): Finding {
    const { basis, why, isCertain } = this.#infer();
    if (flag === "adjusted") return { basis: basis === "RAW" ? "ADJUSTED" : basis };
    if (flag === "raw") {
      return basis === "RAW"
        ? { basis }
        : { basis: "RAW", warning: `Read as raw, as --basis says, although ${why}.` };
    }
    if (isCertain) return { basis };
    const assumed = {
      RAW: "Prices are taken as raw",
      PRICE_ADJUSTED: "Prices are taken as adjusted and volume as raw",
      ADJUSTED: "Prices and volume are taken as adjusted",
    }[basis];
    return { basis, warning: `${assumed}, because ${why}; --basis settles it.` };
  }

  #infer(): { basis: Basis; why: string; isCertain?: boolean } {
    if (this.source === "Yahoo") return { basis: "ADJUSTED", why: "the layout is Yahoo's" };
    if (this.source) return { basis: "PRICE_ADJUSTED", why: `the layout is ${this.source}'s` };
    if (!this.#spansDays) return { basis: "RAW", why: "the file holds one day", isCertain: true };

    const stocks = [...this.#byCode.values()];
    const isWholeMarket = stocks.length >= WHOLE_MARKET_STOCKS;
    const signs = stocks.flatMap((evidence) => strongestSign(evidence, isWholeMarket) ?? []);
    const [sign] = signs;
    // Among thousands of stocks, a few look odd by chance.
    if (sign && signs.length >= stocks.length * 0.02) return { basis: "PRICE_ADJUSTED", why: SIGNS[sign] };
    if (isWholeMarket) return { basis: "RAW", why: "the file holds the whole market", isCertain: true };
    if (stocks.some(({ events }) => events > 0)) {
      return { basis: "RAW", why: "a split or the like shows in them" };
    }
    const isCorroborated = stocks.every(({ corroborated }) => corroborated > 0);
    return {
      basis: "RAW",
      why: isCorroborated ? "they fit the market cap or traded value" : "nothing shows an adjustment",
    };
  }

  #evidenceOf(bar: BarRow): Evidence {
    let evidence = this.#byCode.get(bar.code);
    if (!evidence) {
      evidence = {
        last: bar,
        tradedDays: 0,
        marketCap: 0,
        averagePrice: 0,
        fraction: 0,
        rounding: 0,
        offTick: 0,
        onFundTick: 0,
        endsInFive: 0,
        corroborated: 0,
        events: 0,
      };
      this.#byCode.set(bar.code, evidence);
    }
    return evidence;
  }

  #isEvent(earlier: BarRow, later: BarRow): boolean {
    const gap = Math.abs(Math.log((later.close - (later.change ?? 0)) / earlier.close));
    return gap > (later.change === null ? 0.4 : 0.02) && this.previousOpenDay(later.date) === earlier.date;
  }
}

function strongestSign(evidence: Evidence, ignoreTicks: boolean): Sign | undefined {
  const { tradedDays, events, onFundTick, endsInFive } = evidence;
  // Half of a fund's closes end in 5, all through its history.
  const isFund = endsInFive > tradedDays * 0.25;
  const counts = { ...evidence, offTick: ignoreTicks ? 0 : evidence.offTick + (isFund ? 0 : onFundTick) };
  // An unadjusted event outweighs a few odd rows.
  const needed = Math.max(2, tradedDays * (events > 0 ? 0.1 : 0.005));
  return (Object.keys(SIGNS) as Sign[]).find((sign) => counts[sign] >= needed);
}
