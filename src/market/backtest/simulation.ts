import type pg from "pg";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import { type Bar, type BarRange, BarWindow } from "./bar-window.ts";
import type { RuleSet } from "./exchange-rules.ts";
import { checkResultRows } from "./limits.ts";
import { byCode, Portfolio, type Position } from "./portfolio.ts";
import type { TradingDay } from "./schedule.ts";
import type { StockRecords } from "./stock-records.ts";
import type { Rebalancing, StockDay, TradingSettings, Valuation } from "./types.ts";

/**
 * The codes of the stocks that each rebalance picks, best first, by the day on which they are
 * bought.
 */
export type PicksByDay = ReadonlyMap<Day, readonly string[]>;

/**
 * One SQL statement reads about this many bars (days × stocks held). More would delay live ticks.
 */
const BARS_PER_WINDOW = 2000;

/**
 * The data problems that the simulation found, which could make its result misleading. Each set has
 * stock codes.
 */
export interface DataProblems {
  readonly adjusted: Set<string>;
  readonly provisional: Set<string>;
  readonly withoutBar: Set<string>;
  readonly withoutOpen: Set<string>;
  readonly suspectedEvents: StockDay[];
  readonly unconfirmedDelistings: StockDay[];
  /** Holdings whose bars end before the day on which they were really delisted. */
  readonly earlyDelistings: StockDay[];
}

/** Simulates a portfolio over the days of a backtest, one day at a time. */
export class Simulation {
  readonly portfolio: Portfolio;
  readonly valuations: Valuation[] = [];
  readonly rebalances: Rebalancing[] = [];
  readonly problems: DataProblems = {
    adjusted: new Set(),
    provisional: new Set(),
    withoutBar: new Set(),
    withoutOpen: new Set(),
    suspectedEvents: [],
    unconfirmedDelistings: [],
    earlyDelistings: [],
  };
  /**
   * The adjustment factors and suspected events (possible splits) of the days not yet simulated,
   * newest first.
   */
  readonly #factors: StockRecords["factors"][number][];
  readonly #suspectedEvents: StockDay[];
  #holdingCount = 0;

  constructor(
    private readonly settings: TradingSettings,
    private readonly picks: PicksByDay,
    private readonly records: StockRecords,
  ) {
    this.portfolio = new Portfolio(settings);
    this.#factors = records.factors.toReversed();
    this.#suspectedEvents = records.suspectedEvents.toReversed();
  }

  /** @param beforeDay Called before each day. It may throw to end the simulation. */
  async run(
    client: pg.ClientBase,
    days: readonly TradingDay[],
    beforeDay: (day: TradingDay) => void,
  ): Promise<void> {
    const { positions, trades, unfilledOrders } = this.portfolio;
    for (const part of chunks(days, Math.ceil(BARS_PER_WINDOW / this.settings.hold))) {
      const bars = new BarWindow(client);
      await bars.load(this.#expectedRanges(part));
      const last = (part.at(-1) as TradingDay).dayNumber;
      for (const day of part) {
        if (sliceIsOver()) await nextSlice();
        beforeDay(day);
        // A sale that could not be filled keeps a stock for longer than expected.
        const unexpected = [...positions.keys()].filter(
          (code) => !bars.covers(code, day.dayNumber),
        );
        await bars.load(unexpected.map((code) => ({ code, first: day.dayNumber, last })));
        this.#simulateDay(day, bars);
        checkResultRows(trades.length + unfilledOrders.length + this.#holdingCount);
      }
    }
  }

  /** The bars that these days need if every sale is filled: from a pick's screen until its sale. */
  #expectedRanges(days: readonly TradingDay[]): BarRange[] {
    const ranges: BarRange[] = [];
    const lastOfAll = (days.at(-1) as TradingDay).dayNumber;
    const startRange = (code: string, first: number): BarRange => {
      const range = { code, first, last: lastOfAll };
      ranges.push(range);
      return range;
    };
    const { previous, dayNumber } = days[0] as TradingDay;
    const held = [...this.portfolio.positions.keys()];
    let current = new Map(
      held.map((code) => [code, startRange(code, previous?.dayNumber ?? dayNumber)]),
    );
    for (const day of days) {
      const picks = this.picks.get(day.date);
      if (!picks || !day.previous) continue;
      const screenDay = day.previous.dayNumber;
      const next = new Map(
        picks.map((code) => [code, current.get(code) ?? startRange(code, screenDay)]),
      );
      for (const [code, range] of current) if (!next.has(code)) range.last = day.dayNumber;
      current = next;
    }
    return ranges;
  }

  #simulateDay(day: TradingDay, bars: BarWindow): void {
    const { portfolio } = this;
    const { date, previous } = day;
    const codes = this.picks.get(date);
    const picks = codes?.map((code) => this.#positionOf(code, day, bars));
    for (const position of portfolio.positions.values()) {
      position.bar = bars.bar(position.code, day.dayNumber);
      if (position.bar?.market) position.ruleSet = this.#ruleSetOf(position.code, position.bar);
    }
    this.#applyEvents(day);
    this.#removeDelisted(day);
    if (picks) {
      portfolio.rebalance(picks, day);
    } else {
      portfolio.sellPending(day);
    }
    this.#recordProblems();
    const value = portfolio.closeDay();
    this.valuations.push({ date, value, cash: portfolio.cash });
    if (!codes || !previous) return;
    const holdings = [...portfolio.positions.values()]
      .sort(byCode)
      .map(({ code, shares, close }) => ({ date, code, shares, close }));
    this.#holdingCount += holdings.length;
    this.rebalances.push({ date, screenDate: previous.date, picks: codes, holdings });
  }

  /** A pick's position. One that is not held yet starts empty, at the close of its screen's day. */
  #positionOf(code: string, { previous }: TradingDay, bars: BarWindow): Position {
    const { positions } = this.portfolio;
    const held = positions.get(code);
    if (held) return held;
    const bar = previous && bars.bar(code, previous.dayNumber);
    if (!bar) {
      throw new PublicError(
        "CONFLICT",
        `The bar of ${code} on ${previous?.date} was deleted during the backtest. Run it again.`,
      );
    }
    const ruleSet = this.#ruleSetOf(code, bar);
    const position = { code, shares: 0, sharesToSell: 0, close: bar.close, ruleSet, bar };
    positions.set(code, position);
    return position;
  }

  /** Which of the exchange's rules apply to the stock: those of its market, or those of funds. */
  #ruleSetOf(code: string, bar: Bar): RuleSet {
    const stock = this.records.stocks.get(code);
    if (stock?.kind === "ETF" || stock?.kind === "ETN") return "FUND";
    return bar.market ?? stock?.market ?? "KOSPI";
  }

  #applyEvents(day: TradingDay): void {
    const { positions } = this.portfolio;
    for (const { code, factor } of dequeueUpTo(this.#factors, day.date)) {
      const position = positions.get(code);
      if (position) this.portfolio.adjust(position, factor, day);
    }
    for (const event of dequeueUpTo(this.#suspectedEvents, day.date)) {
      if (positions.get(event.code)?.shares) this.problems.suspectedEvents.push(event);
    }
  }

  /**
   * A stock is delisted when it has no bar from today to the end of the backtest. An incomplete day
   * proves nothing, because its files or its fetch may be missing.
   */
  #removeDelisted(day: TradingDay): void {
    if (!day.isComplete) return;
    const { date } = day;
    const delisted = [...this.portfolio.positions.values()].filter(
      (position) =>
        !position.bar &&
        position.shares > 0 &&
        (this.records.stocks.get(position.code)?.lastBarDate ?? "") < date,
    );
    for (const position of delisted.sort(byCode)) {
      const { code } = position;
      this.portfolio.removeDelisted(position, day);
      // `delistedAfter` is the last day on which it was seen, if a file or a list says it is gone.
      const { delistedAfter, delistedOn } = this.records.stocks.get(code) ?? {};
      if (delistedOn && delistedOn > date) {
        this.problems.earlyDelistings.push({ date, code });
      } else if (!delistedAfter || delistedAfter > date) {
        this.problems.unconfirmedDelistings.push({ date, code });
      }
    }
  }

  #recordProblems(): void {
    const { problems } = this;
    for (const { code, bar, shares } of this.portfolio.positions.values()) {
      if (!bar && shares > 0) problems.withoutBar.add(code);
      if (bar?.adjusted) problems.adjusted.add(code);
      if (bar && !bar.final) problems.provisional.add(code);
      if (bar?.volume && !bar.open) problems.withoutOpen.add(code);
    }
  }
}

/** Removes the items up to `date` from a list that is newest first, and returns them in order. */
function dequeueUpTo<Item extends StockDay>(items: Item[], date: Day): Item[] {
  return items.splice(items.findLastIndex((item) => item.date > date) + 1).reverse();
}
