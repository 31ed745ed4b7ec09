import { expect, test } from "vitest";
import { startApp, startKis } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { runSql } from "../../support/database.ts";
import { barsOf } from "../../support/history.ts";
import { versionOneDatabase } from "../../support/old-database.ts";
import { settle } from "../../support/pipelines.ts";

test("an upgrade reads frozen after-market closes again, drops their false factor, and fills false coverage", async () => {
  setSeoulClock("2026-12-01 12:00");
  const DATABASE_URL = await versionOneDatabase();
  await runSql(
    DATABASE_URL,
    `insert into stocks (code, simulated) values ('100000', false);
     insert into daily_bars (code, date, adjusted, close, change, volume, basis, source, authority) values
       ('100000', '2026-09-11', false, 10000, 0, 100, 'RAW', 'KIS', 1),
       ('100000', '2026-09-14', false, 9500, -500, 100, 'RAW', 'KIS', 1),
       ('100000', '2026-09-15', false, 10000, 0, 100, 'RAW', 'KIS', 1);
     insert into adjustment_events values ('100000', '2026-09-15', 'DERIVED', 1.0526);
     insert into bar_links values ('100000', '2026-09-15', 1.0526, 0.95, false);
     insert into history_coverage values ('100000', '2026-01-01', '2026-11-30')`,
  );
  const bars = barsOf("100000", "2026-09-10", Array(54).fill(10_000));
  const kis = await startKis({ stocks: [{ code: "100000", bars }], perSecond: 1000 });
  const app = await startApp({
    ...kis.environment,
    KIS_CALLS_PER_SECOND: "500",
    RETRY_LIMIT: "0",
    DATABASE_URL,
  });
  await settle(app);
  expect(
    await runSql(DATABASE_URL, "select close, authority from daily_bars where date < '2026-11-01'"),
  ).toEqual(Array(3).fill({ close: 10_000, authority: 1 }));
  expect(await app.ask("{ adjustments { totalCount } }")).toEqual({ totalCount: 0 });
  const stock = await app.ask(
    '{ stock(code: "100000") { bars(from: "2026-09-01") { nodes { date close } } } }',
  );
  expect(stock.bars.nodes).toEqual(bars.map(({ date, close }) => ({ date, close })));
});
