import type { Day } from "../../platform/dates.ts";
import type { BarRow, Basis, StockFacts } from "../bar-row.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { StatementVersion } from "../financials/versions.ts";

/** One file, or one member of a zip. It keeps no file open, and can be read any number of times. */
export interface Input {
  /**
   * As reports show it; a zip member is `a.zip/b.csv`. Its last part may give a code, date or
   * market.
   */
  readonly path: string;
  /** In bytes; a zip member's size when unzipped. */
  readonly size: number;
  /**
   * How likely the file is to have prices. An `irrelevant` file, such as a document, is skipped
   * without reading. A `possible` one is skipped if it has no table.
   */
  readonly relevance: "expected" | "possible" | "irrelevant";
  open(): AsyncIterable<Buffer>;
  /** Reads from `start` up to `end`. Only a file on disk has it. */
  slice?(start: number, end: number): Promise<Buffer>;
}

export type DateOrder = "ymd" | "dmy" | "mdy";
export type DecimalMark = "point" | "comma";

export interface ReadOptions {
  /** The stock of a file that names none. */
  readonly code?: string | undefined;
  /** The day of a file that has no dates. */
  readonly date?: Day | undefined;
  /**
   * `adjusted` means that the volume is adjusted too, unless the file shows that it is raw.
   * `price-adjusted` means that only the prices are.
   */
  readonly basis?: "raw" | "adjusted" | "price-adjusted" | undefined;
  /** How to read `01/02/03`. By default, the one order that fits the file's dates. */
  readonly dateOrder?: DateOrder | undefined;
  /** How to read `1.234`. By default, as the file's other numbers show. */
  readonly decimal?: DecimalMark | undefined;
  readonly calendar: TradingCalendar;
  /** Called with rising fractions, the last of which is 1. */
  onProgress?(fraction: number): void;
}

export type BarSink = (bars: BarRow[]) => Promise<void>;

/** The sum of the four counts is the number of rows below the header, without blank lines. */
export interface ReadResult {
  kind: "prices" | "listing" | "delisting" | "statements" | "ignored";
  basis: Basis;
  accepted: number;
  rejected: number;
  skipped: number;
  duplicates: number;
  warnings: string[];
  rejections: { line: number; reason: string }[];
  skips: { reason: string; count: number }[];
  /** Names, markets and other details of stocks. At most one for each code and `asOf`. */
  facts: StockFacts[];
  statements: StatementVersion[];
}
