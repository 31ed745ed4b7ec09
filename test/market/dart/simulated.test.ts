import { expect, test } from "vitest";
import { TradingCalendar } from "../../../src/market/calendar/calendar.ts";
import { SimulatedStatements } from "../../../src/market/financials/fetching/simulated-statements.ts";
import { readFinancials } from "../../../src/market/financials/read-financials.ts";
import { dailyBars } from "../../../src/market/history/tables.ts";
import {
  FIRST_DAY,
  inventCompany,
  SEED,
  SIMULATED_STOCKS,
} from "../../../src/market/sources/simulated/companies.ts";
import { simulatedReports } from "../../../src/market/sources/simulated/statements.ts";
import { startPlatform } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";

const CODES = SIMULATED_STOCKS.map(({ code }) => code);

const amountsIn = ({ statements }, column = "current") =>
  Object.fromEntries(
    Object.values(statements)
      .flat()
      .map((line) => [line.accountId.replace(/^.*_/, ""), line[column]]),
  );

test("simulated reports add up, never change, and stay believable for decades", () => {
  const faults = [];
  const ratios = [];
  for (const code of CODES) {
    const { firstPrice, listedShares } = inventCompany(SEED, code);
    const reports = simulatedReports(code, "2045-06-01").map(({ report }) => report);
    for (const [index, report] of reports.entries()) {
      const now = amountsIn(report);
      const before = report.quarter > 1 ? amountsIn(reports[index - 1]).ProfitLoss : 0n;
      const checks = {
        balances: now.Assets === now.Liabilities + now.Equity && now.Equity > 0n,
        quarters:
          report.quarter === 4 ||
          now.ProfitLoss === before + amountsIn(report, "quarter").ProfitLoss,
        comparative:
          index < 4 ||
          amountsIn(report, "prior").ProfitLoss === amountsIn(reports[index - 4]).ProfitLoss,
        margins:
          !now.Revenue ||
          (now.Revenue > now.GrossProfit && now.GrossProfit > now.OperatingIncomeLoss),
      };
      faults.push(
        ...Object.keys(checks)
          .filter((name) => !checks[name])
          .map((name) => `${code} ${report.periodEnd} ${name}`),
      );
      if (report.quarter === 4) {
        ratios.push((firstPrice * Number(listedShares)) / Number(now.ProfitLoss));
      }
    }
  }
  expect(faults).toEqual([]);
  const shareOf = (matches) => ratios.filter(matches).length / ratios.length;
  expect(shareOf((per) => per > 3 && per < 60)).toBeGreaterThan(0.75);
  expect(shareOf((per) => per < 0)).toBeGreaterThan(0.04);

  const earlier = simulatedReports("SIM007", "2025-03-01");
  expect(simulatedReports("SIM007", "2030-01-01").slice(0, earlier.length)).toEqual(earlier);
  expect(earlier.at(-1).report.periodEnd).toBe("2024-09-30");
  for (const code of ["005930", "SIM051"]) expect(simulatedReports(code, "2030-01-01")).toEqual([]);
});

test("they are stored on first use, cover the first day with prices, and go on the next quarter", async () => {
  setSeoulClock("2025-06-10 10:00");
  const { db } = await startPlatform();
  const calendar = new TradingCalendar();
  const simulated = new SimulatedStatements(db, calendar);
  const latestOn = async (day) =>
    [...(await readFinancials(db, calendar, CODES, day, { last: 1 })).values()].flat();

  await simulated.completeFor(["005930"]);
  await simulated.completeForStoredBars();
  expect(await latestOn("2025-06-10")).toEqual([]);

  // Two servers get their first request at the same time.
  await Promise.all(
    [simulated, new SimulatedStatements(db, calendar)].map((server) =>
      server.completeFor(["SIM001"]),
    ),
  );
  const { rows } = await db.$client.query(
    `select count(roe)::int as roe, count(revenue_growth_ttm)::int as growth, count(f_score)::int as scores,
       count(annual_dividends)::int as dividends, bool_or(estimated) as estimated
     from financial_spans where from_date <= $1 and until_date > $1`,
    [FIRST_DAY],
  );
  // The five banks have no revenue.
  expect(rows).toEqual([{ roe: 50, growth: 45, scores: 45, dividends: 50, estimated: false }]);
  const reports = await latestOn("2025-06-10");
  expect(new Set(reports.map(({ basis }) => basis)).size).toBe(2);
  expect(reports.filter(({ ttm }) => ttm.ownersProfit < 0n).length).toBeGreaterThan(1);

  setSeoulClock("2025-08-20 10:00");
  await db.insert(dailyBars).values({
    ...{ code: "SIM050", date: "2025-08-19", adjusted: false, close: 1000, volume: 1n },
    ...{ basis: "RAW", source: "SIMULATED", authority: 2 },
  });
  await simulated.completeForStoredBars();
  expect((await latestOn("2025-08-20")).map(({ periodEnd }) => periodEnd)).toEqual(
    CODES.map(() => "2025-06-30"),
  );
  expect(await latestOn("2025-06-10")).toEqual(reports);
});
