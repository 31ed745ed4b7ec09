import type { Pipeline, PipelineSchedule, TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { limitConcurrency } from "../../platform/async.ts";
import { addDays, type Day, seoulDay } from "../../platform/dates.ts";
import type { History } from "../history/history.ts";
import { describeCompleteness, isComplete } from "./completeness.ts";
import { DayFetch } from "./day-fetch.ts";
import type { IngestionDependencies } from "./dependencies.ts";
import { IndexFetch } from "./index-fetch.ts";
import { Repair } from "./repair.ts";

export const DAILY_INGESTION = "daily_price_ingestion";
export const INDICATOR_CALCULATION = "indicator_calculation";

export type PipelineDefinition = Omit<Pipeline, "subject" | "queue">;

/** The pipeline that fetches, validates and stores one trading day's bars. */
export function dailyIngestion(
  dependencies: IngestionDependencies,
  history: History,
): PipelineDefinition {
  const { store, availability, source } = dependencies;
  const fetch = (context: TaskContext): Promise<void> => new DayFetch(dependencies, context).run();
  const validate = async ({ date, log }: TaskContext): Promise<void> => {
    await store.staging.validate(date);
    const rejected = await store.reports.rejections(date).count();
    log(`${rejected} rows of the day were rejected as invalid.`, rejected > 0 ? "WARN" : "INFO");
  };
  const load = async ({ date, log }: TaskContext): Promise<void> => {
    const { changed, differences } = await store.staging.load(date);
    log(
      `${changed} bars are new or changed. ${differences} values differ from those stored before.`,
    );
  };

  // Repairs run one at a time. After days of downtime several runs start together, and each would
  // fetch the same bars.
  const oneAtATime = limitConcurrency(1);
  const repair = async (context: TaskContext): Promise<void> => {
    if (source?.name === "SIMULATED") {
      context.log("Without keys there is nothing to repair.");
      return;
    }
    if (context.date < context.lastDate) return context.log("Left to the backfill's last day.");
    await oneAtATime(() => new Repair(dependencies, context).run());
  };

  return {
    name: DAILY_INGESTION,
    description:
      "Stores every listed stock's bar for a day, provisional that evening and final the next " +
      "morning, and repairs earlier days.",
    schedules: schedulesOf(dependencies),
    tasks: {
      repair: {
        description: "Fetches and stores the final bars that recent days still lack.",
        run: repair,
      },
      fetch: {
        description: "Asks KIS and KRX for the rows that are not here yet.",
        after: ["repair"],
        run: fetch,
      },
      validate: {
        description: "Rejects invalid rows, and records the reasons.",
        after: ["fetch"],
        run: validate,
      },
      load: {
        description: "Stores the valid rows, and notes what final ones change.",
        after: ["validate"],
        run: load,
      },
      check_completeness: {
        description:
          "Fails unless 95% of the stocks listed that day have a bar. A retry first fetches the " +
          "rest.",
        after: ["load"],
        run: async (context) => {
          const { date, isRetry, log } = context;
          for (const step of isRetry ? [fetch, validate, load] : []) await step(context);
          const final = availability.isFinal(date);
          const result = await store.days.checkCompleteness(
            date,
            await store.listings.stocksOn(date),
            { final },
          );
          // During the after-market no source has more, so a retry could not help.
          if (!isComplete(result) && !availability.isAfterMarket(date)) {
            throw new JobFailure("INCOMPLETE", describeCompleteness(result, { final }));
          }
          log(describeCompleteness(result, { final }), result.missing.length > 0 ? "WARN" : "INFO");
        },
      },
      refresh_aggregates: {
        description: "Derives adjustment events, and weekly and monthly bars.",
        after: ["check_completeness"],
        run: async ({ date, lastDate, signal, log }) => {
          if (date < lastDate) return log("Left to the backfill's last day.");
          log(`${await history.refresh({ aggregatesOnly: true, signal })} stocks were refreshed.`);
        },
      },
      trigger_indicators: {
        description: `Starts ${INDICATOR_CALCULATION}. In a backfill only the last day does, for all of them.`,
        after: ["refresh_aggregates"],
        run: async ({ date, lastDate, trigger, log }) => {
          if (date < lastDate) return;
          // Users' pipelines run after the indicators. They would mistake a day without bars for a
          // day without matches.
          const hasBars = (await store.listings.stocksOn(date)).some(
            ({ authority }) => authority !== null,
          );
          if (hasBars) {
            trigger(INDICATOR_CALCULATION);
          } else {
            log(`${date} has no bars yet, so no indicators are calculated.`);
          }
        },
      },
      log_status: {
        description: "Writes the day's outcome to the log.",
        after: ["trigger_indicators"],
        run: async ({ date, log }) => {
          const authorities = (await store.listings.stocksOn(date)).map(
            ({ authority }) => authority,
          );
          // A bar's authority is how far it is trusted: 0 if provisional, and null without a bar.
          const final = authorities.filter((authority) => authority).length;
          const provisional = authorities.filter((authority) => authority === 0).length;
          // A difference is a value that changed when a final bar replaced the stored one.
          const differences = await store.reports.differences(date).count();
          log(
            `${date} has ${final} final and ${provisional} provisional bars, and ${differences} differences.`,
          );
        },
      },
      fetch_indices: {
        description:
          "Stores the day's KOSPI, KOSDAQ and KOSPI 200, and earlier days that lack them. A " +
          "source's failure is only a warning.",
        after: ["load"],
        run: (context) => new IndexFetch(dependencies, context).run(),
      },
    },
  };
}

function schedulesOf({
  calendar,
  availability,
  store,
  source,
}: IngestionDependencies): PipelineSchedule[] {
  const hasKis = source?.name === "KIS";
  const morning: PipelineSchedule = {
    name: "morning",
    timing: { cron: "10 8 * * *" },
    catchUp: true,
    dateAt: (scheduledAt) => {
      // Someone who only imports files should not get a failure every morning.
      if (source?.name === "SIMULATED" && store.hadRealStocks) return undefined;
      const today = seoulDay(scheduledAt);
      // KIS has Friday on Saturday morning. KRX has it only on Monday.
      const applies = calendar.isOpen(today) || (hasKis && calendar.isOpen(addDays(today, -1)));
      return applies ? calendar.previousOpenDay(today) : undefined;
    },
  };
  const evening: PipelineSchedule = {
    name: "evening",
    timing: { cron: "0 18 * * *" },
    catchUp: true,
    dateAt: (scheduledAt): Day | undefined => {
      const day = seoulDay(scheduledAt);
      // If a missed evening's day already has final bars, the morning's run stores them.
      return calendar.isOpen(day) && !availability.isFinal(day) ? day : undefined;
    },
  };
  return hasKis ? [evening, morning] : [morning];
}
