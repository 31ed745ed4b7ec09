// The indices of the simulated market. Each follows the market cap of its invented companies.
import { nextSlice, sliceIsOver } from "../../../platform/async.ts";
import { addDays, DAY_MS, type Day, seoulDay, seoulTime } from "../../../platform/dates.ts";
import { type IndexBar, type IndexCode, type IndexQuote, roundLevel } from "../../index-types.ts";
import { roundedRatio } from "../../prices.ts";
import type { BarRange, IndexSource } from "../source.ts";
import { type Company, inventCompany, SEED, SIMULATED_STOCKS } from "./companies.ts";
import { type DayPlan, SimulatedHistory } from "./history.ts";

/** The first level of every simulated index. */
const FIRST_LEVEL = 1000;
/** The simulated KOSPI 200 has only the largest companies of the simulated KOSPI. */
const KOSPI200_MEMBERS = 15;

interface Member {
  readonly shares: number;
  readonly firstMarketCap: number;
  readonly history: SimulatedHistory;
}

function memberOf(company: Company): Member {
  const shares = Number(company.listedShares);
  return {
    shares,
    firstMarketCap: shares * company.firstPrice,
    history: new SimulatedHistory(company),
  };
}

/** The largest company comes first. */
function membersOf(market: "KOSPI" | "KOSDAQ"): Member[] {
  return SIMULATED_STOCKS.filter((stock) => stock.market === market)
    .map(({ code }) => memberOf(inventCompany(SEED, code)))
    .sort((a, b) => b.firstMarketCap - a.firstMarketCap);
}

const KOSPI_MEMBERS = membersOf("KOSPI");
const MEMBERS: Readonly<Record<IndexCode, readonly Member[]>> = {
  KOSPI: KOSPI_MEMBERS,
  KOSDAQ: membersOf("KOSDAQ"),
  KOSPI200: KOSPI_MEMBERS.slice(0, KOSPI200_MEMBERS),
};

/**
 * A plan is the prices and volume that a simulated day will have. `base` is the close of the
 * trading day before.
 */
interface IndexPlan extends DayPlan {
  readonly tradedValue: number;
}

const PRICES = ["base", "open", "high", "low", "close"] as const;

/** Weights the members' days by their shares. The result is in date order. */
async function combinePlans(
  code: IndexCode,
  plansOf: (history: SimulatedHistory) => DayPlan[],
): Promise<IndexPlan[]> {
  const members = MEMBERS[code];
  // The index level is the members' total market cap divided by this.
  const divisor =
    members.reduce((sum, { firstMarketCap }) => sum + firstMarketCap, 0) / FIRST_LEVEL;
  const totals = new Map<Day, Record<Exclude<keyof IndexPlan, "date">, number>>();
  for (const { shares, history } of members) {
    if (sliceIsOver()) await nextSlice();
    for (const plan of plansOf(history)) {
      const total = totals.get(plan.date) ?? {
        base: 0,
        open: 0,
        high: 0,
        low: 0,
        close: 0,
        volume: 0,
        tradedValue: 0,
      };
      for (const price of PRICES) total[price] += (plan[price] * shares) / divisor;
      total.volume += plan.volume;
      total.tradedValue += plan.volume * plan.close;
      totals.set(plan.date, total);
    }
  }
  return [...totals].map(([date, total]) => {
    for (const price of PRICES) total[price] = roundLevel(total[price]);
    return { date, ...total };
  });
}

/** The simulated indices are polled, because their levels depend only on the clock. */
export const SIMULATED_INDICES: IndexSource = {
  isStreamed: false,
  async quote(code) {
    const now = Date.now();
    return quoteOf(code, await planOf(code, seoulDay(now)), now);
  },
  async *dailyBars(code, range) {
    yield await simulatedIndexBars(code, range, Date.now());
  },
};

/** Returns bars only for the days that have ended, oldest first. */
export async function simulatedIndexBars(
  code: IndexCode,
  { from, to }: BarRange,
  now: number,
): Promise<IndexBar[]> {
  const yesterday = addDays(seoulDay(now), -1);
  const plans = await combinePlans(code, (history) =>
    history.plansUntil(to < yesterday ? to : yesterday).filter(({ date }) => date >= from),
  );
  return plans.map(({ base: _, volume, tradedValue, ...levels }) => ({
    ...levels,
    volume: BigInt(volume),
    tradedValue: BigInt(tradedValue),
    source: "SIMULATED",
    final: true,
  }));
}

async function planOf(code: IndexCode, date: Day): Promise<IndexPlan> {
  const [plan] = await combinePlans(code, (history) => [history.planFor(date)]);
  if (!plan) throw new Error(`The simulated ${code} has no members.`);
  return plan;
}

/**
 * The quote at `now`, which must be on the plan's day. The level moves in straight lines from the
 * open through the day's two extremes to the close, so the day ends as its bar does.
 */
function quoteOf(code: IndexCode, plan: IndexPlan, now: number): IndexQuote {
  const { date, base, open, high, low, close } = plan;
  const path = close >= open ? [open, low, high, close] : [open, high, low, close];
  const fractionOfDay = (now - seoulTime(date)) / DAY_MS;
  const position = fractionOfDay * (path.length - 1);
  const passedLevels = path.slice(0, Math.floor(position) + 1);
  const last = passedLevels.at(-1) ?? open;
  const next = path[passedLevels.length] ?? close;
  const level = roundLevel(last + (next - last) * (position % 1));
  const change = roundLevel(level - base);
  return {
    code,
    tradingDay: date,
    level,
    change,
    changePercent: roundedRatio(change * 100, base),
    open,
    high: Math.max(level, ...passedLevels),
    low: Math.min(level, ...passedLevels),
    volume: BigInt(Math.round(plan.volume * fractionOfDay)),
    tradedValue: BigInt(Math.round(plan.tradedValue * fractionOfDay)),
    timestamp: now,
    receivedAt: now,
    source: "SIMULATED",
    via: "REQUEST",
    stale: false,
  };
}
