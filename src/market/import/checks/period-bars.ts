import { type Day, dayNumber } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, type Row } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import type { Sheet } from "../sheet.ts";

/** How many trading days must be between the dates of two consecutive rows. */
const MIN_SKIPPED_DAYS = 3;
/** In won. A stock that trades this much has trades every day. */
const MIN_TRADED_VALUE = 1e9;
/** The mean of high ÷ low. Single days are seldom so wide. */
const MIN_MEAN_HIGH_TO_LOW = 1.1;
/** How far a row may open from the close of the row before, as a fraction. */
const MAX_OPENING_GAP = 0.05;
/** The fraction of rows that must open that near. */
const MIN_CONTINUOUS_FRACTION = 0.8;

/**
 * Whether the prices show weekly or monthly bars, for dates that are too few or too irregular to
 * show it. Such rows are several days apart and have wide ranges, yet each opens near the close of
 * the row before.
 */
export function looksLikePeriodBars(
  { header: { columns }, sample, dayOf }: Sheet,
  dates: ReadonlySet<Day>,
  calendar: TradingCalendar,
): boolean {
  const days = [...dates].sort().map(dayNumber);
  const areApart = days.every(
    (day, index) =>
      index === 0 || calendar.openDaysBetween(days[index - 1] ?? day, day) >= MIN_SKIPPED_DAYS,
  );
  if (days.length < 2 || !areApart) return false;

  const numbers = new NumberReader("point");
  const read = (row: Row, column: Column | undefined): number =>
    Math.abs(numbers.read(cellAt(row, column)) ?? 0);
  const dateOf = (row: Row): string => dayOf(cellAt(row, columns.date)) ?? "";
  const rows = sample
    .filter((row) => read(row, columns.low) > 0)
    .filter((row) => read(row, columns.close) * read(row, columns.volume) >= MIN_TRADED_VALUE)
    .sort((a, b) => dateOf(a).localeCompare(dateOf(b)));

  const closeByCode = new Map<Cell, number>();
  let rangeSum = 0;
  let pairs = 0;
  let continuousPairs = 0;
  for (const row of rows) {
    const code = cellAt(row, columns.code);
    const close = read(row, columns.close);
    const previousClose = closeByCode.get(code);
    closeByCode.set(code, close);
    rangeSum += read(row, columns.high) / read(row, columns.low);
    if (previousClose === undefined) continue;
    pairs++;
    // A single day's change is from the day before, and not from the row before.
    const change = read(row, columns.change);
    const hasDailyChange = change >= 1 && change !== Math.abs(close - previousClose);
    const gap = Math.abs(read(row, columns.open) / previousClose - 1);
    if (gap <= MAX_OPENING_GAP && !hasDailyChange) continuousPairs++;
  }
  return (
    pairs > 0 &&
    continuousPairs >= pairs * MIN_CONTINUOUS_FRACTION &&
    rangeSum / rows.length >= MIN_MEAN_HIGH_TO_LOW
  );
}
