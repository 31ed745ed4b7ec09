import { vi } from "vitest";
import { TradingCalendar } from "../../src/market/calendar/calendar.ts";
import { Random } from "../../src/market/sources/simulated/random.ts";
import { addDays, seoulDay } from "../../src/platform/dates.ts";
import { seoul } from "./clock.ts";
import { masterFiles } from "./kis/payloads.ts";

const calendar = new TradingCalendar();
const at = (date, clock) => +seoul(`${date} ${clock}`);
const toTick = (price) => Math.round(price / 10) * 10;

/**
 * Invented true bars. A true close is a multiple of 10, a price during the session ends in 1, and an
 * after-market price ends in 5, so a stored close shows where it came from.
 */
export function inventTruth(
  { code, market = "KOSPI", first, last, splitOn = undefined, haltOn = undefined },
  seed = 1,
) {
  const random = new Random(seed, code);
  const bars = [];
  let [close, shares] = [splitOn ? 75_000 : 10_000, 5_000_321];
  for (let date = first; date <= last; date = calendar.nextOpenDay(date)) {
    const base = date === splitOn ? toTick(close / 5) : close;
    if (date === splitOn) shares *= 5;
    const halted = date === haltOn;
    const move = random.next() < 0.1 ? 0.07 : random.between(-0.03, 0.02);
    close = halted ? base : toTick(base * (1 + move));
    const range = halted
      ? { open: 0, high: 0, low: 0, volume: 0 }
      : {
          open: base,
          high: Math.max(base, close) + 50,
          low: Math.min(base, close) - 50,
          volume: 2 * Math.ceil(random.between(500, 5000)),
        };
    const afterMarket = halted ? close : toTick(close * random.between(0.94, 1.08)) + 5;
    bars.push({ code, market, date, ...range, close, change: close - base, shares, afterMarket });
  }
  return bars;
}

/** A bar as KIS shows it at `now`: in its chart, or in its quote, which the night batch does not correct. */
function shownByKis(bar, now, place) {
  const withClose = (close, volume) => ({
    ...bar,
    close,
    change: close - (bar.close - bar.change),
    high: Math.max(bar.high, close),
    low: Math.min(bar.low, close),
    volume,
  });
  if (bar.volume === 0) return bar;
  if (now < at(bar.date, "15:30")) return withClose(bar.open + 1, bar.volume / 2);
  if (now < at(bar.date, "16:00")) return withClose(bar.close, bar.volume - 100);
  if (place === "quote" || now < at(addDays(bar.date, 1), "05:28")) {
    return withClose(bar.afterMarket, bar.volume);
  }
  return bar;
}

/** Moves the clock, and makes the stand-ins show the true bars as KIS and KRX would at that time. */
export class MarketReplay {
  constructor(truth, { kis = undefined, krx = undefined }) {
    Object.assign(this, { truth, kis, krx });
  }

  moveTo(time) {
    const now = +seoul(time);
    vi.setSystemTime(now);
    if (this.krx) {
      this.krx.bars = this.truth.filter(
        ({ date }) => now >= at(calendar.nextOpenDay(date), "08:00"),
      );
    }
    if (this.kis) this.#showOnKis(now);
  }

  #showOnKis(now) {
    const today = seoulDay(now);
    const listed = [];
    for (const code of new Set(this.truth.map((bar) => bar.code))) {
      const all = this.truth.filter((bar) => bar.code === code);
      if (all[0].date > today) continue;
      const begun = all.filter(({ date }) => now >= at(date, "09:00"));
      // Early in the morning KIS turns to the new day, with its base price and its share count.
      const coming = all.find(
        ({ date }) => date === today && now >= at(date, "07:00") && now < at(date, "09:00"),
      );
      const latest = coming || begun.length === 0 ? (coming ?? all[0]) : undefined;
      const quote = latest
        ? {
            ...latest,
            close: latest.close - latest.change,
            change: 0,
            open: 0,
            high: 0,
            low: 0,
            volume: 0,
          }
        : shownByKis(begun.at(-1), now, "quote");
      const { market, open, high, low, volume, shares } = quote;
      const bars = begun.map((bar) => shownByKis(bar, now, "chart"));
      const prices = { price: quote.close, base: quote.close - quote.change, open, high, low };
      this.kis.add({ code, market, ...prices, volume, shares, bars, listedOn: all[0].date });
      if (calendar.nextOpenDay(all.at(-1).date) > today) listed.push(this.kis.stock(code));
    }
    this.kis.masters = masterFiles(listed, []);
  }
}
