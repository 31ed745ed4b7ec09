// The indices of the simulated market. Each follows the market cap of its invented companies.
import { nextSlice, sliceIsOver } from "../../../platform/async.ts";
import { addDays, DAY_MS, type Day, seoulDay, seoulTime } from "../../../platform/dates.ts";
import { type IndexBar, type IndexCode, type IndexQuote, roundLevel } from "../../index-types.ts";
import { ratio } from "../../prices.ts";
import type { BarRange, IndexSource } from "../source.ts";
import { type Company, inventCompany, LISTED, SEED } from "./companies.ts";
import { type DayPlan, History } from "./history.ts";

/** No real index starts here, which helps to tell the two apart. */
const FIRST_LEVEL = 1000;
/** The simulated KOSPI 200 has only the largest companies of the simulated KOSPI. */
const KOSPI200_MEMBERS = 15;

interface Member {
  readonly shares: number;
  readonly firstCap: number;
  readonly history: History;
}

function memberOf(company: Company): Member {
  const shares = Number(company.listedShares);
  return { shares, firstCap: shares * company.firstPrice, history: new History(company) };
}

/** The largest company comes first. */
function membersOf(market: "KOSPI" | "KOSDAQ"): Member[] {
  return LISTED.filter((stock) => stock.market === market)
    .map(({ code }) => memberOf(inventCompany(SEED, code)))
    .sort((a, b) => b.firstCap - a.firstCap);
}

const KOSPI_MEMBERS = membersOf("KOSPI");
const MEMBERS: Readonly<Record<IndexCode, readonly Member[]>> = {
  KOSPI: KOSPI_MEMBERS,
  KOSDAQ: membersOf("KOSDAQ"),
  KOSPI200: KOSPI_MEMBERS.slice(0, KOSPI200_MEMBERS),
};

/** One day of a simulated index. `base` is the close of the trading day before. */
interface IndexPlan extends DayPlan {
  readonly tradedValue: number;
}

const PRICES = ["base", "open", "high", "low", "close"] as const;

/** Weights the members' days by their shares. The result is in date order. */
async function combinePlans(
  code: IndexCode,
  plansOf: (history: History) => DayPlan[],
): Promise<IndexPlan[]> {
  const members = MEMBERS[code];
  const divisor = members.reduce((sum, { firstCap }) => sum + firstCap, 0) / FIRST_LEVEL;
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
    history.through(to < yesterday ? to : yesterday).filter(({ date }) => date >= from),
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
  const elapsed = (now - seoulTime(date)) / DAY_MS;
  const position = elapsed * (path.length - 1);
  const passed = path.slice(0, Math.floor(position) + 1);
  const last = passed.at(-1) ?? open;
  const next = path[passed.length] ?? close;
  const level = roundLevel(last + (next - last) * (position % 1));
  const change = roundLevel(level - base);
  return {
    code,
    tradingDay: date,
    level,
    change,
    changePercent: ratio(change * 100, base),
    open,
    high: Math.max(level, ...passed),
    low: Math.min(level, ...passed),
    volume: BigInt(Math.round(plan.volume * elapsed)),
    tradedValue: BigInt(Math.round(plan.tradedValue * elapsed)),
    timestamp: now,
    receivedAt: now,
    source: "SIMULATED",
    via: "REQUEST",
    stale: false,
  };
}
