import type { Jobs } from "../../../jobs/jobs.ts";
import type { Database } from "../../../platform/database/database.ts";
import type { Lifetime } from "../../../platform/lifetime.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { DartQuota, QuotaUsage } from "../../sources/dart/quota.ts";
import type { DartSettings } from "../../sources/dart/settings.ts";
import { DART_BACKFILL, DART_INGESTION } from "./pipeline-names.ts";
import { type Progress, readProgress } from "./progress.ts";

export interface DartStatus extends QuotaUsage, Partial<Progress> {
  /** About how many days of quota the pending reports need. */
  readonly daysLeft: number;
}

/** A report takes two calls, for statements and dividends. About one in five takes a third. */
const CALLS_PER_REPORT = 2.2;

/**
 * Sets up the pipelines that fetch statements from DART, and reports their progress. It exists only
 * when an API key is configured.
 */
export class DartFetching {
  private constructor(
    private readonly settings: DartSettings,
    private readonly db: Database,
    private readonly quota: DartQuota,
  ) {}

  /** Adds the DART pipelines to `jobs`. Without settings, it loads no client. */
  static async open(
    settings: DartSettings | undefined,
    db: Database,
    calendar: TradingCalendar,
    jobs: Jobs,
    lifetime: Lifetime,
  ): Promise<DartFetching | undefined> {
    jobs.runner.reservedNames.add(DART_INGESTION).add(DART_BACKFILL);
    if (!settings) return undefined;
    const { DartHttp } = await import("../../sources/dart/http.ts");
    const { DartClient } = await import("../../sources/dart/client.ts");
    const { dartPipelines } = await import("./pipelines.ts");
    const http = lifetime.own(new DartHttp(settings, db));
    for (const pipeline of dartPipelines({ db, calendar, dart: new DartClient(http) })) {
      jobs.addPipeline(pipeline);
    }
    return new DartFetching(settings, db, http.quota);
  }

  async status(): Promise<DartStatus> {
    const [progress, usage] = await Promise.all([readProgress(this.db), this.quota.usageToday()]);
    const calls = (progress?.pending ?? 0) * CALLS_PER_REPORT;
    return { ...progress, ...usage, daysLeft: Math.ceil(calls / this.settings.callsPerDay) };
  }
}
