// Refuses tables whose rows are not daily bars. A "period" is a week, a month or longer.
import type { Day } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { isDate } from "../cells/days.ts";
import { isMissing, NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, quoted, type Row, textOf } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import { WrongTableError } from "../file-error.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import { looksLikePeriodBars } from "./period-bars.ts";
import { isDense, spacingOf } from "./spacing.ts";

/** Rows are single days only if the previous close is outside their range more often than this. */
const MIN_OUTSIDE_FRACTION = 0.45;
/** The fraction of rows whose change must differ from the move since the previous row. */
const MIN_DAILY_CHANGE_FRACTION = 0.75;
/**
 * Without a change column, this fraction of rows must jump up, and this fraction must jump down.
 */
const MIN_FRACTION_EACH_WAY = 0.1;
const MIN_INTRADAY_ROWS_PER_DAY = 1.5;
const SESSION_HHMM = { open: 900, close: 1500 };
const CHECKED_DATES = 50;

const FREQUENCY_WORDS: readonly [RegExp, string][] = [
  [/주봉|주간|주별|(?<![a-z])(weekly|1wk)(?![a-z])/i, "weekly"],
  [/월봉|월간|월별|(?<![a-z])(monthly|1mo)(?![a-z])/i, "monthly"],
  [/[년연]봉|(?<![a-z])yearly(?![a-z])/i, "yearly"],
  [/분봉|틱봉|(?<![a-z])(minutes?|intraday|\d+min)(?![a-z])/i, "intraday"],
];
const HAS_TIME = /\d:\d|^(19|20)\d{6}[ T]?\d{4,6}$|^\d{5}\.\d*[1-9]|^1\d{9}(\d{3})?$/;
const MONTH_ONLY =
  /^((19|20)\d\d\s*[-/.년]?\s*(0?[1-9]|1[0-2])\s*[월.]?|[a-z]{3,9}[ -]'?(\d\d){1,2})$/i;
const DATE_RANGE = /\d\s*~\s*\d|^\d{4}-\d\d-\d\d\/\d{4}-/;
/** How many pairs of consecutive rows are needed to judge by their jumps. */
const MIN_PAIRS = 20;

function notDailyError(what: string, why: string): WrongTableError {
  return new WrongTableError(
    `The bars are ${what} (${why}), not daily; get the file again with daily bars (일봉).`,
  );
}

/** Refuses a table whose columns or times show that its rows are shorter or longer than a day. */
export function assertDailyRows(sheet: Sheet): void {
  const { columns } = sheet.header;
  const intradayColumn = [columns.time, columns.date].find(
    (column) => column && isIntraday(sheet, column),
  );
  if (intradayColumn) throw notDailyError("intraday", `${intradayColumn.title} holds times of day`);

  const lacksDateAndRange = !columns.date && !columns.high && !columns.low;
  // `periodOnly` is a title such as 기간등락률. The other two (변동폭, 시작일) are weaker signs.
  const periodColumn =
    columns.periodOnly ??
    (lacksDateAndRange ? (columns.periodChange ?? columns.periodStart) : undefined);
  const dates = sheet.sample
    .slice(0, CHECKED_DATES)
    .map((row) => textOf(cellAt(row, columns.date)));
  const [first = ""] = dates;
  if (periodColumn || DATE_RANGE.test(first)) {
    const why = periodColumn
      ? `${periodColumn.title}, and no high or low`
      : `the date ${quoted(first)}`;
    throw new WrongTableError(
      `The rows cover a period (${why}), not a day; get the file again with daily bars.`,
    );
  }
  if (dates.every((date) => MONTH_ONLY.test(date)) && !dates.every(isDate)) {
    throw notDailyError("monthly", `${quoted(first)} names no day`);
  }
}

/**
 * Whether a column splits a stock's day into several rows, or puts every row inside trading hours.
 */
function isIntraday({ header: { columns }, sample, dayOf }: Sheet, column: Column): boolean {
  const isTimeColumn = column === columns.time;
  const [first] = sample;
  if (!first || (!isTimeColumn && !HAS_TIME.test(textOf(cellAt(first, column))))) return false;
  const days = new Set<string>();
  const times = new Set<string>();
  let code: Cell = "";
  for (const row of sample) {
    const date = cellAt(row, columns.date);
    code = cellAt(row, columns.code) || code;
    const day = `${code} ${dayOf(date) ?? date}`;
    days.add(day);
    times.add(`${day} ${cellAt(row, column)}`);
  }
  if (times.size >= days.size * MIN_INTRADAY_ROWS_PER_DAY) return true;
  return sample.every((row) => isInSession(textOf(cellAt(row, column)), isTimeColumn));
}

/**
 * Whether a time is inside trading hours. The time of a daily bar never is: it is midnight, the
 * open, or the close (15:00 until 2016).
 */
function isInSession(text: string, isTimeColumn: boolean): boolean {
  const pattern = isTimeColumn ? /^(\d\d?):?(\d\d)(:?\d\d)?$/ : /^\d{8}(\d\d)(\d\d)(\d\d)?$/;
  const [, hour, minute] = pattern.exec(text) ?? [];
  const time = Number(`${hour}${minute}`);
  return time > SESSION_HHMM.open && time < SESSION_HHMM.close;
}

/**
 * Refuses weekly and longer bars by their dates. The file name is used when there are too few
 * dates.
 *
 * @param dates Includes closed days. More dates may follow until `isComplete` is true.
 */
export function assertDailyDates(
  sheet: Sheet,
  dates: ReadonlySet<Day>,
  { isComplete }: { isComplete: boolean },
  calendar: TradingCalendar,
  report: Report,
): void {
  // Set if the dates are a regular period apart. It is not certain when only one step shows it.
  const spacing = spacingOf(dates, calendar);
  const [stated = ""] = /(출력주기|frequency).*/i.exec(sheet.header.preamble) ?? [];
  const label = `${sheet.nameHints.text} ${stated}`;
  const [pattern, word] = FREQUENCY_WORDS.find(([words]) => words.test(label)) ?? [];
  if (spacing && (spacing.isCertain || word) && (word || !looksSampled(sheet))) {
    throw notDailyError(spacing.period, `they are dated ${spacing.examples.join(", ")}`);
  }
  if (!isComplete) return;
  if (pattern && word && dates.size > 0 && !isDense(dates)) {
    throw notDailyError(word, `the name or heading says ${pattern.exec(label)?.[0]}`);
  }
  if (looksLikePeriodBars(sheet, dates, calendar)) {
    throw notDailyError(
      "of several days each",
      "they lie days apart and have wide ranges, yet each opens near the close before it",
    );
  }
  if (spacing) {
    report.warn(
      `The dates are spaced as ${spacing.period} bars would be, but are read as single days.`,
    );
  }
}

/**
 * Whether the rows are single days picked at intervals, such as month ends. The previous row's
 * close is nearly always between a period's low and high, but often outside a single day's.
 */
function looksSampled({ header: { columns }, sample, dayOf }: Sheet): boolean {
  const numbers = new NumberReader("point");
  const price = (row: Row, column: Column | undefined): number =>
    Math.abs(numbers.read(cellAt(row, column)) ?? 0);
  const dateOf = (row: Row): string => dayOf(cellAt(row, columns.date)) ?? "";
  const lastByCode = new Map<Cell, Row>();
  const counts = { pairs: 0, gapsUp: 0, gapsDown: 0, dailyChanges: 0 };
  for (const row of sample) {
    const code = cellAt(row, columns.code);
    if (columns.code && isMissing(code)) continue;
    const last = lastByCode.get(code);
    lastByCode.set(code, row);
    if (!last) continue;
    const [earlier, later] = dateOf(last) < dateOf(row) ? [last, row] : [row, last];
    const [high, low] = [price(later, columns.high), price(later, columns.low)];
    if (!(high > low)) continue;
    counts.pairs++;
    const change = price(later, columns.change);
    const move = Math.abs(price(later, columns.close) - price(earlier, columns.close));
    if (change > 0 && change !== move) counts.dailyChanges++;
    if (price(earlier, columns.close) < low) counts.gapsUp++;
    if (price(earlier, columns.close) > high) counts.gapsDown++;
  }
  const { pairs, gapsUp, gapsDown, dailyChanges } = counts;
  if (gapsUp + gapsDown <= pairs * MIN_OUTSIDE_FRACTION) return false;
  // A period's change would be measured from the previous row. Without a change column, many rows
  // are needed to be sure.
  const jumpsBothWays =
    pairs >= MIN_PAIRS && Math.min(gapsUp, gapsDown) > pairs * MIN_FRACTION_EACH_WAY;
  return dailyChanges > pairs * MIN_DAILY_CHANGE_FRACTION || jumpsBothWays;
}
