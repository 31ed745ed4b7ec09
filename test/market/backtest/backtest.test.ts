import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { storeFiled } from "../../../src/market/financials/store.ts";
import { indexBars } from "../../../src/market/indices/tables.ts";
import { recordFacts } from "../../../src/market/stocks/facts.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";
import { startApp } from "../../support/app.ts";
import { barsOf, importRows, storeBars, tradingDays } from "../../support/history.ts";
import { runCli, startCli, temporaryFolder } from "../../support/process.ts";
import { calendar, report } from "../financials/reports.ts";
import { backtest, EVERYTHING, errorOf, rank } from "./support.ts";

/** Day 0 is a Friday, so a weekly backtest from day 1 rebalances on days 1, 6 and 11. */
const DAYS = tradingDays("2025-03-07", 30);
const HALT = { open: 0, high: 0, low: 0, volume: 0 };
const flat = (close, count) => Array(count).fill(close);
const stock = (code, closes) => barsOf(code, DAYS[0], closes);
const without = (bars, ...days) => bars.filter(({ date }) => !days.includes(DAYS.indexOf(date)));

/** Holds these stocks while they close above 0 and below `below`, the cheapest first. */
const holding = (codes, { below = 1e9, ...changes } = {}) => ({
  filter: { codes, where: { metric: "CLOSE", op: "LT", value: below } },
  rankBy: [rank("CLOSE", "ASC")],
  hold: codes.length,
  rebalance: "WEEK",
  from: DAYS[1],
  to: DAYS[9],
  capital: 1_000_000,
  feePercent: 0,
  ...changes,
});
const tradesOf = ({ trades }) =>
  trades.map(({ date, code, side, shares, price, reason }) =>
    [DAYS.indexOf(date), code, reason === "DELISTED" ? reason : side, shares, price].join(" "),
  );
const unfilledOf = ({ unfilledOrders }) =>
  unfilledOrders.map(({ date, code, side, shares, reason }) =>
    [DAYS.indexOf(date), code, side, shares, reason].join(" "),
  );
const warningsOf = ({ warnings }) =>
  warnings
    .filter(({ code }) => code !== "NO_DIVIDENDS")
    .map((each) => `${each.code}: ${each.message}`);
const addFacts = (app, facts) =>
  inTransaction(app.platform.db, (client) => recordFacts(client, "FILE", facts));

test("orders follow the market's rules", async () => {
  const app = await startApp();
  const run = (codes, changes?) => backtest(app, holding(codes, changes));
  await storeBars(app, [
    ...stock("100010", [1000, { close: 1100, open: 1010, low: 1010 }, ...flat(1200, 8)]),
    ...stock("100020", [1000, ...flat(1300, 9)]),
    ...stock("100030", [...flat(1000, 5), 1200, 840, { close: 840, ...HALT }, 800, 800]),
    ...stock("100040", [...flat(3000, 5), 3100, ...flat({ close: 3100, ...HALT }, 4)]),
    ...stock("100050", [...flat(3100, 5), ...flat(2900, 5)]),
    ...stock("100060", [
      900,
      900,
      900,
      { base: 6300, close: 6300 },
      6300,
      6300,
      { base: 1260, close: 1260 },
      1260,
      1260,
      1260,
    ]),
    ...stock("100070", [...flat(1000, 5), 1200, ...flat({ close: 1200, volume: 400 }, 4)]).map(
      (bar) => ({ ...bar, volume: bar.volume * 10 }),
    ),
    ...stock("100080", [...flat(1000, 5), ...flat(1200, 5)]),
    ...stock("100090", [...flat(1000, 5), ...flat(1200, 5)]).map((bar) => ({
      ...bar,
      market: "KONEX",
    })),
    ...stock("100100", flat({ close: 1000, open: null, high: null, low: null }, 10)),
  ]);
  await addFacts(app, [{ code: "100080", asOf: DAYS[9], kind: "ETF" }]);

  // It buys at the next open, and pays the fee and the slippage from the same cash.
  const plain = await run(["100010"], { below: 1100, feePercent: 0.1, slippagePercent: 1 });
  expect(plain.trades).toMatchObject([
    { date: DAYS[1], side: "BUY", shares: 979, price: 1020.1, fee: 998, tax: 0 },
    { date: DAYS[6], side: "SELL", shares: 979, price: 1188, fee: 1163, tax: 1744 },
  ]);
  expect(plain.equity[0]).toMatchObject({
    cash: expect.closeTo(324.1),
    value: expect.closeTo(1_077_224.1),
  });
  expect(plain.finalValue).toBeCloseTo(1_160_469.1);
  expect(plain.costs).toMatchObject({
    fees: 2161,
    tax: 1744,
    slippage: expect.closeTo(979 * 22.1),
  });
  expect(warningsOf(plain)).toEqual([]);

  const upper = await run(["100020"]);
  expect(unfilledOf(upper)).toEqual(["1 100020 BUY 769 UPPER_LIMIT"]);
  expect(tradesOf(upper)).toEqual(["6 100020 BUY 769 1300"]);

  const lower = await run(["100030"], { below: 1100 });
  expect(unfilledOf(lower)).toEqual([
    "6 100030 SELL 1000 LOWER_LIMIT",
    "7 100030 SELL 1000 HALTED",
  ]);
  expect(tradesOf(lower).at(-1)).toBe("8 100030 SELL 1000 800");

  // A halted holding keeps its value, which cannot be spent on the next pick.
  const halted = await run(["100040", "100050"], { hold: 1 });
  expect(tradesOf(halted)).toEqual(["1 100040 BUY 333 3000"]);
  expect(unfilledOf(halted).slice(0, 2)).toEqual([
    "6 100040 SELL 333 HALTED",
    "6 100050 BUY 1 PRICE_TOO_HIGH",
  ]);
  expect(halted.finalValue).toBe(1000 + 333 * 3100);

  const split = await run(["100060"], { rebalance: "MONTH" });
  expect(split.adjustments).toMatchObject([
    { date: DAYS[3], factor: 7, sharesBefore: 1111, sharesAfter: 158, cash: 4500 },
    { date: DAYS[6], factor: 0.2, sharesBefore: 158, sharesAfter: 790, cash: 0 },
  ]);
  expect(new Set(split.equity.map(({ value }) => value))).toEqual(new Set([1_000_000]));

  const capped = await run(["100070"], { below: 1100, maxTradedValuePercent: 10, capital: 5e6 });
  expect(tradesOf(capped)).toEqual(["1 100070 BUY 100 1000", "6 100070 SELL 100 1200"]);
  expect(unfilledOf(capped)).toEqual(["1 100070 BUY 4900 TRADED_VALUE_CAP"]);

  // With two picks for four parts, half stays in cash. An ETF pays no tax, and KONEX less.
  const taxed = await run(["100080", "100090"], { below: 1100, hold: 4 });
  expect(taxed.equity[0].cash).toBe(500_000);
  expect(taxed.trades.map(({ tax }) => tax)).toEqual([0, 0, 0, 300]);

  const closesOnly = await run(["100100"], { rebalance: "YEAR" });
  expect(unfilledOf(closesOnly)).toEqual(["1 100100 BUY 1000 NO_PRICE"]);
  expect(warningsOf(closesOnly)).toEqual([
    expect.stringMatching(/^MISSING_VALUES: .*100100 have no open/),
  ]);

  const bars = [100, 110, 99].map((close, index) => ({
    date: DAYS[index ** 2 + 1],
    open: 80,
    close,
  }));
  await app.platform.db
    .insert(indexBars)
    .values(bars.map((bar) => ({ code: "KOSPI", source: "FILE", authority: 1, ...bar })));
  const compared = await run(["100010"], { benchmark: "KOSPI", to: DAYS[5] });
  expect(compared.equity.map(({ benchmark }) => benchmark)).toEqual([
    1_250_000,
    1_375_000,
    null,
    null,
    1_237_500,
  ]);
  expect(compared.benchmark).toEqual({
    code: "KOSPI",
    returnPercent: 23.75,
    maxDrawdownPercent: 10,
  });
  expect(warningsOf(compared)).toEqual([
    expect.stringContaining(`KOSPI has no bar on ${DAYS[3]}, ${DAYS[4]}`),
  ]);
  const cutShort = await run(["100010"], { benchmark: "KOSPI" });
  expect(cutShort.benchmark).toBeNull();
  expect(warningsOf(cutShort)).toEqual([
    expect.stringMatching(/^NO_DATA: KOSPI has no bar on 2025-03-20/),
  ]);

  for (const [changes, error] of [
    [{ from: DAYS[9], to: DAYS[1] }, "BAD_USER_INPUT: `from` is after `to`"],
    [{ from: "1985-03-20" }, "LIMIT_EXCEEDED: A backtest may span 40 years"],
    [{ hold: 0 }, "BAD_USER_INPUT: `hold`"],
    [{ hold: 1001 }, "LIMIT_EXCEEDED: `hold`"],
    [{ capital: "0" }, "BAD_USER_INPUT: `capital`"],
    [{ capital: "9007199254740993" }, "BAD_USER_INPUT: `capital`"],
    [{ feePercent: -1 }, "BAD_USER_INPUT: `feePercent`"],
    [{ slippagePercent: 100 }, "BAD_USER_INPUT: `slippagePercent`"],
    [{ maxTradedValuePercent: 0 }, "BAD_USER_INPUT: `maxTradedValuePercent`"],
    [{ saved: "none" }, "NOT_FOUND: No saved screen"],
    [{ from: "2024-01-01", to: "2024-12-31" }, "NOT_FOUND: No bars are stored"],
    [{ filter: null, rankBy: [] }, "BAD_USER_INPUT: 10 stocks match on 2025-03-07"],
    [{ rankBy: [rank("CLOSE", "ASC", -1)] }, "BAD_USER_INPUT"],
  ]) {
    expect(await errorOf(app, holding(["100010"], changes))).toContain(error);
  }
});

test("holes, delistings and doubtful history are told apart, and warned of", async () => {
  const app = await startApp();
  const run = (codes, changes?) => backtest(app, holding(codes, { rebalance: "YEAR", ...changes }));
  const others = Array.from({ length: 12 }, (_, index) => `2000${10 + index}`);
  const jump = [...flat(1000, 3), ...flat(200, 27)];
  await storeBars(
    app,
    without(
      [
        ...stock("100010", flat(1000, 30)),
        ...stock("100020", [1000, 1000, 900]),
        ...without(stock("100030", flat(1000, 30)), 3, 4),
        ...stock("100040", jump).map((bar) => ({ ...bar, change: null })),
        ...others.flatMap((code) => without(stock(code, flat(1000, 30)), 8, 9)),
      ],
      11,
    ),
  );
  await storeBars(app, without(stock("100050", flat(33.3, 30)), 11), {
    basis: "ADJUSTED",
    adjustedThrough: DAYS[29],
    provisionalFrom: DAYS[7],
  });

  const gone = await run(["100020"], { to: DAYS[7], slippagePercent: 1 });
  expect(tradesOf(gone)).toEqual(["1 100020 BUY 990 1010", "3 100020 DELISTED 990 900"]);
  expect(gone.trades[1].tax).toBe(1336);
  expect(warningsOf(gone)).toEqual([
    expect.stringMatching(/^ASSUMED_DELISTING: .*100020 on 2025-03-12/),
  ]);
  // A later delisting does not confirm it: the days of its liquidation trading may be missing.
  await addFacts(app, [{ code: "100020", asOf: DAYS[28], delistedOn: DAYS[20] }]);
  expect(warningsOf(await run(["100020"], { to: DAYS[7] }))).toEqual([
    expect.stringMatching(/^ASSUMED_DELISTING: .*delisted only later: 100020 on 2025-03-12/),
  ]);
  await addFacts(app, [{ code: "100020", asOf: DAYS[29], delistedOn: DAYS[3] }]);
  expect(await run(["100020"], { to: DAYS[7], slippagePercent: 1 })).toEqual({
    ...gone,
    warnings: gone.warnings.slice(1),
  });

  const hole = await run(["100030"], { to: DAYS[7] });
  expect(tradesOf(hole)).toEqual(["1 100030 BUY 1000 1000"]);
  expect(warningsOf(hole)).toEqual([expect.stringMatching(/^HISTORY_GAP: .*no bar of 100030/)]);
  // Bars after `to` are not looked at, although they are stored.
  const openHole = await run(["100030"], { to: DAYS[4] });
  expect(tradesOf(openHole).at(-1)).toBe("3 100030 DELISTED 1000 1000");
  expect(warningsOf(openHole)).toEqual([expect.stringMatching(/^ASSUMED_DELISTING/)]);

  // Twelve stocks do not vanish on one day. A file is missing.
  const incomplete = await run(["200010"]);
  expect(tradesOf(incomplete)).toEqual(["1 200010 BUY 1000 1000"]);
  expect(warningsOf(incomplete)[0]).toContain(`Many stocks have no bar on ${DAYS[8]}, ${DAYS[9]}`);

  const skipped = await run(["100010"], {
    from: "2025-03-01",
    to: "2025-12-31",
    rebalance: "WEEK",
  });
  expect(skipped).toMatchObject({ from: DAYS[0], to: DAYS[29] });
  expect(skipped.rebalances.slice(0, 3).map(({ screenDate, date }) => [screenDate, date])).toEqual([
    [DAYS[0], DAYS[1]],
    [DAYS[5], DAYS[6]],
    [DAYS[10], DAYS[12]],
  ]);
  expect(warningsOf(skipped).slice(0, 3)).toEqual([
    expect.stringContaining("starts on 2025-03-07, and the first purchase waits"),
    expect.stringContaining(`No bars are stored for ${DAYS[11]}.`),
    expect.stringContaining(`ends early, on ${DAYS[29]}`),
  ]);

  expect(warningsOf(await run(["100010"], { from: DAYS[4], to: DAYS[29] }))[0]).toMatch(
    /^SURVIVORS_ONLY: .* 25 trading days/,
  );
  expect(warningsOf(await run(["100050"], { to: DAYS[7] }))).toEqual([
    expect.stringMatching(/^NOT_RAW: .*100050/),
    expect.stringMatching(/^NOT_FINAL: .*100050/),
  ]);
  const byKind = { filter: { not: { kinds: ["SPAC"] } }, rankBy: [rank("ROC_20", "DESC")] };
  expect(warningsOf(await run(["100010"], { ...byKind, rebalance: "DAY", to: DAYS[7] }))).toEqual([
    expect.stringMatching(/^MISSING_VALUES: The screen of 2025-03-07 and 6 more.*kind/),
    expect.stringMatching(/^MISSING_VALUES: The screen of 2025-03-07 and 6 more.*ROC_20/),
    expect.stringMatching(/^LATEST_ATTRIBUTES/),
  ]);
  const among = { kinds: ["COMMON"] };
  const where = { metric: "CLOSE", op: "LT", value: 50, percentile: true, among };
  expect(warningsOf(await run(["100010"], { filter: { where }, to: DAYS[7] }))).toContainEqual(
    expect.stringMatching(/^LATEST_ATTRIBUTES/),
  );

  const suspected = await run(["100040"], { to: DAYS[7] });
  expect(suspected.returnPercent).toBe(-80);
  expect(warningsOf(suspected)).toEqual([
    expect.stringMatching(/^SUSPECTED_EVENT: .*100040 on 2025-03-12/),
  ]);
  await app.market.history.overrideEvent("100040", DAYS[3], 0.2);
  const corrected = await run(["100040"], { to: DAYS[7] });
  expect([corrected.returnPercent, warningsOf(corrected)]).toEqual([0, []]);
});

test("a backtest that starts after a long gap does not use the screen or the index from before it", async () => {
  const app = await startApp();
  await storeBars(app, without(stock("100010", flat(1000, 12)), 2, 3, 4, 5, 6, 7));
  await app.platform.db.insert(indexBars).values(
    [
      [1, 50],
      [7, 100],
      [8, 105],
      [9, 110],
    ].map(([day, close]) => ({
      code: "KOSPI",
      source: "FILE",
      authority: 1,
      date: DAYS[day],
      close,
    })),
  );
  const result = await backtest(app, holding(["100010"], { from: DAYS[8], benchmark: "KOSPI" }));
  expect(tradesOf(result)).toEqual(["9 100010 BUY 1000 1000"]);
  expect(warningsOf(result)).toEqual([expect.stringContaining("the first purchase waits")]);
  expect(result.benchmark.returnPercent).toBe(10);
});

/** Two stocks that take turns at being the cheaper, so that a daily backtest trades every day. */
const SEESAW = holding(["000010", "000020"], { hold: 1, rebalance: "DAY" });
async function startWithSeesaw() {
  const app = await startApp();
  const closes = (shift) => flat(0, 10).map((_, index) => 1000 + ((index + shift) % 2) * 100);
  await importRows(app, [
    ...stock("000010", closes(0)).map((bar, index) => ({
      ...bar,
      name: index < 3 ? "=1+1" : "새이름",
    })),
    ...stock("000020", closes(1)).map((bar) => ({ ...bar, name: "둘째" })),
  ]);
  return app;
}

/** Makes every backtest wait in its first step, until the returned function is called. */
async function blockBacktests(app) {
  const client = new pg.Client(app.DATABASE_URL);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query("begin; lock table metric_days");
  const waiting = async () =>
    (
      await client.query(
        "select from pg_locks where not granted and relation = 'metric_days'::regclass and database = (select oid from pg_database where datname = current_database())",
      )
    ).rowCount;
  return { waiting, unblock: () => client.query("commit") };
}

test("pages come from one result, and a backtest stops when its client goes away", async () => {
  const app = await startWithSeesaw();
  const PAGE = `query ($input: BacktestInput!, $after: String) { backtest(input: $input) { ...Page } }
    fragment Page on Backtest { page: trades(first: 5, after: $after) {
      totalCount nodes { date code side price } pageInfo { endCursor hasNextPage } } }`;
  const pageAfter = async (after, server = app) =>
    (await server.ask(PAGE, { input: SEESAW, after })).page;
  const { trades } = await backtest(app, SEESAW);
  const picks = vi.spyOn(app.market.screener, "picks");

  const pages = [await pageAfter(null)];
  const cursor = pages[0].pageInfo.endCursor;
  const otherServer = await startApp({ DATABASE_URL: app.DATABASE_URL });
  const onOtherServer = await pageAfter(cursor, otherServer);
  await app.market.history.deleteBars("000020", DAYS[5], DAYS[9]);
  while (pages.at(-1).pageInfo.hasNextPage) {
    pages.push(await pageAfter(pages.at(-1).pageInfo.endCursor));
  }
  expect(trades).toHaveLength(17);
  expect(trades).toMatchObject(pages.flatMap(({ nodes }) => nodes));
  expect(picks).toHaveBeenCalledTimes(1);
  expect(onOtherServer).toEqual(pages[1]);

  // Where the result is not kept, the changed history gives another one, which refuses the cursor.
  await otherServer.stop();
  const restarted = await startApp({ DATABASE_URL: app.DATABASE_URL });
  expect(await errorOf(restarted, SEESAW, PAGE, { after: cursor })).toMatch(/^CONFLICT/);
  expect(await errorOf(app, { ...SEESAW, capital: 5000 }, PAGE, { after: cursor })).toMatch(
    /^CONFLICT/,
  );
  expect(await errorOf(app, SEESAW, PAGE, { after: "nonsense" })).toMatch(/^BAD_USER_INPUT/);
  expect((await pageAfter(null)).totalCount).toBeLessThan(17);

  const { backtests } = app.market;
  const runs = vi.spyOn(backtests, "run");
  const { unblock } = await blockBacktests(app);
  const abort = new AbortController();
  const send = (accept) =>
    fetch(app.url, {
      method: "POST",
      headers: { "content-type": "application/json", accept },
      body: JSON.stringify({ query: EVERYTHING, variables: { input: SEESAW } }),
      signal: abort.signal,
    }).catch(() => {});
  const [kept, closed] = [app.connect(), app.connect()];
  const completed = kept.subscribe(EVERYTHING, { input: SEESAW });
  closed.subscribe(EVERYTHING, { input: SEESAW });
  for (let count = 0; count < 16; count++) send(count % 2 ? "application/json" : "application/*");
  await expect.poll(() => backtests.unfinishedCount).toBe(18);
  expect(await errorOf(app, SEESAW)).toMatch(/^OVERLOADED/);

  abort.abort();
  completed.stop();
  closed.socket().terminate();
  const leaving = runs.mock.calls.slice(0, 18);
  await expect.poll(() => leaving.every(([, { isCancelled }]) => isCancelled())).toBe(true);
  const next = backtest(app, SEESAW);
  await expect.poll(() => backtests.unfinishedCount).toBe(19);
  await unblock();
  expect((await next).trades.length).toBeGreaterThan(0);
  const outcomes = await Promise.allSettled(
    runs.mock.results.slice(0, 18).map(({ value }) => value),
  );
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual(flat("CANCELLED", 18));
  expect(backtests.unfinishedCount).toBe(0);
});

test("a backtest lets the event loop run between its days", async () => {
  const app = await startWithSeesaw();
  // Each day seems to take 100 ms, however fast the machine is.
  const realNow = performance.now.bind(performance);
  const steps = { Screening: [], Trading: [] };
  const clock = vi
    .spyOn(performance, "now")
    .mockImplementation(() => realNow() + 100 * Object.values(steps).flat().length);
  let turn = 0;
  let immediate = setImmediate(function countTurn() {
    turn++;
    immediate = setImmediate(countTurn);
  });
  onTestFinished(() => {
    clearImmediate(immediate);
    clock.mockRestore();
  });

  await app.market.backtests.run(SEESAW, {
    onProgress: (label) => steps[label.split(" ")[0]].push(turn),
  });
  // Each of the nine days is screened, and then traded, in its own turn of the loop.
  expect([new Set(steps.Screening).size, new Set(steps.Trading).size]).toEqual([9, 9]);
});

test("a backtest sees a statement only after it was filed, and warns of estimated dates", async () => {
  const app = await startApp();
  const codes = ["900010", "900020"];
  await storeBars(
    app,
    codes.flatMap((code) => stock(code, flat(1000, 30))).map((bar) => ({ ...bar, marketCap: 1e9 })),
  );
  const file = (code, profit, options) => {
    const amounts = { revenue: 2e9, netProfit: profit, ownersProfit: profit };
    const reports = [report(code, "2024-12-31", amounts, options)];
    return storeFiled(app.platform.db, calendar, { reports });
  };
  const lowestPer = { rankBy: [rank("PER", "ASC")], hold: 1, rebalance: "DAY" };
  const run = (to) => backtest(app, holding(codes, { ...lowestPer, to }));
  await file("900010", 1e8, { filedOn: DAYS[1] });
  const earlier = await run(DAYS[6]);

  // It counts from day 6, so it is in that day's screen, and is bought on day 7.
  await file("900020", 2e8, { filedOn: DAYS[5] });
  expect(await run(DAYS[6])).toMatchObject({ trades: earlier.trades, equity: earlier.equity });
  const later = await run(DAYS[9]);
  expect(tradesOf(later)).toEqual([
    "3 900010 BUY 1000 1000",
    "7 900010 SELL 1000 1000",
    "7 900020 BUY 998 1000",
  ]);
  const estimated = expect.stringMatching(/^ESTIMATED_FILING_DATE/);
  expect(warningsOf(later)).not.toContainEqual(estimated);

  // A bulk file has no filing date.
  await storeBars(app, stock("900030", flat(1000, 30)));
  await file("900030", 1e8, { source: "DART_BULK", filedOn: "2026-01-17" });
  expect(warningsOf(await run(DAYS[29]))).toContainEqual(estimated);
});

test("the command prints a summary, writes the trades, and stops on Ctrl-C", async () => {
  const app = await startWithSeesaw();
  const cwd = temporaryFolder();
  const options = { cwd, env: { DATABASE_URL: app.DATABASE_URL, DATA_DIR: app.DATA_DIR } };
  await app.ask(`mutation { screenSave(name: "Cheap", filter: { halted: false },
    orderBy: { metric: CLOSE, direction: ASC }) { screen { name } } }`);
  writeFileSync(
    join(cwd, "input.json"),
    JSON.stringify({ from: DAYS[1], hold: 2, capital: "1000000" }),
  );
  const args =
    "backtest input.json --saved Cheap --hold 1 --rebalance day --fee 0 --trades t.csv".split(" ");

  const { waiting, unblock } = await blockBacktests(app);
  const stopped = startCli(args, options);
  await expect.poll(waiting, { timeout: 45_000 }).toBeGreaterThan(0);
  stopped.child.kill("SIGINT");
  expect(await stopped.exited).toMatchObject({
    code: 130,
    stderr: expect.stringContaining("cancelled"),
  });
  expect(readdirSync(cwd)).toEqual(["input.json"]);
  await unblock();

  const { code, stdout, stderr } = await runCli(args, options);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const expected = await app.ask(
    "query ($input: BacktestInput!) { backtest(input: $input) { returnPercent tradesCsv } }",
    { input: SEESAW },
  );
  expect(stdout).toMatch(new RegExp(`Return +${expected.returnPercent.toFixed(2)}%`));
  expect(stdout).toContain(`From ${DAYS[1]} to ${DAYS[9]}, starting with 1,000,000 won.`);
  expect(stdout).toContain("note: Cash dividends are left out");
  const csv = readFileSync(join(cwd, "t.csv"), "utf8");
  expect(csv).toBe(expected.tradesCsv);
  expect(csv.split("\r\n").slice(0, 2)).toEqual([
    "\ufeffDATE,CODE,NAME,SIDE,SHARES,PRICE,FEE,TAX,REASON",
    `${DAYS[1]},"=""000010""","'=1+1",BUY,909,1100,0,0,REBALANCE`,
  ]);
  expect(csv).toContain(`${DAYS[3]},"=""000010""","새이름",BUY`);

  const wrong = await runCli([...args.slice(0, -1), "u.csv", "--rank", "CLOS:asc"], options);
  expect(wrong).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^tickscan: rankBy.0.metric: .*"CLOSE"/),
  });
  expect(existsSync(join(cwd, "u.csv"))).toBe(false);
});

test("the simulated market can be tested with no keys and no data, and says that it is simulated", async () => {
  const app = await startApp();
  const input = { preset: "UPTREND", rankBy: [], hold: 3, from: "2025-02-14", to: "2025-12-30" };
  const datesOf = async (rebalance) =>
    (await backtest(app, { ...input, rebalance })).rebalances.map(({ date }) => date.slice(5));
  expect(await datesOf("QUARTER")).toEqual(["02-14", "04-01", "07-01", "10-01"]);
  expect(await datesOf("HALF_YEAR")).toEqual(["02-14", "07-01"]);

  const monthly = { ...input, rebalance: "MONTH", benchmark: "KOSPI" };
  const { data, extensions } = await app.query(EVERYTHING, { input: monthly });
  expect(extensions.warnings).toEqual(data.backtest.warnings);
  expect(extensions.warnings.map(({ code }) => code)).toEqual(["SIMULATED", "NO_DIVIDENDS"]);
  expect(data.backtest.benchmark.code).toBe("KOSPI");
  expect(data.backtest.rebalances.nodes).toHaveLength(11);
  expect(data.backtest.trades.nodes[0]).toMatchObject({
    code: expect.stringMatching(/^SIM/),
    name: expect.any(String),
  });
  const tooMany = { ...input, from: "2024-01-02", rebalance: "DAY", hold: 1000 };
  expect(await errorOf(app, tooMany)).toMatch(/^LIMIT_EXCEEDED: .* picks/);
});
