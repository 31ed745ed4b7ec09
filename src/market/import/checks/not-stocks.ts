import { parseCode } from "../cells/identity.ts";
import { isMissing, NumberReader } from "../cells/numbers.ts";
import { cellAt, type Row, textOf } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import { WrongTableError } from "../file-error.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";

const SAMPLE_ROWS = 200;
const INDEX_ADVICE = "to import them, pass --index KOSPI, KOSDAQ or KOSPI200";
/** A name such as 코스피, KOSDAQ 150 or 종합지수. */
const INDEX_NAME = /^(코스피|코스닥|종합|KOSPI|KOSDAQ|KRX)\s?(\d{2,3}|지수|종합)?$/i;
const INDEX_IN_FILE_NAME =
  /(?<![a-z])(kospi|kosdaq|k[sq]11|ks200|krx\s?\d{3}|index)(?![a-z])|코스피|코스닥|지수/i;
/**
 * The codes of KOSPI, KOSDAQ and KOSPI 200 at KIS, KRX and Kiwoom. No stock's code ends in 1 or 8.
 */
const INDEX_CODE = /^U?0*(1|101|201|1001|2001|1028)$/;
/**
 * Chinese and Indian codes have six digits too, so only the market's suffix or prefix distinguishes
 * them.
 */
const FOREIGN_SUFFIX =
  /(?<![0-9A-Z])(?:\d{4,6}\.(T|HK|TWO?|NS|BO|SR|KL)|\d{6}[._](SZ|SS|SH|BJ|XSH[EG]))(?![0-9A-Z])/i;
const FOREIGN_PREFIX = /(?<![0-9A-Z])(SZ|SH|BJ)[._]?\d{6}(?!\d)/i;
const FOREIGN_MARKET =
  /^(NASDAQ|NYSE|AMEX|SSE|SZSE|HKEX|TSE|TWSE|HOSE|나스닥|뉴욕|상해|심천|홍콩|도쿄)$/i;
/** Tokyo, Hong Kong and Taipei use four digits. No Korean stock's code ends in 1 to 4. */
const FOREIGN_NUMBER = /^\d{3}[1-4]$/;
const WON = /^(KRW|원|원화|₩|Local)$/i;
/** Yahoo's suffix for KOSPI (.KS) and KOSDAQ (.KQ). */
const KOREAN_SUFFIX = /\.K[SQ]\b/;
/** Few Korean stocks cost less than this many won, while most stocks in dollars or yuan do. */
const LOWEST_USUAL_PRICE = 100;
/** Nearly every stock that is priced in dollars costs less than this. */
const HIGHEST_USUAL_DOLLAR_PRICE = 1000;

/** Refuses index levels and foreign prices, which have the same columns as a Korean stock's. */
export function assertKoreanStocks(sheet: Sheet, options: ReadOptions, report: Report): void {
  const closes = closesOf(sheet, options);
  const isFractional = areFractional(closes);
  const index = whyIndex(sheet, isFractional);
  if (index) {
    throw new WrongTableError(
      `These are index levels (${index}), not the prices of a stock; ${INDEX_ADVICE}.`,
    );
  }
  const indexInName = isFractional && indexNameInFileName(sheet, options);
  if (indexInName) {
    throw new WrongTableError(
      `These are index levels (${indexInName} in the name, and fractions of a point), not the prices of a stock; ${INDEX_ADVICE}. If they are a fund's adjusted prices, pass --code and --basis adjusted.`,
    );
  }
  const foreign =
    whyForeign(sheet) ?? (isFractional ? whyForeignByFileName(sheet, closes, options) : undefined);
  if (foreign) throw new WrongTableError(`${foreign}; only Korean stocks can be imported.`);
  // `nameHints` come from the file's or sheet's name. `preamble` is the text above the header.
  const isNamedKorean = sheet.nameHints.isYahooSymbol || KOREAN_SUFFIX.test(sheet.header.preamble);
  if (
    isFractional &&
    !isNamedKorean &&
    !options.basis &&
    closes.every((close) => close < LOWEST_USUAL_PRICE)
  ) {
    throw new WrongTableError(
      `Closes such as ${closes[0]} are not in won, so this is no Korean stock; if they are adjusted prices, pass --basis adjusted.`,
    );
  }
  warnOfShortCodes(sheet, report);
}

/** A sentence to add to the advice to pass --code, if the prices do not look like won. */
export function foreignPriceHint(sheet: Sheet, options: ReadOptions): string {
  return areFractional(closesOf(sheet, options))
    ? " Its closes have fractions, so it may be a foreign stock, which cannot be imported, or an index, which needs --index."
    : "";
}

/** Prices in won have no fractions, unless they are adjusted. */
function areFractional(closes: readonly number[]): boolean {
  return closes.filter((close) => !Number.isInteger(close)).length > closes.length / 2;
}

/** Spreadsheets drop leading zeros, but a file without any full code may be foreign. */
function warnOfShortCodes({ header, sample }: Sheet, report: Report): void {
  const codeOf = (row: Row): string => textOf(cellAt(row, header.columns.code));
  if (!header.columns.code || sample.some((row) => codeOf(row).length >= 6)) return;
  const short = sample.map(codeOf).find((code) => parseCode(code));
  if (!short) return;
  report.warn(
    `The code ${short} is read as ${parseCode(short)}. Check that it is a Korean stock: Tokyo and Hong Kong use short codes too.`,
  );
}

/** The closes of the first rows, read before the number format of the file is known. */
function closesOf({ header, sample }: Sheet, { decimal = "point" }: ReadOptions): number[] {
  const numbers = new NumberReader(decimal);
  const { close } = header.columns;
  return (
    sample
      .slice(0, SAMPLE_ROWS)
      .map((row) => cellAt(row, close))
      // The point in 10.200 may mark thousands.
      .filter((cell) => !/^\d{1,3}\.\d{3}$/.test(textOf(cell)))
      .map((cell) => Math.abs(numbers.read(cell, close?.scale) ?? 0))
      .filter((value) => value > 0)
  );
}

/** If most of a column's values pass the test, returns the first value that passes. */
function majorityValue(
  { sample }: Sheet,
  column: Column | undefined,
  test: (text: string) => boolean,
): string | undefined {
  const cells = sample.slice(0, SAMPLE_ROWS).map((row) => cellAt(row, column));
  const texts = cells.filter((cell) => !isMissing(cell)).map(textOf);
  const passing = texts.filter(test);
  return passing.length > texts.length / 2 ? passing[0] : undefined;
}

/** The title or value which shows that the table has index levels, if there is one. */
function whyIndex(sheet: Sheet, isFractional: boolean): string | undefined {
  const { columns, titles } = sheet.header;
  // A list of an index's member stocks also has a column with the index's name.
  const listsStocks = columns.code && columns.name;
  if (columns.indexName && !listsStocks && (isFractional || !columns.code)) {
    return columns.indexName.title;
  }
  // `indexOnly` is a column that only a table of index levels has, such as 종가지수.
  if (columns.indexOnly && !listsStocks && (isFractional || !columns.close)) {
    return columns.indexOnly.title;
  }
  if (!isFractional) return undefined;
  const stated =
    majorityValue(sheet, columns.name, (name) => INDEX_NAME.test(name)) ??
    majorityValue(
      sheet,
      columns.code,
      (code) => INDEX_CODE.test(code) || INDEX_NAME.test(code) || code.startsWith("^"),
    );
  if (stated) return stated;
  // FinanceDataReader gives this column only to indices.
  if (titles.includes("UpDown")) return "UpDown, with fractions of a point";
  const { code = "", text = "" } = sheet.nameHints;
  const isForeign = FOREIGN_SUFFIX.test(text) || FOREIGN_PREFIX.test(text);
  return !columns.code && !isForeign && INDEX_CODE.test(code) ? code : undefined;
}

/** The word in the file name that names an index, unless something else shows a stock. */
function indexNameInFileName(
  { header, nameHints }: Sheet,
  options: ReadOptions,
): string | undefined {
  if (header.columns.code || nameHints.isYahooSymbol || KOREAN_SUFFIX.test(header.preamble)) {
    return undefined;
  }
  // An index fund has the index in its name, and its adjusted prices may have fractions.
  const isFund = (options.code ?? nameHints.code) && options.basis;
  return isFund ? undefined : INDEX_IN_FILE_NAME.exec(nameHints.text ?? "")?.[0];
}

/** A sentence that says why the stocks are foreign, if their codes, market or currency show it. */
function whyForeign(sheet: Sheet): string | undefined {
  const { columns, preamble } = sheet.header;
  const symbol = majorityValue(
    sheet,
    columns.code,
    (code) => !parseCode(code) && /^[\^A-Z\d][A-Z\d.=-]*$/i.test(code),
  );
  const label = columns.code ? (symbol ?? "") : `${preamble} ${sheet.nameHints.text}`;
  const [, ...suffixes] = FOREIGN_SUFFIX.exec(label) ?? [];
  const suffix = suffixes.find(Boolean);
  if (suffix) return `.${suffix.toUpperCase()} is not a Korean market`;
  const [prefixed] = FOREIGN_PREFIX.exec(label) ?? [];
  if (prefixed) return `${prefixed} is not a Korean stock code`;
  if (symbol && /^[\^A-Z][A-Z.=-]*$/.test(symbol)) return `${symbol} is not a Korean stock code`;
  const number = majorityValue(sheet, columns.code, (code) => FOREIGN_NUMBER.test(code));
  if (number) return `${number} is not a Korean stock code`;
  const market = majorityValue(sheet, columns.market, (name) => FOREIGN_MARKET.test(name));
  if (market) return `${market} is not a Korean market`;
  const currency = majorityValue(
    sheet,
    columns.currency,
    (name) => /^[A-Z]{3}$/.test(name) && !WON.test(name),
  );
  return currency && `The prices are in ${currency}`;
}

/** Detects a name such as AAPL.csv, for which the advice to pass --code would be wrong. */
function whyForeignByFileName(
  { header, nameHints }: Sheet,
  closes: readonly number[],
  options: ReadOptions,
): string | undefined {
  if (
    header.columns.code ||
    nameHints.code ||
    options.code ||
    KOREAN_SUFFIX.test(header.preamble)
  ) {
    return undefined;
  }
  const [symbol] = /^[A-Z]{1,5}(?=[._ ])/.exec(nameHints.text ?? "") ?? [];
  return symbol && closes.every((close) => close < HIGHEST_USUAL_DOLLAR_PRICE)
    ? `${symbol} is not a Korean stock code`
    : undefined;
}
