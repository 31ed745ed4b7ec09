import { type Day, isDay } from "../../platform/dates.ts";
import type { MarketName } from "../types.ts";
import { parseMarket } from "./cells/identity.ts";

/** The code, date and market that a file name, a sheet name or a heading clearly gives. */
export interface Hints {
  readonly code?: string | undefined;
  readonly date?: Day | undefined;
  /** The name itself, of the file and of the sheet. */
  readonly text?: string;
  /** The day on which the file was fetched, which need not be the day of its prices. */
  readonly downloadedOn?: Day | undefined;
  readonly market?: MarketName | undefined;
  /**
   * Six digits that may be a recent day or month. They are used as a code only if the rows
   * show that they are not a date.
   */
  readonly codeOrDate?: string | undefined;
  /** Whether the code is spelled as in `005930.KS`. */
  readonly isYahooSymbol?: boolean;
}

const DATE = /(?<![0-9A-Z])((?:19|20)\d\d)[-._/년]? ?(\d\d)[-._/월]? ?(\d\d)(?!\d)/gi;
const CODE = /(?<![0-9A-Z])(A?)(\d{4}[0-9A-Z]{2})(\.K[SQ])?(?![0-9A-Z])/gi;
const KRX_DOWNLOAD = /(?<![a-z])data_\d{4}_\d{8}/i;
const TIMESTAMP = /((?:19|20)\d\d-?\d\d-?\d\d)[-_ T]?([01]\d|2[0-3])[-.]?[0-5]\d[-.]?[0-5]\d(?!\d)/;

export function hintsOfName(fileName: string, today: Day): Hints {
  const name = fileName.normalize();
  const withoutTime = name.replace(TIMESTAMP, "$1");
  const date = commonValue(datesIn(withoutTime));
  const isDownload = KRX_DOWNLOAD.test(name) || withoutTime !== name;
  const markets =
    name.match(/(?<![a-z])(kospi|kosdaq|konex|코스피|코스닥|코넥스)(?![a-z])/gi) ?? [];
  return {
    code: commonValue(codesIn(withoutTime, (digits) => !mayBeRecentDate(digits, today))),
    codeOrDate: commonValue(codesIn(withoutTime, () => true)),
    text: name,
    [isDownload ? "downloadedOn" : "date"]: date,
    market: commonValue(markets.map(parseMarket)),
    isYahooSymbol: /\w{6}\.K[SQ](?![a-z])/i.test(name),
  };
}

/**
 * Reads the heading: the text above a table's header. Headings also contain counts and print dates,
 * so only labelled or bracketed values are used.
 */
export function hintsOfPreamble(preamble: string): Hints {
  const codes =
    preamble.match(/(코드|code|ticker|symbol)\W{0,4}\w+|[([]\w{6,7}[)\]]|\w{6}\.K[SQ]/gi) ?? [];
  const dates = preamble.match(/(기준일자?|거래일자?).*|.{10,14}기준/g) ?? [];
  return {
    code: commonValue(codes.flatMap((text) => codesIn(text, () => true))),
    date: commonValue(dates.flatMap(datesIn)),
  };
}

function datesIn(text: string): Day[] {
  return [...text.matchAll(DATE)]
    .map(([, year, month, day]) => `${year}-${month}-${day}`)
    .filter(isDay);
}

function codesIn(text: string, isPlausible: (digits: string) => boolean): string[] {
  return (
    [...text.matchAll(CODE)]
      // `2024Q1` and `2024H2` are periods.
      .filter(
        ([, prefix, code = "", suffix]) =>
          prefix || suffix || (isPlausible(code) && !/^20\d\d[A-Z]/i.test(code)),
      )
      .map(([, , code = ""]) => code.toUpperCase())
  );
}

/** `240628` may be a day and `202406` a month, although both are valid stock codes. */
function mayBeRecentDate(digits: string, today: Day): boolean {
  return possibleDaysOf(digits).some((day) => day <= today);
}

/** The days that six digits may mean. A month gives its first day. */
export function possibleDaysOf(digits: string): Day[] {
  const asDay = `20${digits.slice(0, 2)}-${digits.slice(2, 4)}-${digits.slice(4)}`;
  const asMonth = `${digits.slice(0, 4)}-${digits.slice(4)}-01`;
  return [
    asDay >= "2015" ? asDay : "",
    asMonth >= "1995" && asMonth < "2100" ? asMonth : "",
  ].filter(isDay);
}

/** Returns the value if all values are the same, and otherwise undefined. */
function commonValue<T>(values: readonly T[]): T | undefined {
  return new Set(values).size === 1 ? values[0] : undefined;
}
