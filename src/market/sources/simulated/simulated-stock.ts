import { addDays, type Day, MINUTE_MS, seoulDay } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import { bookSide, priceLimits, roundedRatio, tickSize } from "../../prices.ts";
import type { FullQuote, Level, MinuteBar, OrderBook, Tick, Via } from "../../types.ts";
import { type Company, FIRST_DAY } from "./companies.ts";
import { SimulatedHistory } from "./history.ts";
import { Random } from "./random.ts";
import { TradeGenerator } from "./trade-generator.ts";

/** One simulated stock. Its state depends only on the clock, so it is the same after a restart. */
export class SimulatedStock {
  /** Set while the stock is registered. It gets every trade, whichever call generated it. */
  onTick: ((tick: Tick) => void) | undefined;
  readonly #history: SimulatedHistory;
  #generator: TradeGenerator | undefined;

  constructor(private readonly company: Company) {
    this.#history = new SimulatedHistory(company);
  }

  /** Generates all trades up to `now`, and returns today's generator. */
  advance(now: number): TradeGenerator {
    const today = seoulDay(now);
    for (;;) {
      const generator = this.#generator;
      while (generator?.nextTrade(now)) {
        this.onTick?.({
          quote: this.#quoteOf(generator, now, "STREAM"),
          size: BigInt(generator.size),
          side: generator.isBuyerInitiated ? "BUY" : "SELL",
        });
      }
      // A plan is a day's prices and volume, chosen in advance. The trades are made to match it.
      if (generator?.plan.date === today) return generator;
      this.#generator = new TradeGenerator(this.company, this.#history.planFor(today));
    }
  }

  quote(now: number): FullQuote {
    return this.#quoteOf(this.advance(now), now, "REQUEST");
  }

  orderBook(now: number, via: Via): OrderBook {
    const { price, isBuyerInitiated, plan, time } = this.advance(now);
    const { seed, code, usualVolume } = this.company;
    const random = new Random(seed, code, time);
    const { upper, lower } = priceLimits(plan.base);
    const tickAbove = (level: number): number => level + tickSize(level);
    const tickBelow = (level: number): number => level - tickSize(level - 1);
    const side = (best: number, next: (level: number) => number): Level[] => {
      const levels: { price: number; volume: bigint }[] = [];
      for (
        let level = best;
        levels.length < 10 && level >= lower && level <= upper;
        level = next(level)
      ) {
        levels.push({
          price: level,
          volume: BigInt(Math.ceil((usualVolume / 400) * random.between(0.2, 2))),
        });
      }
      return bookSide(levels);
    };
    const asks = side(isBuyerInitiated ? price : tickAbove(price), tickAbove);
    const bids = side(isBuyerInitiated ? tickBelow(price) : price, tickBelow);
    return {
      code,
      asks,
      bids,
      timestamp: time,
      receivedAt: now,
      source: "SIMULATED",
      via,
      stale: false,
    };
  }

  /** Returns bars only for the days that have ended. */
  dailyBars(from: Day, to: Day, now: number): BarRow[] {
    const yesterday = addDays(seoulDay(now), -1);
    return this.#history
      .plansUntil(to < yesterday ? to : yesterday)
      .filter(({ date }) => date >= from)
      .map(({ base, volume, ...prices }) => ({
        ...prices,
        code: this.company.code,
        volume,
        tradedValue: Math.round((volume * (prices.high + prices.low + prices.close)) / 3),
        listedShares: Number(this.company.listedShares),
        marketCap: null,
        market: null,
        change: prices.close - base,
      }));
  }

  minuteBars(date: Day, now: number): MinuteBar[] {
    if (date < FIRST_DAY || date > seoulDay(now)) return [];
    const generator = new TradeGenerator(this.company, this.#history.planFor(date));
    const endOfLastMinute = now - (now % MINUTE_MS) - 1;
    const bars: MinuteBar[] = [];
    while (generator.nextTrade(endOfLastMinute)) {
      const { time: timestamp, price: open } = generator;
      const volumeBefore = generator.volume - generator.size;
      let [high, low] = [open, open];
      while (generator.nextTrade(timestamp + MINUTE_MS - 1)) {
        high = Math.max(high, generator.price);
        low = Math.min(low, generator.price);
      }
      bars.push({
        timestamp,
        open,
        high,
        low,
        close: generator.price,
        volume: BigInt(generator.volume - volumeBefore),
      });
    }
    return bars;
  }

  #quoteOf(
    { plan, price, high, low, volume, value, time }: TradeGenerator,
    now: number,
    via: Via,
  ): FullQuote {
    const { code, listedShares, eps, bps } = this.company;
    return {
      code,
      tradingDay: plan.date,
      session: "REGULAR",
      price,
      change: price - plan.base,
      changePercent: roundedRatio((price - plan.base) * 100, plan.base),
      open: plan.open,
      high,
      low,
      volume: BigInt(volume),
      tradedValue: BigInt(value),
      halted: false,
      limits: priceLimits(plan.base),
      valuation: {
        listedShares,
        eps,
        bps,
        per: eps > 0 ? roundedRatio(price, eps) : null,
        pbr: roundedRatio(price, bps),
      },
      timestamp: time,
      receivedAt: now,
      source: "SIMULATED",
      via,
      stale: false,
    };
  }
}
