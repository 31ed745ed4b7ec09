import type { Pipeline, TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { type Day, seoulDay } from "../../platform/dates.ts";
import type { Market } from "../market.ts";
import { DayFetch, type FetchParts, isPublished, REQUIRED_SHARE } from "./day-fetch.ts";
import type { Completeness } from "./ingestion-store.ts";

const MAX_NAMED_CODES = 30;
const INDICATORS = "indicator_calculation";

export function marketPipelines(market: Market): Pipeline[] {
  const { calendar, source, krx } = market;
  const hasKis = source.name === "KIS";
  const common = {
    subject: "market",
    // A process without keys must never take a run that was started with them.
    queue: hasKis || krx ? "market" : "market-simulated",
  } as const;
  const tradingDaysOnly = {
    ...common,
    skipReason: (date: Day) => (calendar.isOpen(date) ? undefined : `The market is closed on ${date}.`),
    defaultDate: (): Day => {
      const latest = calendar.tradingDayAt(Date.now());
      return hasKis || isPublished(calendar, latest) ? latest : calendar.previousOpenDay(latest);
    },
  };
  const parts: FetchParts = {
    store: market.ingestion,
    calendar,
    stockList: market.stocks.list,
    krx,
    source: hasKis || !krx ? source : undefined,
  };
  return [
    { ...tradingDaysOnly, ...ingestion(market, parts) },
    { ...tradingDaysOnly, ...indicators(market) },
    { ...common, ...referenceData(market) },
  ];
}

type Definition = Omit<Pipeline, "subject" | "queue">;

function ingestion({ calendar, history, ingestion: store, source }: Market, parts: FetchParts): Definition {
  const fetch = (context: TaskContext): Promise<void> => new DayFetch(parts, context).run();
  const validate = async ({ date, log }: TaskContext): Promise<void> => {
    const { valid, rejected } = await store.validate(date);
    log(`${valid} rows are valid, and ${rejected} were rejected.`, rejected > 0 ? "WARN" : "INFO");
  };
  const load = async ({ date, log }: TaskContext): Promise<void> => {
    const { changed, differences } = await store.load(date);
    log(`${changed} bars are new or changed. ${differences} figures differ from those stored before.`);
  };
  const openDayOf = (due: number): Day | undefined =>
    calendar.isOpen(seoulDay(due)) ? seoulDay(due) : undefined;
  const evening = {
    name: "evening",
    timing: { cron: "0 18 * * *" },
    catchUp: true,
    // An evening that is made up only after KRX has published is left to the morning's turn.
    dateAt: (due: number) => (isPublished(calendar, seoulDay(due)) ? undefined : openDayOf(due)),
  };
  const morning = {
    name: "morning",
    timing: { cron: "10 8 * * *" },
    catchUp: true,
    dateAt: (due: number) => openDayOf(due) && calendar.previousOpenDay(seoulDay(due)),
  };
  return {
    name: "daily_price_ingestion",
    description:
      "Stores every listed stock's bar for a day: provisional that evening, final the next morning.",
    schedules: source.name === "KIS" ? [evening, morning] : [morning],
    tasks: {
      fetch: { description: "Asks KIS and KRX for the rows that are not here yet.", run: fetch },
      validate: {
        description: "Sets invalid rows aside, with their reasons.",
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
          "Fails unless 95% of the stocks listed that day have a bar. A retry first fetches the rest.",
        after: ["load"],
        run: async (context) => {
          for (const step of context.isRetry ? [fetch, validate, load] : []) await step(context);
          const result = await store.check(context.date, isPublished(calendar, context.date));
          if (!(shareOf(result) >= REQUIRED_SHARE)) throw new JobFailure("INCOMPLETE", describe(result));
          context.log(describe(result), result.missing.length > 0 ? "WARN" : "INFO");
        },
      },
      refresh_aggregates: {
        description: "Derives adjustment events, and weekly and monthly bars.",
        after: ["check_completeness"],
        run: async ({ date, lastDate, signal, log }) =>
          log(
            date < lastDate
              ? "Left to the backfill's last day."
              : `${await history.refresh({ aggregatesOnly: true, signal })} stocks were refreshed.`,
          ),
      },
      trigger_indicators: {
        description: `Starts ${INDICATORS}. In a backfill only the last day does, for all of them.`,
        after: ["refresh_aggregates"],
        run: ({ date, lastDate, trigger }) => date === lastDate && trigger(INDICATORS),
      },
      log_status: {
        description: "Writes the day's outcome to the log.",
        after: ["trigger_indicators"],
        run: async ({ date, log }) => {
          const [rejected, differences] = [
            await store.rejections(date).count(),
            await store.differences(date).count(),
          ];
          log(
            `${date} is stored as ${isPublished(calendar, date) ? "final" : "provisional"}, with ${rejected} rejected rows and ${differences} differences.`,
          );
        },
      },
    },
  };
}

function indicators({ history, overviews, screener, alerts }: Market): Definition {
  return {
    name: INDICATORS,
    description: "Brings indicators, the screener and the market overview up to date.",
    tasks: {
      calculate: {
        description:
          "Calculates what has changed, committing every 100 stocks. Started by hand, it redoes the day.",
        run: async ({ date, isTriggered, isRetry, signal, log }) => {
          if (!isTriggered && !isRetry) await history.outdateFrom(date);
          log(`Indicators were calculated for ${await history.refresh({ signal })} stocks.`);
        },
      },
      refresh_views: {
        description: "Materialises the day's breadth, movers and sectors.",
        after: ["calculate"],
        run: ({ date }) => overviews.of(date),
      },
      check_screen_alerts: {
        description: "Tells of stocks that entered a saved screen.",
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

function referenceData({ stocks, source, calendarOverrides, history }: Market): Definition {
  return {
    name: "reference_refresh",
    description:
      "Refreshes listings, delistings and holidays from KIS. KRX's lists come with each day's ingestion.",
    schedules:
      source.name === "KIS" ? [{ name: "daily", timing: { cron: "40 7 * * *" }, dateAt: seoulDay }] : [],
    tasks: {
      stock_list: { description: "Downloads the master files.", run: () => stocks.list.refresh() },
      holidays: {
        description: "Asks which of the coming days are open. An operator's override is never changed.",
        run: async ({ date, log }) => {
          const changed = await calendarOverrides.learn(await source.openDays(date));
          for (const day of changed) await history.outdateFrom(day);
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

export function shareOf({ listed, missing }: Completeness): number {
  return listed === 0 ? 0 : (listed - missing.length) / listed;
}

function describe(result: Completeness): string {
  const { date, listed, missing } = result;
  const more = missing.length > MAX_NAMED_CODES ? ` and ${missing.length - MAX_NAMED_CODES} more` : "";
  const named = missing.length > 0 ? ` Missing: ${missing.slice(0, MAX_NAMED_CODES).join(", ")}${more}.` : "";
  // Rounded down, so that a failing share never shows as 95.0%.
  const percent = (Math.floor(shareOf(result) * 1000) / 10).toFixed(1);
  return `${listed - missing.length} of the ${listed} stocks listed on ${date} have a bar (${percent}%).${named}`;
}
