import { expect, test } from "vitest";
import { Random } from "../../../src/market/sources/simulated/random.ts";
import { recordFacts } from "../../../src/market/stocks/facts.ts";
import { collect } from "../../../src/platform/concurrency.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";
import { startApp } from "../../support/app.ts";
import { storeBars, tradingDays, wanderingBars } from "../../support/history.ts";
import { testCodes } from "../../support/kis/stand-in.ts";
import { plainScreenSql } from "./plain-sql.ts";

const DAYS = tradingDays("2025-03-04", 24);
const CODES = [...testCodes(22), "0009K0", "00104K"];
/** Each metric, with the range of the numbers that it is compared with. */
const RANGES = {
  CLOSE: [15_000, 55_000],
  OPEN: [15_000, 55_000],
  SMA_5: [15_000, 55_000],
  VOLUME: [0, 4],
  RSI_14: [30, 70],
  CHANGE_PERCENT: [-2, 2],
};
const SCREENS = 200;

const random = new Random("screens");
const chance = (share) => random.next() < share;
const one = (items) => items[Math.floor(random.next() * items.length)];
const some = (items) => items.filter(() => chance(0.6));
const several = (most, make) => Array.from({ length: Math.round(random.next() * most) }, make);
const metric = () => one(Object.keys(RANGES));
const direction = () => one(["ASC", "DESC"]);

function randomCondition() {
  const left = metric();
  const op = one(["LT", "LTE", "GT", "GTE", "EQ", "CROSSES_ABOVE", "CROSSES_BELOW"]);
  if (chance(0.3)) {
    const among = !op.startsWith("CROSSES") && chance(0.4) ? randomAttribute() : undefined;
    return { metric: left, op, percentile: true, value: one([0, 20, 50, 75, 100]), among };
  }
  if (chance(0.4)) return { metric: left, op, other: metric(), times: one([undefined, 1.01, -1]) };
  return { metric: left, op, value: Math.round(random.between(...RANGES[left])) };
}

function randomAttribute() {
  return one([
    { market: some(["KOSPI", "KOSDAQ"]) },
    { sector: some(["은행", "화학"]) },
    { kind: some(["COMMON", "ETF"]) },
    { codes: some(CODES) },
    { halted: chance(0.2) },
  ]);
}

function randomFilter(depth) {
  if (depth === 0) return chance(0.7) ? { where: randomCondition() } : randomAttribute();
  const inner = () => randomFilter(depth - 1);
  return one([
    () => ({ all: several(2, inner) }),
    () => ({ any: several(4, inner) }),
    () => ({ not: inner() }),
    () => ({ any: [inner(), inner()], ...randomAttribute() }),
  ])();
}

/** Stocks that start late, end early, skip days, halt, split, tie, and lack attributes. */
async function startMarket() {
  const app = await startApp();
  const bars = CODES.flatMap((code) =>
    wanderingBars(code, DAYS[0], DAYS.length, chance(0.4) ? [one([10, 17, 20])] : [])
      .slice(one([0, 0, 0, 9, 18]), one([24, 24, 24, 19]))
      .filter(() => chance(0.95))
      .map((bar) => ({
        ...bar,
        ...(bar.volume === 0 ? { open: null, high: null, low: null } : {}),
        volume: bar.volume && 1 + (bar.volume % 3),
        market: one(["KOSPI", "KOSDAQ", null]),
      })),
  );
  await storeBars(app, bars);
  const facts = CODES.map((code) => ({
    code,
    asOf: null,
    market: one(["KOSPI", undefined]),
    sector: one(["은행", "화학", undefined]),
    kind: one(["COMMON", "COMMON", "ETF", undefined]),
  }));
  await inTransaction(app.platform.db, (client) => recordFacts(client, "FILE", facts));
  await app.market.history.refresh();
  return app;
}

function allPages(screen, limit) {
  const rows = [];
  for (let after; ; after = JSON.parse(JSON.stringify(screen.keyOf(rows.at(-1))))) {
    const page = screen.fetch({ limit, after });
    rows.push(...page);
    if (page.length < limit) return rows.map(({ code, rank }) => ({ code, rank }));
  }
}

test("random screens, their pages and their picks equal plain SQL", async () => {
  const app = await startMarket();
  const { screener } = app.market;
  let partial = 0;
  for (let count = 0; count < SCREENS; count++) {
    const rankBy = several(3, () => ({
      metric: metric(),
      direction: direction(),
      weight: one([1, 0.1, 0.2, 0.3, 7]),
    }));
    const definition = {
      filter: randomFilter(one([0, 1, 2])),
      orderBy: chance(0.3) ? { metric: metric(), direction: direction() } : undefined,
      rankBy,
    };
    const date = one([DAYS[0], ...DAYS.slice(14)]);
    const { rows } = await app.platform.db.$client.query(plainScreenSql(definition, date));
    const screen = await screener.screen(definition, date);
    const described = JSON.stringify([date, definition]);
    expect(allPages(screen, one([1, 4, 100])), described).toEqual(rows);
    if (rows.length > 0 && rows.length < screen.day.stocks) partial++;
    if (rankBy.length === 0) continue;

    const [picks] = await collect(screener.picks({ ...definition, limit: 5 }, [date]));
    const best = rows.filter(({ rank }) => rank && rank <= 5).sort((a, b) => a.rank - b.rank);
    expect(picks.codes, described).toEqual(best.map(({ code }) => code));
  }
  expect(partial).toBeGreaterThan(SCREENS / 2);
});
