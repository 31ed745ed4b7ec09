import { addDays, type Day } from "../../../platform/dates.ts";
import { TradingCalendar } from "../../calendar/calendar.ts";
import { priceLimits, roundToTick } from "../../prices.ts";
import { type Company, FIRST_DAY } from "./companies.ts";
import { Random } from "./random.ts";

/** The planned prices and volume of a simulated day. The day's trades are generated to match. */
export interface DayPlan {
  readonly date: Day;
  /** The base price (기준가), which is the previous close. */
  readonly base: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
}

/** Without overrides, so that an operator's calendar never rewrites the simulated past. */
const CALENDAR = new TradingCalendar();
const MARKET_VOLATILITY = 0.009;
/** A weak pull toward the first price keeps prices realistic over decades. */
const MEAN_REVERSION = 0.003;

/** Generates a company's daily plans. They depend only on the seed, so all servers agree. */
export class SimulatedHistory {
  readonly #plans: DayPlan[] = [];

  constructor(private readonly company: Company) {}

  /** The plans of the open days up to `date`, oldest first. */
  plansUntil(date: Day): DayPlan[] {
    let last = this.#plans.at(-1);
    for (
      let day = CALENDAR.nextOpenDay(last?.date ?? addDays(FIRST_DAY, -1));
      day <= date;
      day = CALENDAR.nextOpenDay(day)
    ) {
      last = this.#generatePlan(day, last?.close ?? this.company.firstPrice, { isOpenDay: true });
      this.#plans.push(last);
    }
    return this.#plans.filter((plan) => plan.date <= date);
  }

  /**
   * The simulation also trades on days when KRX is closed. Such a day closes at its base price and
   * has no bar.
   */
  planFor(date: Day): DayPlan {
    const last = this.plansUntil(date).at(-1);
    return last?.date === date
      ? last
      : this.#generatePlan(date, last?.close ?? this.company.firstPrice, { isOpenDay: false });
  }

  #generatePlan(date: Day, base: number, { isOpenDay }: { isOpenDay: boolean }): DayPlan {
    const { seed, code, firstPrice, volatility, beta, usualVolume } = this.company;
    const random = new Random(seed, code, date);
    const { upper, lower } = priceLimits(base);
    const toValidPrice = (price: number): number =>
      Math.min(upper, Math.max(lower, roundToTick(price)));
    const companyShock = random.normal() * (random.next() < 0.03 ? 3 : 1);
    const marketReturn = new Random(seed, date).normal() * MARKET_VOLATILITY;
    const logReturn =
      beta * marketReturn +
      volatility * companyShock +
      MEAN_REVERSION * Math.log(firstPrice / base);
    const close = isOpenDay ? toValidPrice(base * Math.exp(logReturn)) : base;
    const open = toValidPrice(base * Math.exp(logReturn / 4 + (volatility * random.normal()) / 3));
    // How far the high or the low extends beyond the open and the close.
    const wickFactor = (): number => 1 + volatility * random.between(0.1, 0.9);
    return {
      date,
      base,
      open,
      high: toValidPrice(Math.max(open, close) * wickFactor()),
      low: toValidPrice(Math.min(open, close) / wickFactor()),
      close,
      volume: Math.round(usualVolume * random.between(0.6, 1.3) * (1 + Math.abs(companyShock) / 2)),
    };
  }
}
