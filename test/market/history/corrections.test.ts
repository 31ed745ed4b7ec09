import { expect, test } from "vitest";
import { recheckHistory } from "../../../src/market/history/recheck.ts";
import { startApp } from "../../support/app.ts";
import { runSql } from "../../support/database.ts";
import { barsOf, dumpHistory, storeBars, wanderingBars } from "../../support/history.ts";
import { versionOneDatabase } from "../../support/old-database.ts";

const HALTED = { close: 1500, open: 0, high: 0, low: 0, volume: 0, listedShares: 2e7 };
const REVERSE_SPLIT = barsOf("100000", "2025-06-09", [
  HALTED,
  HALTED,
  { close: 400_000, listedShares: 2e4 },
]);
const RISER = barsOf("100010", "2025-06-09", [2100, 2102, { close: 2200, base: 2105 }]);

test("after a reverse split that only the share count shows, the stock is a loser and not a gainer", async () => {
  const app = await startApp();
  await storeBars(app, [...REVERSE_SPLIT, ...RISER]);
  const movers = "{ stock { code } changePercent }";
  expect(await app.ask(`{ marketOverview { gainers ${movers} losers ${movers} } }`)).toEqual({
    gainers: [{ stock: { code: "100010" }, changePercent: expect.closeTo(4.51, 2) }],
    losers: [{ stock: { code: "100000" }, changePercent: expect.closeTo(-73.33, 2) }],
  });
});

test("volume that an adjusted file had already scaled is not scaled again, whatever its basis says", async () => {
  const app = await startApp();
  const adjusted = (code, volume) =>
    barsOf(code, "2025-06-09", [10_004, 10_002]).map((bar) => ({ ...bar, volume, change: null }));
  const raw = (code) => barsOf(code, "2025-06-10", [50_000, { close: 10_000, base: 10_000 }]);
  await storeBars(app, adjusted("100000", 500), { basis: "PRICE_ADJUSTED" });
  await storeBars(app, adjusted("100010", 100), { basis: "ADJUSTED" });
  for (const code of ["100000", "100010"]) {
    await storeBars(app, raw(code));
    const { bars } = await app.ask(
      `{ stock(code: "${code}") { bars(first: 1) { nodes { close volume } } } }`,
    );
    expect(bars.nodes).toEqual([{ close: 10_004, volume: "500" }]);
  }
});

test("a run of false changes that arrives day by day ends as if it had come at once", async () => {
  // The run begins in the last days of March, so that it lies across a checkpoint.
  const bars = wanderingBars("100000", "2025-01-02", 72).map((bar, index) =>
    [55, 57, 59, 62, 65, 68].includes(index) ? { ...bar, change: bar.change + 700 } : bar,
  );
  const [atOnce, daily] = [await startApp(), await startApp()];
  const store = async (app, rows, origin) => {
    await storeBars(app, rows, origin);
    await app.market.history.refresh({ aggregatesOnly: true });
    await app.market.history.refresh();
  };
  await store(atOnce, bars);
  await store(daily, bars.slice(0, 55));
  for (const bar of bars.slice(55)) await store(daily, [bar]);
  expect(await runSql(daily.DATABASE_URL, "select * from adjustment_events")).toEqual([]);
  expect(await dumpHistory(daily)).toEqual(await dumpHistory(atOnce));

  await store(daily, [{ ...bars[68], change: bars[68].change - 700 }], { authority: 3 });
  expect(await runSql(daily.DATABASE_URL, "select * from adjustment_events")).toHaveLength(5);
});

test("a recheck corrects a stock when it is read, then the rest, and rewrites no stock that was right", async () => {
  const app = await startApp();
  await storeBars(app, [
    ...REVERSE_SPLIT,
    ...RISER,
    ...wanderingBars("100020", "2025-01-02", 100, [50]),
  ]);
  await app.market.history.refresh();
  const right = await dumpHistory(app);
  const versions = () =>
    runSql(app.DATABASE_URL, "select distinct xmin::text from daily_metrics where code = '100020'");
  const untouched = await versions();
  await runSql(
    app.DATABASE_URL,
    `delete from bar_links where code = '100000';
     delete from adjustment_events where code = '100000';
     update daily_metrics set change_percent = 26567 where code = '100000' and date = '2025-06-11';
     insert into bar_links values ('100010', '2025-06-11', 1.0014, 0.9986, false);
     insert into adjustment_events values ('100010', '2025-06-11', 'DERIVED', 1.0014);
     insert into history_rechecks values ('100000'), ('100010'), ('100020')`,
  );
  const { bars } = await app.ask(
    '{ stock(code: "100000") { bars(first: 1) { nodes { close } } } }',
  );
  expect(bars.nodes).toEqual([{ close: 1_500_000 }]);
  const warnings = async (query) =>
    (await app.query(query)).extensions?.warnings.map(({ code }) => code);
  for (const query of [
    "{ screen { totalCount } }",
    "{ marketOverview { date } }",
    "{ adjustments { totalCount } }",
  ]) {
    expect(await warnings(query)).toEqual(["UPGRADING"]);
  }
  expect(await recheckHistory(app.platform.db, app.market.calendar)).toBe(2);
  expect(await warnings("{ screen { totalCount } }")).toBeUndefined();
  expect([await dumpHistory(app), await versions()]).toEqual([right, untouched]);
});

test("the first start after an upgrade removes a false event, though nobody reads its stock", async () => {
  const DATABASE_URL = await versionOneDatabase();
  await runSql(
    DATABASE_URL,
    `insert into stocks (code, simulated) values ('100000', false);
     insert into daily_bars (code, date, adjusted, close, change, volume, basis, source, authority) values
       ('100000', '2025-06-10', false, 10000, 0, 100, 'RAW', 'FILE', 1),
       ('100000', '2025-06-11', false, 10000, 0, 100, 'RAW', 'FILE', 1);
     insert into adjustment_events values ('100000', '2025-06-11', 'DERIVED', 1.0014);
     insert into bar_links values ('100000', '2025-06-11', 1.0014, 0.9986, false)`,
  );
  await startApp({ DATABASE_URL });
  const left = "select code from adjustment_events union all select code from bar_links";
  expect(await runSql(DATABASE_URL, left)).toEqual([]);
});
