import { eq } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { stocks } from "../stocks/tables.ts";
import { IngestionDays } from "./ingestion-days.ts";
import { IngestionReports } from "./ingestion-reports.ts";
import { Listings } from "./listings.ts";
import { ProvisionalBars } from "./provisional-bars.ts";
import { Staging } from "./staging.ts";

/** Gives access to the daily ingestion's tables, for either the real or the simulated market. */
export class IngestionStore {
  readonly days: IngestionDays;
  readonly listings: Listings;
  readonly staging: Staging;
  readonly provisional: ProvisionalBars;
  readonly reports: IngestionReports;
  /** The last result of `hasRealStocks`, for synchronous callers. */
  hadRealStocks = false;

  constructor(
    private readonly db: Database,
    calendar: TradingCalendar,
    simulated: boolean,
  ) {
    this.days = new IngestionDays(db, simulated);
    this.listings = new Listings(db, simulated);
    this.staging = new Staging(db, calendar, simulated);
    this.provisional = new ProvisionalBars(db);
    this.reports = new IngestionReports(db);
  }

  async hasRealStocks(): Promise<boolean> {
    const real = await this.db
      .select({ code: stocks.code })
      .from(stocks)
      .where(eq(stocks.simulated, false))
      .limit(1);
    this.hadRealStocks = real.length > 0;
    return this.hadRealStocks;
  }
}
