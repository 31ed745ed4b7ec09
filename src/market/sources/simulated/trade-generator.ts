import { DAY_MS, seoulTime } from "../../../platform/dates.ts";
import { roundToTick } from "../../prices.ts";
import type { Company } from "./companies.ts";
import type { DayPlan } from "./history.ts";
import { Random } from "./random.ts";

export const TRADE_INTERVAL_MS = 500;
const TRADES_A_DAY = DAY_MS / TRADE_INTERVAL_MS;

/**
 * Generates one day's trades of one stock, from midnight to midnight in Seoul. The price moves
 * randomly from the planned open through the high and the low to the close. The sizes add up to the
 * planned volume.
 */
export class TradeGenerator {
  price: number;
  high: number;
  low: number;
  /**
   * The shares in the latest trade. `volume` and `value` (in won) are totals for the day so far.
   */
  size = 0;
  volume = 0;
  value = 0;
  isBuyerInitiated = true;
  #index = -1;
  #unroundedPrice: number;
  readonly #start: number;
  readonly #random: Random;
  readonly #noise: number;
  /** Trades whose price is set by the plan, in order. */
  readonly #anchors: { index: number; price: number }[];

  constructor(
    company: Company,
    readonly plan: DayPlan,
  ) {
    // "tape" (the list of trades) only gives this generator a seed of its own.
    const random = new Random(company.seed, company.code, plan.date, "tape");
    const [first, second] = plan.close >= plan.open ? [plan.low, plan.high] : [plan.high, plan.low];
    this.#anchors = [
      { index: 0, price: plan.open },
      { index: Math.floor(TRADES_A_DAY * random.between(0.1, 0.45)), price: first },
      { index: Math.floor(TRADES_A_DAY * random.between(0.55, 0.9)), price: second },
      { index: TRADES_A_DAY - 1, price: plan.close },
    ];
    this.#random = random;
    this.#noise = (plan.high - plan.low) / Math.sqrt(TRADES_A_DAY) / 2;
    this.#start = seoulTime(plan.date);
    this.#unroundedPrice = plan.open;
    this.price = plan.open;
    this.high = plan.open;
    this.low = plan.open;
  }

  /** When the latest trade happened. */
  get time(): number {
    return this.#start + this.#index * TRADE_INTERVAL_MS;
  }

  /** Makes the next trade, unless it lies after `time` or the day is over. */
  nextTrade(time: number): boolean {
    const anchor = this.#anchors[0];
    if (!anchor || this.time + TRADE_INTERVAL_MS > time) return false;
    const { plan } = this;
    const random = this.#random;
    const stepsToAnchor = anchor.index - this.#index;
    this.#index++;
    const previous = this.price;
    if (stepsToAnchor === 1) {
      this.#anchors.shift();
      this.#unroundedPrice = anchor.price;
      this.price = anchor.price;
    } else {
      this.#unroundedPrice +=
        (anchor.price - this.#unroundedPrice) / stepsToAnchor +
        this.#noise * (random.next() - 0.5) * 3.5;
      this.#unroundedPrice = Math.min(plan.high, Math.max(plan.low, this.#unroundedPrice));
      // Trades alternate randomly between the bid and the ask.
      const tradePrice = roundToTick(this.#unroundedPrice * (1 + (random.next() - 0.5) / 400));
      this.price = Math.min(plan.high, Math.max(plan.low, tradePrice));
    }
    if (this.price !== previous) this.isBuyerInitiated = this.price > previous;
    const tradesLeft = TRADES_A_DAY - this.#index;
    // Each remaining trade needs one share. This trade gets a random fraction of the others.
    const extraShares = plan.volume - this.volume - tradesLeft;
    const fraction = tradesLeft === 1 ? 1 : Math.min(1, (4 * random.next() ** 3) / tradesLeft);
    this.size = 1 + Math.round(extraShares * fraction);
    this.volume += this.size;
    this.value += this.size * this.price;
    if (this.price > this.high) this.high = this.price;
    if (this.price < this.low) this.low = this.price;
    return true;
  }
}
