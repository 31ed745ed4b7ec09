import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import type { Day } from "../../platform/dates.ts";

/** How much of a history load is done, and what the rest needs. */
export interface Estimate {
  readonly source: "KRX" | "KIS";
  readonly from: Day;
  readonly to: Day;
  /** KRX is loaded day by day, and KIS stock by stock. */
  readonly unit: "DAY" | "STOCK";
  readonly total: number;
  readonly done: number;
  readonly calls: number;
  /** Without the time spent waiting for the next day's quota. */
  readonly seconds: number;
  /** How many times the load must wait until midnight for a new quota. */
  readonly quotaWaits: number;
  readonly isQuotaUsedUp: boolean;
}

/** Loads years of history from one source. Each method does only what is still missing. */
export interface Loader {
  estimate(from: Day): Promise<Estimate>;
  /** The task's date is the first day to load. */
  loadPrices(context: TaskContext): Promise<void>;
  loadIndices(context: TaskContext): Promise<void>;
}
