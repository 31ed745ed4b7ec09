import type { Database } from "../../platform/database/database.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { KrxClient } from "../sources/krx/krx-client.ts";
import type { MarketSource } from "../sources/source.ts";
import type { StockList } from "../stocks/stock-list.ts";
import type { Availability } from "./availability.ts";
import type { IngestionStore } from "./ingestion-store.ts";

/** The dependencies of an ingestion run's tasks. */
export interface IngestionDependencies {
  readonly db: Database;
  readonly store: IngestionStore;
  readonly calendar: TradingCalendar;
  /** Tells which days the sources can supply at this moment. */
  readonly availability: Availability;
  readonly stockList: StockList;
  readonly krx: KrxClient | undefined;
  /** KIS; or, when there is neither KIS nor KRX, the simulated market. */
  readonly source: MarketSource | undefined;
}
