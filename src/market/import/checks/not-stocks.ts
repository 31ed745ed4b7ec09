import { parseCode } from "../cells/identity.ts";
import { isMissing, NumberReader } from "../cells/numbers.ts";
import { cellAt, type Row, textOf } from "../cells/rows.ts";
import type { Column } from "../columns.ts";
import { WrongTableError } from "../file-error.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";

const SAMPLE_ROWS = 200;
const INDEX_NAME = /^(코스피|코스닥|종합|KOSPI|KOSDAQ|KRX)\s?(\d{2,3}|지수|종합)?$/i;
const INDEX_IN_FILE_NAME =
  /(?<![a-z])(kospi|kosdaq|k[sq]11|ks200|krx\s?\d{3}|index)(?![a-z])|코스피|코스닥|지수/i;
/**
 * The codes of KOSPI, KOSDAQ and KOSPI 200 at KIS, KRX and Kiwoom. No stock's code ends in 1 or 8.
 */
const INDEX_CODE = /^U?0*(1|101|201|1001|2001|1028)$/;
/**
 * Chinese and Indian codes have six digits too, so only the market's suffix or prefix tells them
 * apart.
 */
const FOREIGN_SUFFIX =
  /(?<![0-9A-Z])(?:\d{4,6}\.(T|HK|TWO?|NS|BO|SR|KL)|\d{6}[._](SZ|SS|SH|BJ|XSH[EG]))(?![0-9A-Z])/i;
const FOREIGN_PREFIX = /(?<![0-9A-Z])(SZ|SH|BJ)[._]?\d{6}(?!\d)/i;
const FOREIGN_MARKET =
  /^(NASDAQ|NYSE|AMEX|SSE|SZSE|HKEX|TSE|TWSE|HOSE|나스닥|뉴욕|상해|심천|홍콩|도쿄)$/i;
/** Tokyo, Hong Kong and Taipei use four digits. No Korean stock's code ends in 1 to 4. */
const FOREIGN_NUMBER = /^\d{3}[1-4]$/;
const WON = /^(KRW|원|원화|₩|Local)$/i;
const LOWEST_USUAL_PRICE = 100;

/** Refuses index levels and foreign prices, which have the same columns as a Korean stock's. */
export function assertKoreanStocks(sheet: Sheet, options: ReadOptions, report: Report): void {
  const closes = closesOf(sheet, options);
  const isFractional = areFractional(closes);
  const index = indexEvidence(sheet, isFractional);
  if (index) {
    throw new WrongTableError(`These are index levels (${index}), not the prices of a stock.`);
  }
  const indexInName = isFractional && indexInFileName(sheet, options);
  if (indexInName) {
    throw new WrongTableError(
      `These are index levels (${indexInName} in the name, and fractions of a point), not the prices of a stock; if they are a fund's adjusted prices, pass --code and --basis adjusted.`,
    );
  }
  const foreign =
    foreignEvidence(sheet) ??
    (isFractional ? foreignNameEvidence(sheet, closes, options) : undefined);
  if (foreign) throw new WrongTableError(`${foreign}; only Korean stocks can be imported.`);
  const isNamedKorean = sheet.named.isYahooSymbol || /\.K[SQ]\b/.test(sheet.header.preamble);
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
    ? " Its closes have fractions, so it may be a foreign stock or an index, which cannot be imported."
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

/** The first of a column's values, if most of them pass the test. */
function usualValue(
  { sample }: Sheet,
  column: Column | undefined,
  test: (text: string) => boolean,
): string | undefined {
  const cells = sample.slice(0, SAMPLE_ROWS).map((row) => cellAt(row, column));
  const texts = cells.filter((cell) => !isMissing(cell)).map(textOf);
  const passing = texts.filter(test);
  return passing.length > texts.length / 2 ? passing[0] : undefined;
}

function indexEvidence(sheet: Sheet, isFractional: boolean): string | undefined {
  const { columns, titles } = sheet.header;
  // A list of an index's members names the index too.
  const namesStocks = columns.code && columns.name;
  if (columns.indexName && !namesStocks && (isFractional || !columns.code)) {
    return columns.indexName.title;
  }
  if (columns.indexOnly && !namesStocks && (isFractional || !columns.close)) {
    return columns.indexOnly.title;
  }
  if (!isFractional) return undefined;
  const stated =
    usualValue(sheet, columns.name, (name) => INDEX_NAME.test(name)) ??
    usualValue(
      sheet,
      columns.code,
      (code) => INDEX_CODE.test(code) || INDEX_NAME.test(code) || code.startsWith("^"),
    );
  if (stated) return stated;
  if (titles.includes("UpDown")) return "UpDown, with fractions of a point";
  const { code = "", text = "" } = sheet.named;
  const isForeign = FOREIGN_SUFFIX.test(text) || FOREIGN_PREFIX.test(text);
  return !columns.code && !isForeign && INDEX_CODE.test(code) ? code : undefined;
}

function indexInFileName({ header, named }: Sheet, options: ReadOptions): string | undefined {
  if (header.columns.code || named.isYahooSymbol || /\.K[SQ]\b/.test(header.preamble)) {
    return undefined;
  }
  // An index fund has the index in its name, and its adjusted prices may have fractions.
  const isFund = (options.code ?? named.code) && options.basis;
  return isFund ? undefined : INDEX_IN_FILE_NAME.exec(named.text ?? "")?.[0];
}

function foreignEvidence(sheet: Sheet): string | undefined {
  const { columns, preamble } = sheet.header;
  const symbol = usualValue(
    sheet,
    columns.code,
    (code) => !parseCode(code) && /^[\^A-Z\d][A-Z\d.=-]*$/i.test(code),
  );
  const label = columns.code ? (symbol ?? "") : `${preamble} ${sheet.named.text}`;
  const [, ...suffixes] = FOREIGN_SUFFIX.exec(label) ?? [];
  const suffix = suffixes.find(Boolean);
  if (suffix) return `.${suffix.toUpperCase()} is not a Korean market`;
  const [prefixed] = FOREIGN_PREFIX.exec(label) ?? [];
  if (prefixed) return `${prefixed} is not a Korean stock code`;
  if (symbol && /^[\^A-Z][A-Z.=-]*$/.test(symbol)) return `${symbol} is not a Korean stock code`;
  const number = usualValue(sheet, columns.code, (code) => FOREIGN_NUMBER.test(code));
  if (number) return `${number} is not a Korean stock code`;
  const market = usualValue(sheet, columns.market, (name) => FOREIGN_MARKET.test(name));
  if (market) return `${market} is not a Korean market`;
  const currency = usualValue(
    sheet,
    columns.currency,
    (name) => /^[A-Z]{3}$/.test(name) && !WON.test(name),
  );
  return currency && `The prices are in ${currency}`;
}

/** Detects a name such as AAPL.csv, for which the advice to pass --code would be wrong. */
function foreignNameEvidence(
  { header, named }: Sheet,
  closes: readonly number[],
  options: ReadOptions,
): string | undefined {
  if (header.columns.code || named.code || options.code || /\.K[SQ]\b/.test(header.preamble)) {
    return undefined;
  }
  const [symbol] = /^[A-Z]{1,5}(?=[._ ])/.exec(named.text ?? "") ?? [];
  return symbol && closes.every((close) => close < 10 * LOWEST_USUAL_PRICE)
    ? `${symbol} is not a Korean stock code`
    : undefined;
}
