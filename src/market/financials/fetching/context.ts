import type { TaskContext } from "../../../jobs/pipelines/pipeline.ts";
import type { Database } from "../../../platform/database/database.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { DartClient } from "../../sources/dart/client.ts";

/** What each task of a DART pipeline works with. */
export interface FetchContext extends Pick<TaskContext, "signal" | "log"> {
  readonly db: Database;
  readonly calendar: TradingCalendar;
  readonly dart: DartClient;
}
