import type { Jobs } from "../../jobs/jobs.ts";
import type { Pipeline } from "../../jobs/pipelines/pipeline.ts";
import { type Day, seoulDay } from "../../platform/dates.ts";
import type { Alerts } from "../alerts/alerts.ts";
import type { CalendarOverrides } from "../calendar/overrides.ts";
import type { History } from "../history/history.ts";
import type { Screener } from "../screen/screener.ts";
import type { MarketSource } from "../sources/source.ts";
import { Availability } from "./availability.ts";
import { CLOSING_PRICES, closingPrices } from "./closing-prices.ts";
import {
  DAILY_INGESTION,
  dailyIngestion,
  INDICATOR_CALCULATION,
  type PipelineDefinition,
} from "./daily-ingestion.ts";
import type { IngestionDependencies } from "./dependencies.ts";

export interface PipelineDependencies
  extends Omit<IngestionDependencies, "availability" | "source"> {
  readonly source: MarketSource;
  readonly calendarOverrides: CalendarOverrides;
  readonly history: History;
  readonly screener: Screener;
  readonly alerts: Alerts;
}

/** Registers the market's pipelines. Which ones exist depends on the configured sources. */
export class MarketPipelines {
  readonly ingestion: IngestionDependencies;

  /** Adds the pipelines to `jobs`. */
  constructor(
    dependencies: PipelineDependencies,
    private readonly jobs: Jobs,
  ) {
    const { calendar, krx, history } = dependencies;
    const hasKis = dependencies.source.name === "KIS";
    const source = hasKis || !krx ? dependencies.source : undefined;
    const availability = new Availability(calendar, source, krx !== undefined);
    this.ingestion = { ...dependencies, source, availability };

    // `subject` is the module whose scopes control a pipeline. The queues differ, because a process
    // without API keys must never take a run that was started with them.
    const common = {
      subject: "market",
      queue: hasKis || krx ? "market" : "market-simulated",
    } as const;
    const tradingDaysOnly = {
      ...common,
      skipReason: (date: Day) =>
        calendar.isOpen(date) ? undefined : `The market is closed on ${date}.`,
      defaultDate: () => (hasKis ? calendar.tradingDayAt(Date.now()) : availability.lastFinalDay),
    };
    const pipelines: Pipeline[] = [
      { ...tradingDaysOnly, ...dailyIngestion(this.ingestion, history) },
      { ...tradingDaysOnly, ...indicatorPipeline(dependencies) },
      { ...common, ...referenceDataPipeline(dependencies) },
    ];
    // KIS shows the closes for only 20 minutes, so this must not wait behind a backfill.
    if (hasKis) {
      pipelines.push({
        ...tradingDaysOnly,
        ...closingPrices(this.ingestion),
        queue: "market-closes",
      });
    }
    jobs.runner.reservedNames.add(CLOSING_PRICES);
    for (const pipeline of pipelines) jobs.addPipeline(pipeline);
  }

  /**
   * Starts a run now if bars that could be final are still provisional, as they are after an
   * upgrade.
   */
  async repairIfOverdue(): Promise<void> {
    const { store, availability, source } = this.ingestion;
    const { lastFinalDay } = availability;
    if (source?.name === "SIMULATED" || !(await store.provisional.exist(lastFinalDay))) return;
    const schedules = await this.jobs.schedulesOf(this.jobs.runner.pipeline(DAILY_INGESTION));
    if (!schedules.some(({ paused }) => paused)) {
      await this.jobs.startRun(DAILY_INGESTION, lastFinalDay);
    }
  }
}

function indicatorPipeline({
  history,
  screener,
  alerts,
}: PipelineDependencies): PipelineDefinition {
  return {
    name: INDICATOR_CALCULATION,
    description: "Brings indicators, the screener and the market overview up to date.",
    tasks: {
      calculate: {
        description:
          "Calculates what has changed, committing every 100 stocks. Started by hand, it redoes " +
          "the day.",
        run: async ({ date, isTriggered, isRetry, signal, log }) => {
          // `isTriggered` means that another pipeline started this run.
          if (!isTriggered && !isRetry) await history.markStaleFrom(date);
          log(`Indicators were calculated for ${await history.refresh({ signal })} stocks.`);
        },
      },
      refresh_views: {
        description: "Caches the day's columns for screens and the market overview.",
        after: ["calculate"],
        run: ({ date }) => screener.cacheDay(date),
      },
      check_screen_alerts: {
        description: "Fires alerts for stocks that entered a saved screen.",
        after: ["calculate"],
        run: async ({ date, log }) =>
          log(`${await alerts.checkScreens(date)} stocks entered a watched screen.`),
      },
      log_status: {
        description: "Writes the day's outcome to the log.",
        after: ["refresh_views", "check_screen_alerts"],
        run: async ({ date, log }) =>
          log(`${(await screener.resolveDay(date)).stocks} stocks can be screened on ${date}.`),
      },
    },
  };
}

function referenceDataPipeline({
  stockList,
  source,
  calendarOverrides,
  history,
}: PipelineDependencies): PipelineDefinition {
  return {
    name: "reference_refresh",
    description:
      "Refreshes listings, delistings and holidays from KIS. KRX's lists come with each day's " +
      "ingestion.",
    schedules:
      source.name === "KIS"
        ? [{ name: "daily", timing: { cron: "40 7 * * *" }, dateAt: seoulDay }]
        : [],
    tasks: {
      stock_list: { description: "Downloads the master files.", run: () => stockList.refresh() },
      holidays: {
        description:
          "Asks which of the coming days are open. An operator's override is never changed.",
        run: async ({ date, log }) => {
          const changed = await calendarOverrides.updateFromSource(await source.openDays(date));
          for (const day of changed) await history.markStaleFrom(day);
          log(
            changed.length > 0
              ? `The calendar changed on ${changed.join(", ")}.`
              : "The calendar is unchanged.",
          );
        },
      },
    },
  };
}
