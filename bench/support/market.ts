import { TradingCalendar } from "../../dist/market/calendar/calendar.js";
import { BarIntake } from "../../dist/market/history/bar-intake.js";
import { recheckHistory } from "../../dist/market/history/recheck.js";
import { refreshDerived } from "../../dist/market/history/refresh.js";
import { Random } from "../../dist/market/sources/simulated/random.js";
import { recordFacts } from "../../dist/market/stocks/facts.js";
import { openDatabase } from "../../dist/platform/database/database.js";
import { inTransaction } from "../../dist/platform/database/transaction.js";
import { dayNumber } from "../../dist/platform/dates.js";
import { chunks } from "../../dist/platform/lists.js";
import { Logging } from "../../dist/platform/logging/log.js";
import { platformSettings, readSettings } from "../../dist/platform/settings.js";
import { testCodes } from "../../test/support/kis/stand-in.ts";
import { scratchFolder } from "./servers.ts";

export const calendar = new TradingCalendar();
export const MARKET_CODES = testCodes(2900);
export const MARKET_DAYS = ["2015-01-02"];
while (MARKET_DAYS.length < 2600) MARKET_DAYS.push(calendar.nextOpenDay(MARKET_DAYS.at(-1)));
/** Ten years are stored, and the days after them are there to be ingested. */
export const STORED_DAYS = 2500;

/** A seeded random walk in whole won. */
export function inventBars(code, count) {
  const random = new Random(code);
  let close = Math.round(2000 * 100 ** random.next());
  return MARKET_DAYS.slice(0, count).map((date) => {
    const open = close;
    close = Math.max(100, Math.round(open * Math.exp(random.normal() / 50)));
    const [high, low] = [
      Math.round(Math.max(open, close) * random.between(1, 1.02)),
      Math.round(Math.min(open, close) * random.between(0.98, 1)),
    ];
    const volume = Math.round(1000 * 3000 ** random.next());
    const extras = {
      change: close - open,
      tradedValue: close * volume,
      listedShares: 3e7,
      marketCap: close * 3e7,
      market: "KOSPI",
    };
    return { code, date, day: dayNumber(date), open, high, low, close, volume, ...extras };
  });
}

export async function openCluster(lifetime, dataDir?) {
  dataDir ??= await scratchFolder(lifetime);
  return {
    dataDir,
    db: await openDatabase(
      readSettings(platformSettings, { DATA_DIR: dataDir, DB_STATEMENT_TIMEOUT_SECONDS: "0" }),
      Logging.forCommand().log,
      lifetime,
    ),
  };
}

/** Generating it takes minutes, so BENCH_MARKET_DIR can name a folder that keeps it between runs. */
export async function openTenYearMarket(lifetime) {
  const { dataDir, db } = await openCluster(lifetime, process.env.BENCH_MARKET_DIR);
  const { rows } = await db.$client.query(
    "select count(*)::int as stored from stocks where not simulated",
  );
  const missing = MARKET_CODES.slice(rows[0].stored);
  if (missing.length > 0) console.log(`\nGenerating ten years of ${missing.length} stocks`);
  for (const codes of chunks(missing, 100)) {
    await inTransaction(db, async (client) => {
      const intake = await BarIntake.open(client);
      for (const code of codes) await intake.add(inventBars(code, STORED_DAYS));
      await intake.merge({
        source: "FILE",
        basis: "RAW",
        authority: 1,
        provisionalFrom: "2100-01-01",
      });
      await recordFacts(
        client,
        "FILE",
        codes.map((code) => ({
          code,
          asOf: null,
          name: `시험${code}`,
          market: "KOSPI",
          kind: "COMMON",
        })),
      );
    });
  }
  // A folder from an earlier release would otherwise be checked while it is measured.
  await recheckHistory(db, calendar);
  if ((await refreshDerived(db, calendar)) > 0) await db.$client.query("vacuum analyze");
  return { dataDir, db };
}
