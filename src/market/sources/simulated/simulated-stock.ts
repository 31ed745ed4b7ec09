import { addDays, type Day, MINUTE_MS, seoulDay } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import { bookSide, priceLimits, ratio, tickSize } from "../../prices.ts";
import type { FullQuote, Level, MinuteBar, OrderBook, Tick, Via } from "../../types.ts";
import { type Company, FIRST_DAY } from "./companies.ts";
import { History } from "./history.ts";
import { Random } from "./random.ts";
import { Tape } from "./tape.ts";

/** One simulated stock. Its state depends only on the clock, so it is the same after a restart. */
export class SimulatedStock {
  /** Set while the stock is registered. It gets every trade, whichever call generated it. */
  onTick: ((tick: Tick) => void) | undefined;
  readonly #history: History;
  #tape: Tape | undefined;

  constructor(private readonly company: Company) {
    this.#history = new History(company);
  }

  advance(now: number): Tape {
    const today = seoulDay(now);
    for (;;) {
      const tape = this.#tape;
      while (tape?.step(now)) {
        this.onTick?.({
          quote: this.#quoteOf(tape, now, "STREAM"),
          size: BigInt(tape.size),
          side: tape.buyerLed ? "BUY" : "SELL",
        });
      }
      if (tape?.plan.date === today) return tape;
      this.#tape = new Tape(this.company, this.#history.planFor(today));
    }
  }

  quote(now: number): FullQuote {
    return this.#quoteOf(this.advance(now), now, "REQUEST");
  }

  orderBook(now: number, via: Via): OrderBook {
    const { price, buyerLed, plan, time } = this.advance(now);
    const { seed, code, usualVolume } = this.company;
    const random = new Random(seed, code, time);
    const { upper, lower } = priceLimits(plan.base);
    const above = (level: number): number => level + tickSize(level);
    const below = (level: number): number => level - tickSize(level - 1);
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
    const asks = side(buyerLed ? price : above(price), above);
    const bids = side(buyerLed ? below(price) : price, below);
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
      .through(to < yesterday ? to : yesterday)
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
    const tape = new Tape(this.company, this.#history.planFor(date));
    const lastEnded = now - (now % MINUTE_MS) - 1;
    const bars: MinuteBar[] = [];
    while (tape.step(lastEnded)) {
      const { time: timestamp, price: open } = tape;
      const volumeBefore = tape.volume - tape.size;
      let [high, low] = [open, open];
      while (tape.step(timestamp + MINUTE_MS - 1)) {
        high = Math.max(high, tape.price);
        low = Math.min(low, tape.price);
      }
      bars.push({
        timestamp,
        open,
        high,
        low,
        close: tape.price,
        volume: BigInt(tape.volume - volumeBefore),
      });
    }
    return bars;
  }

  #quoteOf(
    { plan, price, high, low, volume, value, time }: Tape,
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
      changePercent: ratio((price - plan.base) * 100, plan.base),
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
        per: eps > 0 ? ratio(price, eps) : null,
        pbr: ratio(price, bps),
      },
      timestamp: time,
      receivedAt: now,
      source: "SIMULATED",
      via,
      stale: false,
    };
  }
}
