// Parses and validates the options of an export.
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { FIRST_DAY, LAST_DAY } from "../history/history.ts";
import { SCREEN_METRICS, type ScreenMetric } from "../screen/metrics.ts";
import { STOCK_CODE } from "../types.ts";
import { BAR_COLUMNS } from "./columns.ts";

export type Format = "csv" | "parquet";

/** The flags of the command, or the parameters of a download. A list's items may hold commas. */
export interface ExportOptions {
  readonly from?: Day | undefined;
  readonly to?: Day | undefined;
  readonly code?: readonly string[] | undefined;
  readonly adjusted?: boolean | undefined;
  readonly metric?: readonly string[] | undefined;
}

export interface ExportRequest {
  readonly format: Format;
  readonly from: Day;
  readonly to: Day;
  /** Undefined for every stock. */
  readonly codes: readonly string[] | undefined;
  readonly adjusted: boolean;
  /** Without those that every export has as a column, such as `CLOSE`. */
  readonly metrics: readonly ScreenMetric[];
}

export const badInput = (message: string): PublicError =>
  new PublicError("BAD_USER_INPUT", message);

export function parseRequest(fileName: string, options: ExportOptions): ExportRequest {
  const { from = FIRST_DAY, to = LAST_DAY, code = [], adjusted = false, metric = [] } = options;
  const format = /\.(csv|parquet)$/.exec(fileName.toLowerCase())?.[1] as Format | undefined;
  if (!format) {
    throw badInput("The file's name must end in .csv or .parquet, which picks the format.");
  }
  if (options.from && options.to && from > to) {
    throw badInput(`The first day, ${from}, lies after the last, ${to}.`);
  }
  const codes = code.length > 0 ? splitItems(code).map(checkCode) : undefined;
  const metrics = unique(splitItems(metric).flatMap(findMetrics));
  return {
    format,
    from,
    to,
    codes,
    adjusted,
    metrics: metrics.filter(({ name }) => !(name.toLowerCase() in BAR_COLUMNS)),
  };
}

function splitItems(lists: readonly string[]): string[] {
  return unique(lists.flatMap((list) => list.split(",")).map((item) => item.trim().toUpperCase()));
}

function checkCode(code: string): string {
  if (STOCK_CODE.test(code)) return code;
  throw badInput(
    `${quoted(code)} is not a stock code. A code is six digits or letters, such as 005930.`,
  );
}

function findMetrics(name: string): readonly ScreenMetric[] {
  if (name === "ALL") return SCREEN_METRICS;
  const metric = SCREEN_METRICS.find((candidate) => candidate.name === name);
  if (metric) return [metric];
  const names = SCREEN_METRICS.map((candidate) => candidate.name).join(", ");
  throw badInput(`${quoted(name)} is not a stored metric. Choose ALL, or from: ${names}.`);
}

/** A user's text, short and escaped, for a message. */
export const quoted = (text: string): string => JSON.stringify(text.slice(0, 40));
