import type { Day } from "../../../platform/dates.ts";
import type { BarRow, Basis } from "../../bar-row.ts";
import { tickSize } from "../../prices.ts";
import type { ReadOptions } from "../types.ts";
import { VolumeEvidence, type VolumeFinding } from "./volume-basis.ts";

const MIN_CLUE_DAYS = 2;
/** About half of a fund's closes end in 5. Few closes of an ordinary stock do. */
const MIN_FUND_FRACTION_ENDING_IN_FIVE = 0.25;

/**
 * Clues that prices were adjusted (수정주가). A tick is the price step (호가 단위). Raw prices from the
 * exchange never show these clues.
 */
const CLUES = {
  marketCap: "market cap is not close × shares",
  averagePrice: "value ÷ volume lies far outside the day's range",
  change: "the change is a steady multiple of the closes' moves",
  fraction: "prices have fractions of a won",
  rounding: "closes lie just outside the day's range",
  offTick: "closes lie between the exchange's ticks",
} as const;
type Clue = keyof typeof CLUES;

/** A file with this many stocks is a download of the whole market, which is nearly always raw. */
const WHOLE_MARKET_STOCKS = 500;
/** ETFs and ETNs move in steps of 5 won at any price. */
const FUND_TICK = 5;
/**
 * Until 2023, KOSDAQ's largest tick was 100 won. Apart from that, no tick was ever smaller than
 * today's.
 */
const LARGEST_COMMON_TICK = 100;
/** Since this day, an order at the middle of the spread can trade half a tick from the others. */
const MIDPOINT_ORDERS_SINCE = "2025-03-04";
/**
 * A clue is accepted when this fraction of a stock's days show it, and at least `MIN_CLUE_DAYS`.
 */
const MIN_CLUE_FRACTION = 0.005;
/** The fraction that is needed when the prices also show a split, which suggests raw prices. */
const MIN_CLUE_FRACTION_WITH_EVENT = 0.1;
/**
 * Among thousands of stocks, a few look adjusted by chance. More than this fraction is not chance.
 */
const MIN_ADJUSTED_STOCKS_FRACTION = 0.02;
/** Market cap and close × shares may differ by this fraction, because either may be rounded. */
const MARKET_CAP_TOLERANCE = 0.01;
/** Block and after-hours trades can move the average price this far outside the day's range. */
const AVERAGE_PRICE_RATIO = 1.25;
/**
 * The logarithm of the smallest move, of the close or of the base price, that suggests an event (a
 * split or a similar corporate action).
 */
const MIN_EVENT_LOG_MOVE = { close: 0.4, base: 0.02 };
const ASSUMED: Readonly<Record<Basis, string>> = {
  RAW: "Prices are taken as raw",
  PRICE_ADJUSTED: "Prices are taken as adjusted and volume as raw",
  ADJUSTED: "Prices and volume are taken as adjusted",
};

/** For one stock: the number of days with each clue, and the evidence that its prices are raw. */
interface Evidence extends Record<Clue, number> {
  last: BarRow;
  tradedDays: number;
  /** Closes that are on a fund's tick but not on a stock's tick, and closes that end in 5. */
  onFundTick: number;
  endsInFive: number;
  /** Days on which market cap or traded value fit the price. */
  consistentDays: number;
  /** Days whose base price is not the previous close, or whose close is beyond any price limit. */
  events: number;
  /**
   * Created on demand. Nearly all stocks in a daily file have one ordinary bar and do not need it.
   */
  volume: VolumeEvidence | undefined;
}

interface Inference {
  readonly basis: Basis;
  readonly why: string;
  readonly isCertain?: boolean;
  /**
   * Set where the file shows that its volume is raw. Otherwise that is only the more common case.
   */
  readonly whyRawVolume?: string;
}

export interface BasisDecision {
  readonly basis: Basis;
  readonly warning?: string;
}

/** Infers whether a file's prices are raw or adjusted, since few sources say so. */
export class BasisDetector {
  /** Set where the layout is that of a source which always adjusts. */
  source: "Yahoo" | "FinanceDataReader" | undefined;
  /** Set where the titles say what was adjusted. */
  stated: Basis | undefined;
  readonly #byCode = new Map<string, Evidence>();
  #spansDays = false;

  constructor(private readonly previousOpenDay: (date: Day) => Day) {}

  /**
   * The traded value and market cap are passed separately, because the bar omits rounded ones and
   * they are evidence too.
   */
  observe(bar: BarRow, tradedValue: number | null, marketCap: number | null): void {
    const evidence = this.#evidenceOf(bar);
    const { last } = evidence;
    evidence.last = bar;
    let isEvent = false;
    if (last !== bar) {
      this.#spansDays = true;
      isEvent = last.date < bar.date ? this.#isEvent(last, bar) : this.#isEvent(bar, last);
      if (isEvent) evidence.events++;
    }
    if (bar.volume === 0) return;
    evidence.tradedDays++;
    const amountsDisagree = countAmountClues(evidence, bar, tradedValue, marketCap);
    const priceIsImpossible = countPriceClues(evidence, bar, marketCap);
    const looksAdjusted = amountsDisagree || priceIsImpossible || isEvent;
    if (last === bar && !looksAdjusted) return;
    evidence.volume ??= new VolumeEvidence();
    if (looksAdjusted) {
      evidence.volume.addAdjustedDay(bar, tradedValue);
    } else {
      evidence.volume.addOtherDay(bar.volume);
    }
  }

  /** Counts a day of an observed stock whose change is on another scale than its closes. */
  observeScaledChange(code: string): void {
    const evidence = this.#byCode.get(code);
    if (evidence) evidence.change++;
  }

  decide(basisOption: ReadOptions["basis"]): BasisDecision {
    const { basis, why, isCertain, whyRawVolume } = this.#infer();
    if (basisOption === "price-adjusted") return { basis: "PRICE_ADJUSTED" };
    if (basisOption === "adjusted") {
      if (!whyRawVolume) return { basis: "ADJUSTED" };
      return {
        basis,
        warning: `Prices are adjusted, as --basis says, but volume is taken as raw, because ${whyRawVolume}.`,
      };
    }
    if (basisOption === "raw") {
      return basis === "RAW"
        ? { basis }
        : { basis: "RAW", warning: `Read as raw, as --basis says, although ${why}.` };
    }
    return isCertain
      ? { basis }
      : { basis, warning: `${ASSUMED[basis]}, because ${why}; --basis settles it.` };
  }

  #infer(): Inference {
    if (this.source === "Yahoo") return { basis: "ADJUSTED", why: "the layout is Yahoo's" };
    if (this.stated === "ADJUSTED") {
      return { basis: "ADJUSTED", why: "the titles say adjusted", isCertain: true };
    }

    const stocks = [...this.#byCode.values()];
    const isWholeMarket = stocks.length >= WHOLE_MARKET_STOCKS;
    const adjusted = this.#spansDays
      ? stocks.filter((evidence) => strongestClue(evidence, isWholeMarket))
      : [];
    const volume = majorityFinding(
      adjusted.flatMap((evidence) => evidence.volume?.finding() ?? []),
    );
    const layout = this.stated
      ? "the titles call only the prices adjusted"
      : this.source && `the layout is ${this.source}'s`;
    const clue =
      adjusted[0] &&
      adjusted.length >= stocks.length * MIN_ADJUSTED_STOCKS_FRACTION &&
      strongestClue(adjusted[0], isWholeMarket);
    const why = layout ?? (clue ? CLUES[clue] : undefined);
    if (why && volume?.isAdjusted) return { basis: "ADJUSTED", why: `${why}, and ${volume.why}` };
    if (why) return { basis: "PRICE_ADJUSTED", why, whyRawVolume: volume?.why ?? layout };

    if (!this.#spansDays) return { basis: "RAW", why: "the file holds one day", isCertain: true };
    if (isWholeMarket) {
      return { basis: "RAW", why: "the file holds the whole market", isCertain: true };
    }
    if (stocks.some(({ events }) => events > 0)) {
      return { basis: "RAW", why: "a split or the like shows in them" };
    }
    const isConsistent = stocks.every(({ consistentDays }) => consistentDays > 0);
    return {
      basis: "RAW",
      why: isConsistent ? "they fit the market cap or traded value" : "nothing shows an adjustment",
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
        change: 0,
        fraction: 0,
        rounding: 0,
        offTick: 0,
        onFundTick: 0,
        endsInFive: 0,
        consistentDays: 0,
        events: 0,
        volume: undefined,
      };
      this.#byCode.set(bar.code, evidence);
    }
    return evidence;
  }

  #isEvent(earlier: BarRow, later: BarRow): boolean {
    const gap = Math.abs(Math.log((later.close - (later.change ?? 0)) / earlier.close));
    return (
      gap > (later.change === null ? MIN_EVENT_LOG_MOVE.close : MIN_EVENT_LOG_MOVE.base) &&
      this.previousOpenDay(later.date) === earlier.date
    );
  }
}

/** Returns whether the day's amounts contradict its prices. */
function countAmountClues(
  evidence: Evidence,
  bar: BarRow,
  tradedValue: number | null,
  marketCap: number | null,
): boolean {
  const { close, low, high, volume, listedShares } = bar;
  let clue: Clue | undefined;
  if (marketCap && listedShares) {
    if (Math.abs(marketCap / (close * listedShares) - 1) > MARKET_CAP_TOLERANCE) clue = "marketCap";
  } else if (tradedValue) {
    const average = tradedValue / volume;
    if (
      average < (low || close) / AVERAGE_PRICE_RATIO ||
      average > (high || close) * AVERAGE_PRICE_RATIO
    ) {
      clue = "averagePrice";
    }
  } else {
    return false;
  }
  evidence[clue ?? "consistentDays"]++;
  return clue !== undefined;
}

/** Returns whether the close is a price at which no trade is possible. */
function countPriceClues(evidence: Evidence, bar: BarRow, marketCap: number | null): boolean {
  const { close } = bar;
  if (!Number.isInteger(close)) {
    evidence.fraction++;
  } else if (close > (bar.high || close) || close < (bar.low || close)) {
    evidence.rounding++;
  } else if (isOnTick(close)) {
    return false;
  } else {
    if (close % 10 === FUND_TICK) evidence.endsInFive++;
    if (isMidpoint(bar) || marketCap === close * (bar.listedShares ?? 0)) return false;
    if (close % FUND_TICK === 0) {
      evidence.onFundTick++;
    } else {
      evidence.offTick++;
    }
  }
  return true;
}

function isOnTick(price: number): boolean {
  return price % Math.min(tickSize(price), LARGEST_COMMON_TICK) === 0;
}

/**
 * Whether a close between ticks is a real trade. Adjusting would have moved the other prices off
 * them too.
 */
function isMidpoint({ date, open, high, low, close }: BarRow): boolean {
  if (date < MIDPOINT_ORDERS_SINCE) return false;
  const isHalfTick = (price: number, tick: number): boolean =>
    price % tick === Math.floor(tick / 2);
  const isStockPrice = (price: number): boolean =>
    isOnTick(price) || isHalfTick(price, tickSize(price));
  const isFundPrice = (price: number): boolean =>
    price % FUND_TICK === 0 || isHalfTick(price, FUND_TICK);
  const prices = [open ?? close, high ?? close, low ?? close, close];
  return prices.every(isStockPrice) || (isHalfTick(close, FUND_TICK) && prices.every(isFundPrice));
}

/** Returns the finding of the majority of the stocks. */
function majorityFinding(findings: readonly VolumeFinding[]): VolumeFinding | undefined {
  const adjusted = findings.filter(({ isAdjusted }) => isAdjusted);
  return adjusted.length > findings.length / 2
    ? adjusted[0]
    : findings.find(({ isAdjusted }) => !isAdjusted);
}

function strongestClue(evidence: Evidence, ignoreTicks: boolean): Clue | undefined {
  const { tradedDays, events, onFundTick, endsInFive } = evidence;
  // Changes on another scale are counted as events too, so events do not raise this threshold.
  if (evidence.change >= Math.max(MIN_CLUE_DAYS, tradedDays * MIN_CLUE_FRACTION)) return "change";
  const isFund = endsInFive > tradedDays * MIN_FUND_FRACTION_ENDING_IN_FIVE;
  const counts = {
    ...evidence,
    offTick: ignoreTicks ? 0 : evidence.offTick + (isFund ? 0 : onFundTick),
  };
  const needed = Math.max(
    MIN_CLUE_DAYS,
    tradedDays * (events > 0 ? MIN_CLUE_FRACTION_WITH_EVENT : MIN_CLUE_FRACTION),
  );
  return (Object.keys(CLUES) as Clue[]).find((clue) => counts[clue] >= needed);
}
