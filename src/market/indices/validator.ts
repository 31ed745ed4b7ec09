import { type Day, seoulDay } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { CLOSED_DAY, type RowProblem, reject, skip } from "../history/validator.ts";
import { INDEX_FIRST_DAYS, type IndexBar, type IndexCode } from "../index-types.ts";

/** The database column accepts only levels below this. */
const MAX_LEVEL = 10_000_000;
/** PostgreSQL's bigint accepts only values below this. */
const MAX_AMOUNT = 2n ** 63n;

/** Says why an index's bar from any source cannot be stored. Undefined for a valid bar. */
export function indexBarProblem(
  code: IndexCode,
  bar: IndexBar,
  calendar: TradingCalendar,
): RowProblem | undefined {
  return dayProblem(code, bar.date, calendar) ?? levelProblem(bar) ?? amountProblem(bar);
}

function dayProblem(code: IndexCode, date: Day, calendar: TradingCalendar): RowProblem | undefined {
  if (date > seoulDay(Date.now())) return reject(`${date} is in the future`);
  if (date < INDEX_FIRST_DAYS[code]) {
    return skip(`${code} begins on ${INDEX_FIRST_DAYS[code]}`);
  }
  // `confirmed` is false where the calendar only guesses, as in a year with unknown holidays.
  const { open, confirmed } = calendar.day(date);
  return !open && confirmed ? skip(CLOSED_DAY) : undefined;
}

function levelProblem({ open, high, low, close }: IndexBar): RowProblem | undefined {
  for (const [name, level] of Object.entries({ close, open, high, low })) {
    if (level === null) continue;
    if (!(level > 0)) return reject(`the ${name} ${level} is not above 0`);
    if (level >= MAX_LEVEL) return reject(`the ${name} ${level} is too large`);
  }
  for (const [name, level] of Object.entries({ close, open, low })) {
    if (level === null) continue;
    if (high !== null && level > high) {
      return reject(`the ${name} ${level} is above the high ${high}`);
    }
    if (low !== null && level < low) return reject(`the ${name} ${level} is below the low ${low}`);
  }
  return undefined;
}

function amountProblem({ volume, tradedValue }: IndexBar): RowProblem | undefined {
  for (const [name, amount] of Object.entries({ volume, "traded value": tradedValue })) {
    if (amount === null) continue;
    if (amount < 0n) return reject(`the ${name} ${amount} is negative`);
    if (amount >= MAX_AMOUNT) return reject(`the ${name} is too large`);
  }
  return undefined;
}
