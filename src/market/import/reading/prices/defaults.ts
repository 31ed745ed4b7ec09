import type { Day } from "../../../../platform/dates.ts";
import type { Exchange } from "../../../types.ts";
import { FileError } from "../file-error.ts";
import { hintsOfPreamble } from "../hints.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";

/** What stands in for the columns that a table lacks. */
export interface Defaults {
  readonly code: string | undefined;
  readonly date: Day | undefined;
  readonly market: Exchange | undefined;
}

export function defaultsOf({ header, named }: Sheet, options: ReadOptions, report: Report): Defaults {
  const { columns } = header;
  const titled = hintsOfPreamble(header.preamble);

  function choose(field: "code" | "date", stated: string | undefined): string | undefined {
    const given = options[field];
    const hinted = named[field];
    if (stated && given && stated !== given) {
      throw new FileError(`The file's heading gives the ${field} ${stated}, but --${field} says ${given}.`);
    }
    if (given && hinted && given !== hinted) {
      report.warn(`The ${field} is ${given}, as --${field} says, although the file name suggests ${hinted}.`);
    }
    const found = stated ?? hinted;
    if (found && !given)
      report.warn(`The ${field} ${found} is taken from the file${stated ? "'s heading" : " name"}.`);
    return given ?? found;
  }

  const code = columns.code ? undefined : choose("code", header.ticker ?? titled.code);
  const date = columns.date ? undefined : choose("date", titled.date);
  const needsCode = !columns.code && !code;
  const needsDate = !columns.date && !date;
  if (needsCode && needsDate)
    throw new FileError("The file has no code or date column; pass --code and --date.");
  if (needsCode)
    throw new FileError("The file has no code column, and its name shows no sure code; pass --code.");
  if (needsDate) {
    const aboutName = named.downloadedOn
      ? "the date in its name is the download day"
      : "its name shows no sure date";
    throw new FileError(`The file has no date column, and ${aboutName}; pass --date with the trading day.`);
  }

  // A history named after a market may reach back to when its stocks were listed elsewhere.
  const market = !columns.market && (!columns.date || named.date) ? named.market : undefined;
  if (market) report.warn(`The market ${market} is taken from the file name.`);
  return { code, date, market };
}
