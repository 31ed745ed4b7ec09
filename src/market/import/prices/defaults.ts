// Finds the stock code, date and market of a table that has no column for them.
import { type Day, dayNumber } from "../../../platform/dates.ts";
import type { MarketName } from "../../types.ts";
import { looksLikeDate } from "../cells/days.ts";
import { cellAt, quoted, textOf } from "../cells/rows.ts";
import { foreignPriceHint } from "../checks/not-stocks.ts";
import { FileError } from "../file-error.ts";
import { hintsOfPreamble, possibleDaysOf } from "../hints.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";

const CHECKED_ROWS = 200;

/** The values to use for the columns that a table lacks. */
export interface Defaults {
  readonly code: string | undefined;
  readonly date: Day | undefined;
  readonly market: MarketName | undefined;
}

export function defaultsOf(sheet: Sheet, options: ReadOptions, report: Report): Defaults {
  const { header } = sheet;
  const nameHints = { ...sheet.nameHints, code: sheet.nameHints.code ?? dateLikeCode(sheet) };
  const { columns } = header;
  const headingHints = hintsOfPreamble(header.preamble);

  function chooseDefault(field: "code" | "date", stated: string | undefined): string | undefined {
    const given = options[field];
    const hinted = nameHints[field];
    if (stated && given && stated !== given) {
      throw new FileError(
        `The file's heading gives the ${field} ${stated}, but --${field} says ${given}.`,
      );
    }
    if (given && hinted && given !== hinted) {
      report.warn(
        `The ${field} is ${given}, as --${field} says, although the file name suggests ${hinted}.`,
      );
    }
    const found = stated ?? hinted;
    if (found && !given) {
      report.warn(
        `The ${field} ${found} is taken from the file${stated ? "'s heading" : " name"}.`,
      );
    }
    return given ?? found;
  }

  const code = columns.code ? undefined : chooseDefault("code", headingHints.code);
  const date = columns.date ? undefined : chooseDefault("date", headingHints.date);
  assertRowsHaveKeys(sheet);
  const needsCode = !columns.code && !code;
  const needsDate = !columns.date && !date;
  if (needsCode && needsDate) {
    throw new FileError("The file has no code or date column; pass --code and --date.");
  }
  if (needsCode) {
    const aboutName = nameHints.codeOrDate
      ? `${nameHints.codeOrDate} in its name may be a date`
      : "its name shows no sure code";
    throw new FileError(
      `The file has no code column, and ${aboutName}; pass --code.${foreignPriceHint(sheet, options)}`,
    );
  }
  if (needsDate) {
    const aboutName = nameHints.downloadedOn
      ? "the date in its name is the download day"
      : "its name shows no sure date";
    throw new FileError(
      `The file has no date column, and ${aboutName}; pass --date with the trading day.`,
    );
  }

  // The market in the file name is used only for one day's prices. In a longer history, a stock may
  // have been on another market.
  const market =
    !columns.market && (!columns.date || nameHints.date) ? nameHints.market : undefined;
  if (market) report.warn(`The market ${market} is taken from the file name.`);
  return { code, date, market };
}

/**
 * Six digits in the name that look like a date are a code if the rows neither start nor end near
 * that date.
 */
function dateLikeCode({ header, nameHints, sample, dayOf }: Sheet): string | undefined {
  if (!nameHints.codeOrDate || header.columns.code) return undefined;
  const days = sample.flatMap((row) => dayOf(cellAt(row, header.columns.date)) ?? []).sort();
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last) return undefined;
  const isExcluded = (day: Day): boolean => {
    // The first of a month may mean the whole month.
    const toleranceDays = day.endsWith("-01") ? 31 : 7;
    return (
      dayNumber(last) > dayNumber(day) + toleranceDays &&
      Math.abs(dayNumber(first) - dayNumber(day)) > toleranceDays
    );
  };
  return possibleDaysOf(nameHints.codeOrDate).every(isExcluded) ? nameHints.codeOrDate : undefined;
}

/**
 * --code and --date give one value to every row. This throws better advice if the rows need
 * different values.
 */
function assertRowsHaveKeys({ header: { columns, titles }, sample }: Sheet): void {
  if (columns.code && columns.date) return;
  const rows = sample
    .slice(0, CHECKED_ROWS)
    .filter((row) => /\d/.test(textOf(cellAt(row, columns.close))));
  const distinct = (...indices: (number | undefined)[]): number =>
    new Set(rows.map(({ cells }) => indices.map((index) => cells[index ?? -1]).join())).size;
  // A row's key is its code and date, as far as the table has those columns.
  const keys = distinct(columns.code?.index, columns.date?.index);
  const keysWithCloses = distinct(columns.code?.index, columns.date?.index, columns.close?.index);
  const mostKeysHaveOneClose = keys > keysWithCloses / 2;
  if (rows.length === 0 || mostKeysHaveOneClose) return;
  if (!columns.code && distinct(columns.name?.index) > 1) {
    throw new FileError(
      "The rows are of several stocks, named but without codes; add a code column (종목코드, Code).",
    );
  }
  if (columns.date) return;
  const title = titles.find((_, index) =>
    rows.every((row) => looksLikeDate(cellAt(row, { index }))),
  );
  throw new FileError(
    title === undefined
      ? "The file has several rows for a stock and no date column; add one (일자, Date)."
      : `The dates are in the column ${quoted(title)}, which is no known title; rename it to 일자 or Date.`,
  );
}
