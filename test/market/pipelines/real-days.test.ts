import { expect, test } from "vitest";
import { startApp, startKis } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { runSql } from "../../support/database.ts";
import { asKisStocks, runPipeline, startKrx } from "../../support/pipelines.ts";
import { readRealDays } from "../../support/real-days.ts";
import { describeWith } from "../../support/requirements.ts";

describeWith("shared", "real days in the wire formats", () => {
  test("go through both pipelines from KRX, and from KIS in the evening", {
    timeout: 240_000,
  }, async () => {
    setSeoulClock("2025-12-15 18:05");
    const days = ["2025-12-11", "2025-12-12", "2025-12-15"];
    const bars = readRealDays().filter(({ date }) => days.includes(date));
    const [friday, monday] = [days[1], days[2]].map((day) =>
      bars.filter(({ date }) => date === day),
    );
    const krx = await startKrx(bars.filter(({ date }) => date < days[2]));
    const kis = await startKis({ stocks: asKisStocks(monday, days[2]), perSecond: 400 });
    const app = await startApp({
      ...krx.environment,
      ...kis.environment,
      KIS_CALLS_PER_SECOND: "200",
      RETRY_LIMIT: "0",
    });
    for (const day of days) {
      expect(await runPipeline(app, day)).toMatchObject({
        status: "SUCCEEDED",
        triggered: [{ status: "SUCCEEDED" }],
      });
    }

    const stored = await runSql(
      app.DATABASE_URL,
      "select code, date::text, close, volume::float8 from daily_bars order by 2, 1",
    );
    const byKey = (a, b) => (a.date + a.code < b.date + b.code ? -1 : 1);
    expect(stored).toEqual(
      bars.map(({ code, date, close, volume }) => ({ code, date, close, volume })).sort(byKey),
    );
    const traded = monday.filter(({ volume }) => volume > 0);
    expect((await app.ask("{ marketOverview { breadth { advancing halted } } }")).breadth).toEqual({
      advancing: traded.filter(({ change }) => change > 0).length,
      halted: monday.length - traded.length,
    });
    const [before, after] = [friday, monday].map((day) =>
      day.find(({ code }) => code === "008500"),
    );
    expect(
      (await app.ask('{ adjustments(code: "008500") { nodes { date factor } } }')).nodes,
    ).toEqual([{ date: days[2], factor: (after.close - after.change) / before.close }]);
  });
});
