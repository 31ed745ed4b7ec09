// Parses the many ways in which files write a date.
import { addDays, type Day, isDay, seoulDay } from "../../../platform/dates.ts";
import { FileError } from "../file-error.ts";
import type { DateOrder } from "../types.ts";
import { type Cell, quoted, textOf } from "./rows.ts";

/** Excel's number of days since `EXCEL_EPOCH`, for the years 1954 to 2091. */
const EXCEL_SERIAL = /^[2-6]\d{4}(\.\d+)?$/;

const ORDERS: readonly DateOrder[] = ["ymd", "dmy", "mdy"];
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const EXCEL_EPOCH = "1899-12-30";
/** The exchange opened in this year, so a two-digit year below it is in the 2000s. */
const FIRST_YEAR = 1956;

const WEEKDAY = /\(.{1,3}\)|[월화수목금토일]요일|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b,?/i;
/** A time after the date. Captures the hour, the minute, AM/PM and the time zone. */
const TIME =
  /[T,\s]+(?:오[전후]\s*)?(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)?\s*([AP]M|KST)?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;
const THREE_NUMBERS = /^(\d{1,4})\s*[-/.년\s]\s*(\d\d?)\s*[-/.월\s]\s*(\d{1,4})\s*[.일]?$/;
/** `20250304`, with an optional time of day. */
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[ T]?(?:[01]\d|2[0-3])(?:[0-5]\d){1,2})?(?:\.0+)?$/;
/** From 1980 on, in seconds or in the milliseconds that pandas writes to JSON. */
const UNIX_TIME = /^([3-9]\d{8}|1[0-8]\d{8})(?:\d{3}){0,3}$/;
const MAX_LENGTH = 60;

/**
 * Parses a cell as a day. An ambiguous date such as `01/02/03` gives undefined unless `order` is
 * given.
 */
export function parseDay(cell: Cell, order?: DateOrder): Day | undefined {
  const original = textOf(cell);
  if (original.length > MAX_LENGTH) return undefined;
  const text = original
    .normalize("NFKC")
    .replace(/^="(.*)"$|^'/, "$1")
    .replace(WEEKDAY, "")
    .trim();
  const time = TIME.exec(text);
  const day = parseDate(time ? text.slice(0, time.index) : text, order);
  const [, hour = "", minute, , zone] = time ?? [];
  if (!day || !zone) return day;
  // Midnight in Seoul is often written as 15:00 UTC on the day before.
  const offset = /\d/.test(zone)
    ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`
    : "Z";
  const instant = Date.parse(`${day}T${hour.padStart(2, "0")}:${minute}${offset}`);
  return Number.isNaN(instant) ? undefined : seoulDay(instant);
}

function parseDate(text: string, order: DateOrder | undefined): Day | undefined {
  const compact = COMPACT.exec(text);
  if (compact) return dayOf(compact[1], compact[2], compact[3]);
  const [, seconds] = UNIX_TIME.exec(text) ?? [];
  if (seconds) return seoulDay(Number(seconds) * 1000);
  if (EXCEL_SERIAL.test(text)) return addDays(EXCEL_EPOCH, Math.floor(Number(text)));

  const [, first, second, third] =
    THREE_NUMBERS.exec(text) ?? /^(\d\d)(\d\d)(\d\d)$/.exec(text) ?? [];
  if (first) {
    if (first.length === 4 || text.includes("년") || order === "ymd") {
      return dayOf(first, second, third);
    }
    if (order === "dmy") return dayOf(third, second, first);
    return order === "mdy" ? dayOf(third, first, second) : undefined;
  }

  const [, dayFirst, name = "", daySecond, year] =
    /^(?:(\d\d?)[-\s]*)?([a-z]{3,9})\.?[-\s]*(?:(\d\d?),?[-\s]+)?(\d{4}|\d\d)$/i.exec(text) ?? [];
  return dayOf(
    year,
    String(MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1),
    dayFirst ?? daySecond,
  );
}

function dayOf(year = "", month = "", dayOfMonth = ""): Day | undefined {
  const century = year.length !== 2 ? "" : Number(year) < FIRST_YEAR % 100 ? "20" : "19";
  const day = `${century}${year}-${month.padStart(2, "0")}-${dayOfMonth.padStart(2, "0")}`;
  return isDay(day) ? day : undefined;
}

/** Whether a cell is a date only once the order of year, month and day is known. */
export function needsOrder(cell: Cell): boolean {
  return !parseDay(cell) && isDate(cell);
}

/**
 * Whether a cell is a date in some order, and not a plain number that could be a price or a code.
 */
export function looksLikeDate(cell: Cell): boolean {
  return !/^\d{1,6}(\.\d+)?$/.test(textOf(cell)) && isDate(cell);
}

export function isDate(cell: Cell): boolean {
  return ORDERS.some((order) => parseDay(cell, order));
}

/** Returns the order in which most of the dates are valid and not in the future. */
export function dateOrderOf(cells: readonly Cell[], today: Day): DateOrder {
  const candidates = ORDERS.map((order) => {
    const days = cells.map((cell) => parseDay(cell, order));
    return {
      order,
      days,
      validCount: days.filter((day) => day !== undefined && day <= today).length,
    };
  }).sort((a, b) => b.validCount - a.validCount);
  const [best, ...others] = candidates as [(typeof candidates)[number], ...typeof candidates];
  for (const tied of others.filter(({ validCount }) => validCount === best.validCount)) {
    const at = best.days.findIndex(
      (day, index) => day && tied.days[index] && day !== tied.days[index],
    );
    if (at < 0) continue;
    throw new FileError(
      `The date ${quoted(cells[at] ?? "")} may be ${best.days[at]} or ${tied.days[at]}; pass --date-order ${best.order} or --date-order ${tied.order}.`,
    );
  }
  return best.order;
}
