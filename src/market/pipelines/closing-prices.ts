import { JobFailure } from "../../jobs/queue/job.ts";
import { seoulDay } from "../../platform/dates.ts";
import type { PipelineDefinition } from "./daily-ingestion.ts";
import { DayFetch } from "./day-fetch.ts";
import type { IngestionDependencies } from "./dependencies.ts";
import { IndexFetch } from "./index-fetch.ts";

export const CLOSING_PRICES = "closing_prices";

/**
 * The pipeline that stores the day's closes as provisional bars. KIS shows them for only 20
 * minutes: from the end of the closing auction until the after-market opens.
 */
export function closingPrices(dependencies: IngestionDependencies): PipelineDefinition {
  const { store, calendar, availability } = dependencies;
  return {
    name: CLOSING_PRICES,
    description:
      "Takes the day's closes from KIS before the after-market opens, for the evening's ingestion.",
    schedules: [
      {
        name: "daily",
        // 16:40 is for the day of the college entrance exam (수능), when the market closes late.
        timing: { cron: "40 15,16 * * *" },
        dateAt: (scheduledAt) => {
          const day = seoulDay(scheduledAt);
          const end = availability.regularQuotesEnd(day);
          const applies =
            calendar.isOpen(day) &&
            scheduledAt === calendar.closeSettledAt(day) &&
            Number.isFinite(end);
          return applies && Date.now() < end ? day : undefined;
        },
      },
    ],
    tasks: {
      take_indices: {
        description: "Stores the closes of KOSPI, KOSDAQ and KOSPI 200 as provisional bars.",
        run: (context) => new IndexFetch(dependencies, context).takeCloses(),
      },
      take: {
        description: "Stores each listed stock's quote as its provisional bar.",
        run: async (context) => {
          const { date, log } = context;
          if (Date.now() < calendar.closeSettledAt(date)) {
            throw new JobFailure(
              "NOT_YET",
              `The closing auction of ${date} is not over yet.`,
              /* retryable */ false,
            );
          }
          if (availability.isFinal(date)) {
            return log(`The final bars of ${date} are available, so no closes are taken.`);
          }
          try {
            await new DayFetch(dependencies, context).takeCloses();
          } finally {
            // Merges the fetched (staged) rows into the stored bars.
            await store.staging.load(date);
          }
        },
      },
    },
  };
}
