// Finds what could mislead the reader of a backtest, and writes a warning for each case.
import type { Warning } from "../../graphql/context.ts";
import type { Day } from "../../platform/dates.ts";
import type { ScreenWarning } from "../screen/coverage.ts";
import { WRAPPER_PARTS } from "../screen/definition.ts";
import type { ScreenFilter } from "../screen/filter.ts";
import { ScreenInputs } from "../screen/inputs.ts";
import type { Schedule, TradingDay } from "./schedule.ts";
import type { DataProblems } from "./simulation.ts";
import type { StockRecords } from "./stock-records.ts";
import type { StockDay } from "./types.ts";

const MAX_LISTED = 10;
/**
 * In a real market, a stock is delisted every few days. So the history is assumed to lack delisted
 * stocks (survivorship bias) if no stock's bars end in this many trading days.
 */
const DAYS_WITHOUT_DELISTING = 120;
/** This many days are enough if no stock's bars end in the whole backtest. */
const DAYS_WITHOUT_ANY_DELISTING = 20;

export const NO_DIVIDENDS: Warning = {
  code: "NO_DIVIDENDS",
  message: "Cash dividends are left out, so these are price returns.",
};

export const SIMULATED: Warning = {
  code: "SIMULATED",
  message: "The stocks and their prices are simulated. Import real history for a real answer.",
};

/** Names the first few items, and counts the rest. */
export function abbreviatedList(items: Iterable<string>): string {
  const all = [...items];
  const listed = all.slice(0, MAX_LISTED).join(", ");
  return all.length > MAX_LISTED ? `${listed} and ${all.length - MAX_LISTED} more` : listed;
}

/** Warns of days that have no bars, or too few. */
export function scheduleWarnings({ days, missing }: Schedule): Warning[] {
  const [first, last] = [days[0], days.at(-1)] as [TradingDay, TradingDay];
  const before = missing.filter((date) => date < first.date);
  const within = missing.filter((date) => date > first.date && date < last.date);
  const maxStockCount = Math.max(...days.map(({ stockCount }) => stockCount));
  const incomplete = [first.previous ? { ...first.previous, isComplete: true } : [], days]
    .flat()
    .filter(({ isComplete, stockCount }) => !isComplete || stockCount * 2 < maxStockCount)
    .map(({ date }) => date);
  const firstScreen = first.previous
    ? `the first screen is that of ${first.previous.date}`
    : "the first purchase waits for the next day";
  const messages = [
    before.length > 0 &&
      `No bars are stored for ${describeDays(before)}. The backtest starts on ${first.date}, and ${firstScreen}.`,
    within.length > 0 &&
      `No bars are stored for ${abbreviatedList(within)}. Those trading days are skipped.`,
    missing.some((date) => date > last.date) &&
      `The backtest ends early, on ${last.date}, because no later day of its span has bars.`,
    incomplete.length > 0 &&
      `Many stocks have no bar on ${abbreviatedList(incomplete)}. Screens of those days see only a part of the market.`,
  ];
  return messages
    .filter((message) => message !== false)
    .map((message) => ({ code: "HISTORY_GAP", message }));
}

/** Warns if the history seems to lack the stocks that were delisted. */
export function survivorshipWarnings({ days }: Schedule, { stocks }: StockRecords): Warning[] {
  const lastBarDates = new Set([...stocks.values()].map(({ lastBarDate }) => lastBarDate));
  let longest: TradingDay[] = [];
  let current: TradingDay[] = [];
  for (const day of days) {
    if (day.isComplete && day.previous && lastBarDates.has(day.previous.date)) {
      current = [];
    } else {
      current.push(day);
      if (current.length > longest.length) longest = current;
    }
  }
  const needed =
    longest.length === days.length ? DAYS_WITHOUT_ANY_DELISTING : DAYS_WITHOUT_DELISTING;
  if (longest.length < needed) return [];
  const message =
    `No stock leaves the history in ${describeDays(longest.map(({ date }) => date))}. It seems to ` +
    "hold only stocks that survived, which makes returns look too good.";
  return [{ code: "SURVIVORS_ONLY", message }];
}

/**
 * Warns if the filter uses attributes that have no history, so that only today's value is known.
 */
export function filterWarnings(filter: ScreenFilter): Warning[] {
  const { attributes } = new ScreenInputs({ filter }, WRAPPER_PARTS);
  if (!attributes.has("sector") && !attributes.has("kind")) return [];
  const message =
    "The filter uses sectors or kinds, which are the last known ones. A stock may have had " +
    "another one on the day of a screen.";
  return [{ code: "LATEST_ATTRIBUTES", message }];
}

/** Warns of the problems in the bars of the stocks that were picked or held. */
export function holdingWarnings(problems: DataProblems): Warning[] {
  const dated = (items: readonly StockDay[]): string[] =>
    items.map(({ code, date }) => `${code} on ${date}`);
  const warning = (
    code: Warning["code"],
    items: Iterable<string>,
    describe: (list: string) => string,
  ): Warning[] => {
    const list = abbreviatedList(items);
    return list === "" ? [] : [{ code, message: describe(list) }];
  };
  return [
    warning(
      "SUSPECTED_EVENT",
      dated(problems.suspectedEvents),
      (list) =>
        `Holdings are not adjusted for a suspected event: ${list}. Its jump counts as a gain or ` +
        "a loss until you set the event with `adjustmentSet`.",
    ),
    warning(
      "NOT_RAW",
      problems.adjusted,
      (list) =>
        `Some bars of ${list} exist only as their source adjusted them. Their prices and shares ` +
        "are not those of the day, and include later splits.",
    ),
    warning(
      "HISTORY_GAP",
      problems.withoutBar,
      (list) =>
        `Some days have no bar of ${list}, which stayed in the portfolio at the last close.`,
    ),
    warning(
      "MISSING_VALUES",
      problems.withoutOpen,
      (list) => `Some bars of ${list} have no open, so nothing could be traded on those days.`,
    ),
    warning(
      "ASSUMED_DELISTING",
      dated(problems.unconfirmedDelistings),
      (list) =>
        `These left as delisted because their bars end, and no delisting file confirms it: ${list}.`,
    ),
    warning(
      "ASSUMED_DELISTING",
      dated(problems.earlyDelistings),
      (list) =>
        `These left when their bars ended, but were delisted only later: ${list}. The missing ` +
        "days may hold a large loss.",
    ),
    warning(
      "NOT_FINAL",
      problems.provisional,
      (list) => `Some bars of ${list} are provisional, so the result may still change.`,
    ),
  ].flat();
}

function describeDays(dates: readonly Day[]): string {
  return dates.length === 1
    ? `${dates[0]}`
    : `the ${dates.length} trading days from ${dates[0]} to ${dates.at(-1)}`;
}

/** Gathers the warnings of many screens. Those about the same metric or attribute become one. */
export class ScreenWarnings {
  /** Keyed by a warning's code and subject. This "kind" is not the kind of a stock. */
  readonly #byKind = new Map<string, { first: Warning; dates: Day[] }>();

  add(date: Day, warnings: readonly ScreenWarning[]): void {
    for (const warning of warnings) {
      const kind = `${warning.code} ${warning.subject}`;
      const known = this.#byKind.get(kind) ?? { first: warning, dates: [] };
      known.dates.push(date);
      this.#byKind.set(kind, known);
    }
  }

  all(): Warning[] {
    return [...this.#byKind.values()].map(({ first: { code, message }, dates }) => {
      const others = dates.length > 1 ? ` and ${dates.length - 1} more, up to ${dates.at(-1)}` : "";
      return { code, message: `The screen of ${dates[0]}${others}: ${message}` };
    });
  }
}
