import { inArray, max } from "drizzle-orm";
import { mapInSlices, singleFlight } from "../../../platform/async.ts";
import type { Database } from "../../../platform/database/database.ts";
import { type Day, seoulDay } from "../../../platform/dates.ts";
import { chunks } from "../../../platform/lists.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { dailyBars } from "../../history/tables.ts";
import { SIMULATED_STOCKS } from "../../sources/simulated/companies.ts";
import { simulatedReports } from "../../sources/simulated/statements.ts";
import { storeFiled } from "../store.ts";
import { financialStatements } from "../tables.ts";

const SIMULATED_CODES = SIMULATED_STOCKS.map(({ code }) => code);
/** Few enough that storing them does not delay live prices. */
const COMPANIES_PER_TRANSACTION = 10;

/** Stores the simulated companies' reports when they are first needed, and new ones each day. */
export class SimulatedStatements {
  #completedOn: Day | undefined;

  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
  ) {}

  /** Call it before reading the financials of `codes`. It does nothing for real codes. */
  async completeFor(codes: readonly string[]): Promise<void> {
    const isComplete = this.#completedOn === seoulDay(Date.now());
    if (isComplete || !codes.some((code) => SIMULATED_CODES.includes(code))) return;
    await this.#storeNewReports();
  }

  /** Call it before reading financials together with all stored bars, as an export does. */
  async completeForStoredBars(): Promise<void> {
    const { code } = dailyBars;
    const bars = await this.db
      .select({ code })
      .from(dailyBars)
      .where(inArray(code, SIMULATED_CODES))
      .limit(1);
    await this.completeFor(bars.map((bar) => bar.code));
  }

  readonly #storeNewReports = singleFlight(async (): Promise<void> => {
    const today = seoulDay(Date.now());
    const { code, periodEnd } = financialStatements;
    const stored = await this.db
      .select({ code, periodEnd: max(periodEnd) })
      .from(financialStatements)
      .where(inArray(code, SIMULATED_CODES))
      .groupBy(code);
    const storedThrough = new Map(stored.map((row) => [row.code, row.periodEnd]));
    for (const companies of chunks(SIMULATED_CODES, COMPANIES_PER_TRANSACTION)) {
      const newByCompany = await mapInSlices(companies, (company) =>
        simulatedReports(company, today).filter(
          ({ report }) => report.periodEnd > (storedThrough.get(company) ?? ""),
        ),
      );
      const reports = newByCompany.flat();
      if (reports.length === 0) continue;
      await storeFiled(this.db, this.calendar, {
        reports: reports.map(({ report }) => report),
        dividends: reports.flatMap(({ dividends }) => dividends ?? []),
      });
    }
    this.#completedOn = today;
  });
}
